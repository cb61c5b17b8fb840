// A list of named facts: aligned for reading, or with --json one JSON object.
#pragma once

#include "host/cli/command.h"
#include "host/io/json.h"

typedef struct qr_report {
  FILE *stream;
  qr_json json;  // its stream is NULL for plain text
} qr_report;

qr_report qr_report_begin(const qr_arguments *arguments, FILE *stream);

// In plain text a key's underscores show as blanks, and a NULL `text` is left out.
void qr_report_text(qr_report *report, const char *key, const char *text);
void qr_report_integer(qr_report *report, const char *key, uint64_t value);
void qr_report_real(qr_report *report, const char *key, double value);
void qr_report_bool(qr_report *report, const char *key, bool value);

// "3 of 12" or, in JSON, `key` and `key`_limit.
void qr_report_usage(qr_report *report, const char *key, uint64_t used, uint64_t limit);

void qr_report_end(qr_report *report);
