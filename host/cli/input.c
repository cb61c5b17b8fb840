#include "host/cli/input.h"

#include <inttypes.h>
#include <stdlib.h>

#include "driver/failure.h"
#include "host/cli/progress.h"

enum { BATCH_BYTES = 1 << 17 };

const qr_flag qr_dem_flags[] = {
    {"--dem", QR_FLAG_INPUT, "FILE", .help = "a graph-like Stim detector error model",
     .required = true},
    {0}};

const qr_flag qr_shot_flags[] = {
    {"--in", QR_FLAG_INPUT, "FILE", .help = "detection events, plain or .zst", .fallback = "-"},
    {"--in_format", QR_FLAG_CHOICE, QR_SHOT_FORMAT_NAMES,
     .help = "by default the file's extension, or else 01, dets or b8 by its content"},
    {"--in_includes_appended_observables", QR_FLAG_SWITCH,
     .help = "each shot ends with its true observable flips"},
    {0}};

const qr_flag qr_observables_flags[] = {
    {"--obs_in", QR_FLAG_INPUT, "FILE", .help = "the true observable flips, one record a shot"},
    {"--obs_in_format", QR_FLAG_CHOICE, QR_SHOT_FORMAT_NAMES, .help = "as for --in_format"},
    {0}};

qreact_status qr_input_read_dem(const qr_arguments *arguments, qreact_dem **dem) {
  return qreact_dem_read(qr_argument(arguments, "--dem"), dem);
}

static qreact_status open_reader(const qr_arguments *arguments, const char *path_flag,
                                 const char *format_flag, qr_shot_layout layout,
                                 qr_shot_reader **reader) {
  qr_shot_format format;
  QR_TRY(qr_shot_format_parse(qr_argument(arguments, format_flag), &format));
  return qr_shot_reader_open(qr_argument(arguments, path_flag), format, layout, reader);
}

qreact_status qr_input_open(const qr_arguments *arguments, const qreact_dem *dem, qr_input *input) {
  *input = (qr_input){0};
  const qr_shot_layout layout = {
      .bits = qreact_dem_detectors(dem),
      .observables = qreact_dem_observables(dem),
      .appended = qr_argument_given(arguments, "--in_includes_appended_observables")};
  QR_TRY(open_reader(arguments, "--in", "--in_format", layout, &input->shots));
  if (qr_argument_given(arguments, "--obs_in")) {
    QR_TRY(open_reader(arguments, "--obs_in", "--obs_in_format",
                       qr_observables_layout(layout.observables), &input->observables));
  }
  input->has_observables = layout.appended || input->observables;
  input->shot_size = qr_b8_size(layout.bits);
  input->capacity = BATCH_BYTES / (input->shot_size + 1) + 1;
  if (input->capacity > QR_INPUT_BATCH) input->capacity = QR_INPUT_BATCH;
  input->detections = malloc(input->capacity * input->shot_size + 1);
  input->flips = malloc(input->capacity * sizeof *input->flips);
  return input->detections && input->flips ? QREACT_OK : qr_out_of_memory();
}

static qreact_status read_flips(qr_input *input, bool wanted, uint64_t *flips) {
  qr_shot_reader *reader = input->observables;
  bool found;
  QR_TRY(qr_shot_read(reader, NULL, flips, &found));
  // With no observables, a packed file is empty however many shots it stands for.
  if (found == wanted || (!reader->shots && !reader->layout.observables)) return QREACT_OK;
  const qr_shot_reader *shorter = wanted ? reader : input->shots;
  const qr_shot_reader *longer = wanted ? input->shots : reader;
  return qr_fail(QREACT_ERROR_FORMAT,
                 "%s ends after %" PRIu64 " shots, but %s has a shot %" PRIu64
                 "; expected one record of %u observables for each shot",
                 shorter->source->name, shorter->shots, longer->source->name, longer->shots,
                 reader->layout.observables);
}

qreact_status qr_input_next(qr_input *input) {
  input->count = 0;
  do {
    bool found;
    uint64_t *flips = &input->flips[input->count];
    QR_TRY(qr_shot_read(input->shots, input->detections + input->count * input->shot_size, flips,
                        &found));
    if (input->observables) QR_TRY(read_flips(input, found, flips));
    if (!found) break;
  } while (++input->count < input->capacity && !qr_shot_reader_is_drained(input->shots));
  return QREACT_OK;
}

void qr_input_show_progress(const qr_input *input) {
  qr_progress(input->shots->shots, "shots", qr_source_fraction(input->shots->source));
}

void qr_input_close(qr_input *input) {
  qr_shot_reader_close(input->shots);
  qr_shot_reader_close(input->observables);
  free(input->detections);
  free(input->flips);
  *input = (qr_input){0};
}
