#include "host/cli/report.h"

#include <inttypes.h>

enum { VALUE_COLUMN = 22 };

qr_report qr_report_begin(const qr_arguments *arguments, FILE *stream) {
  qr_report report = {stream, {.stream = qr_argument_given(arguments, "--json") ? stream : NULL}};
  if (report.json.stream) qr_json_object(&report.json, NULL);
  return report;
}

static void print_key(FILE *stream, const char *key) {
  int column = 0;
  for (; key[column]; column++) putc(key[column] == '_' ? ' ' : key[column], stream);
  fprintf(stream, " %*s", column < VALUE_COLUMN ? VALUE_COLUMN - column - 1 : 0, "");
}

void qr_report_text(qr_report *report, const char *key, const char *text) {
  if (report->json.stream) {
    qr_json_text(&report->json, key, text);
  } else if (text) {
    print_key(report->stream, key);
    fprintf(report->stream, "%s\n", text);
  }
}

void qr_report_integer(qr_report *report, const char *key, uint64_t value) {
  if (report->json.stream) {
    qr_json_integer(&report->json, key, value);
  } else {
    print_key(report->stream, key);
    fprintf(report->stream, "%" PRIu64 "\n", value);
  }
}

void qr_report_real(qr_report *report, const char *key, double value) {
  if (report->json.stream) {
    qr_json_real(&report->json, key, value);
  } else {
    print_key(report->stream, key);
    fprintf(report->stream, "%.2f\n", value);
  }
}

void qr_report_bool(qr_report *report, const char *key, bool value) {
  if (report->json.stream) {
    qr_json_bool(&report->json, key, value);
  } else {
    qr_report_text(report, key, value ? "yes" : "no");
  }
}

void qr_report_usage(qr_report *report, const char *key, uint64_t used, uint64_t limit) {
  char text[64];
  if (report->json.stream) {
    snprintf(text, sizeof text, "%s_limit", key);
    qr_json_integer(&report->json, key, used);
    qr_json_integer(&report->json, text, limit);
  } else {
    snprintf(text, sizeof text, "%" PRIu64 " of %" PRIu64, used, limit);
    qr_report_text(report, key, text);
  }
}

void qr_report_end(qr_report *report) {
  if (report->json.stream) qr_json_end(&report->json);
}
