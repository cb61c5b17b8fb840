#include <stdlib.h>

#include "driver/failure.h"
#include "host/cli/backend.h"
#include "host/cli/describe.h"
#include "host/fragments/fragments.h"
#include "host/program/object.h"

static const qr_flag flags[] = {
    {"FILE", QR_FLAG_INPUT, .help = "a recording, an error model, fragments or a program",
     .required = true},
    {"--backend", QR_FLAG_VALUE, QR_BACKENDS, .help = "the device whose limits apply",
     .fallback = "model"},
    {"--json", QR_FLAG_SWITCH, .help = "prints the description as JSON"},
    {0}};

typedef struct inquiry {
  qr_fit fit;
  qr_report report;
  qr_playback playback;
  qr_text text;
  qreact_dem *dem;
} inquiry;

static qreact_status find_limits(const qr_arguments *arguments, qr_limits *limits) {
  qreact_device *device;
  QR_TRY(qr_backend_open(arguments, &device));
  *limits = device ? *qr_device_limits(device) : (qr_limits)QR_BUILT_LIMITS;
  qreact_device_close(device);
  return QREACT_OK;
}

static qreact_status describe_text(inquiry *asked) {
  const qr_text *text = &asked->text;
  if (qr_is_fragments(text)) return qr_describe_fragments(text, &asked->fit, &asked->report);
  if (qr_is_program(text)) {
    qreact_program *program = NULL;
    const qreact_status status =
        qreact_program_parse(text->bytes, text->size, text->name, QREACT_GADGET_STALE, &program);
    return qr_describe_program(status, program, &asked->fit, &asked->report);
  }
  qr_report_text(&asked->report, "type", "error model");
  QR_TRY(qreact_dem_parse(text->bytes, text->size, text->name, &asked->dem));
  return qr_describe_dem(asked->dem, &asked->fit, &asked->report);
}

static qreact_status describe_file(const char *path, inquiry *asked) {
  qr_source *source;
  bool is_recording, is_assembled = false;
  QR_TRY(qr_source_open(path, QR_SOURCE_RAW, &source));
  qreact_status status = qr_source_starts_with(source, QR_RECORDING_MAGIC,
                                               sizeof QR_RECORDING_MAGIC - 1, &is_recording);
  if (status == QREACT_OK) {
    status =
        qr_source_starts_with(source, QR_OBJECT_MAGIC, sizeof QR_OBJECT_MAGIC - 1, &is_assembled);
  }
  if (status != QREACT_OK) {
    qr_source_close(source);
    return status;
  }
  if (is_assembled) {
    qreact_program *program = NULL;
    status = qr_program_take(source, QREACT_GADGET_STALE, &program);
    return qr_describe_program(status, program, &asked->fit, &asked->report);
  }
  if (!is_recording) {
    QR_TRY(qr_text_take(source, &asked->text));
    return describe_text(asked);
  }
  qr_report_text(&asked->report, "type", "recording");
  QR_TRY(qr_playback_open(source, &asked->playback));
  return qr_describe_recording(&asked->playback, &asked->fit, &asked->report);
}

static qreact_status describe(const qr_arguments *arguments, FILE *stream, inquiry *asked) {
  QR_TRY(find_limits(arguments, &asked->fit.limits));
  asked->report = qr_report_begin(arguments, stream);
  QR_TRY(describe_file(qr_argument(arguments, "FILE"), asked));
  const char *reason = asked->fit.reason;
  qr_report_bool(&asked->report, "fits", !*reason);
  qr_report_text(&asked->report, "reason", *reason ? reason : NULL);
  qr_report_end(&asked->report);
  return QREACT_OK;
}

// The description is held back, so that a file that proves unreadable leaves none.
static qreact_status run(const qr_arguments *arguments) {
  char *description = NULL;
  size_t size;
  FILE *stream = open_memstream(&description, &size);
  if (!stream) return qr_out_of_memory();
  inquiry asked = {0};
  qreact_status status = describe(arguments, stream, &asked);
  if (fclose(stream) != 0) status = qr_out_of_memory();
  if (status == QREACT_OK) {
    fputs(description, stdout);
    fflush(stdout);
    if (asked.playback.source) status = qr_playback_check_whole(&asked.playback);
  }
  free(description);
  qr_playback_close(&asked.playback);
  qr_text_free(&asked.text);
  qreact_dem_free(asked.dem);
  return status;
}

const qr_command qr_command_info = {
    .name = "info",
    .summary = "describe a recording, an error model or a program",
    .description =
        "Says what a file holds, whether it fits the device and, if not, which limit it exceeds. "
        "Not fitting is an answer, and exits with 0.\n"
        "A recording is checked from end to end. Damage exits with 1, and a missing end with 3.",
    .examples = "qreact info model.dem\nqreact info run.qrec --json\n",
    .flags = {flags},
    .run = run,
};
