#include "host/cli/input.h"

#include <inttypes.h>
#include <stdlib.h>

#include "driver/failure.h"
#include "host/cli/progress.h"
#include "host/dem/dem.h"

enum { BATCH_BYTES = 1 << 17 };

const qr_flag qr_dem_flags[] = {
    {"--dem", QR_FLAG_INPUT, "FILE", .help = "a graph-like Stim detector error model"},
    {"--circuit", QR_FLAG_INPUT, "FILE",
     .help = "a Stim circuit; without --dem, Stim derives the error model from it"},
    {0}};

const qr_flag qr_shot_flags[] = {
    {"--in", QR_FLAG_INPUT, "FILE", .help = "detection events, plain or .zst", .fallback = "-"},
    {"--in_format", QR_FLAG_CHOICE, QR_SHOT_FORMAT_NAMES,
     .help = "by default the file's extension, or else 01, dets or b8 by its content"},
    {"--in_includes_appended_observables", QR_FLAG_SWITCH,
     .help = "each shot ends with its true observable flips"},
    {"--in_kind", QR_FLAG_CHOICE, "detections|measurements",
     .help = "measurements are raw results of --circuit, from which the device forms detectors"},
    {"--sweep", QR_FLAG_INPUT, "FILE", .help = "the sweep bits of each shot of measurements"},
    {"--sweep_format", QR_FLAG_CHOICE, QR_SHOT_FORMAT_NAMES, .help = "as for --in_format"},
    {0}};

const qr_flag qr_observables_flags[] = {
    {"--obs_in", QR_FLAG_INPUT, "FILE", .help = "the true observable flips, one record a shot"},
    {"--obs_in_format", QR_FLAG_CHOICE, QR_SHOT_FORMAT_NAMES, .help = "as for --in_format"},
    {0}};

qreact_status qr_input_read_dem(const qr_arguments *arguments, qreact_dem **dem) {
  const char *model = qr_argument(arguments, "--dem");
  const char *circuit = qr_argument(arguments, "--circuit");
  if (!model && !circuit) return qr_fail(QREACT_ERROR_ARGUMENT, "--dem or --circuit is required");
  qr_text text = {0};
  if (circuit) QR_TRY(qr_text_read(circuit, &text));
  const qreact_status status = model ? qreact_dem_read(model, dem) : qr_circuit_dem(&text, dem);
  if (status == QREACT_OK) {
    (*dem)->circuit = text;
  } else {
    qr_text_free(&text);
  }
  return status;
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
  input->shot_size = qr_b8_size(layout.bits);
  input->capacity = BATCH_BYTES / (input->shot_size + 1) + 1;
  if (input->capacity > QR_INPUT_BATCH) input->capacity = QR_INPUT_BATCH;
  QR_TRY(qr_measurements_open(arguments, dem, input->capacity, &input->measurements));
  QR_TRY(open_reader(arguments, "--in", "--in_format",
                     input->measurements ? input->measurements->layout : layout, &input->shots));
  if (qr_argument_given(arguments, "--obs_in")) {
    QR_TRY(open_reader(arguments, "--obs_in", "--obs_in_format",
                       qr_observables_layout(layout.observables), &input->observables));
  }
  input->has_observables = layout.appended || input->observables || input->measurements;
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
    uint8_t *detections = input->detections + input->count * input->shot_size;
    QR_TRY(input->measurements ? qr_measurements_read(input->measurements, input->shots,
                                                      input->count, detections, flips, &found)
                               : qr_shot_read(input->shots, detections, flips, &found));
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
  qr_measurements_close(input->measurements);
  free(input->detections);
  free(input->flips);
  *input = (qr_input){0};
}
