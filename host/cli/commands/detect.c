#include "driver/failure.h"
#include "host/cli/backend.h"
#include "host/cli/input.h"
#include "host/detectors/raw_decoder.h"
#include "host/shots/writer.h"

static const qr_flag flags[] = {
    {"--circuit", QR_FLAG_INPUT, "FILE", .help = "the Stim circuit that was run", .required = true},
    {"--dem", QR_FLAG_INPUT, "FILE", .help = "its error model; by default Stim derives it"},
    {"--in", QR_FLAG_INPUT, "FILE", .help = "its raw results, plain or .zst", .fallback = "-"},
    {"--in_format", QR_FLAG_CHOICE, QR_SHOT_FORMAT_NAMES,
     .help = "by default the file's extension, or else 01 for text and b8 for anything else"},
    {"--in_kind", QR_FLAG_CHOICE, "measurements", .help = "as in other commands",
     .fallback = "measurements"},
    {"--sweep", QR_FLAG_INPUT, "FILE", .help = "the sweep bits of each shot"},
    {"--sweep_format", QR_FLAG_CHOICE, QR_SHOT_FORMAT_NAMES, .help = "as for --in_format"},
    {"--out", QR_FLAG_OUTPUT, "FILE", .help = "the detection events; compressed if named *.zst",
     .fallback = "-"},
    {"--out_format", QR_FLAG_CHOICE, QR_SHOT_FORMAT_NAMES,
     .help = "by default the file's extension, or else 01"},
    {0}};

typedef struct detection {
  qreact_dem *dem;
  qr_input input;
  qreact_device *device;
  qr_raw_decoder *decoder;
  qr_shot_writer *writer;
} detection;

static qreact_status convert_batch(detection *run) {
  qr_input *input = &run->input;
  uint64_t outcomes[QR_INPUT_BATCH];
  uint8_t shot_flags[QR_INPUT_BATCH];
  QR_TRY(qr_input_next(input));
  const qr_raw_batch batch = {input->count, input->measurements->inputs, outcomes, shot_flags,
                              input->detections};
  if (run->decoder) QR_TRY(qr_raw_decoder_decode(run->decoder, &batch));
  for (size_t shot = 0; shot < input->count; shot++) {
    qr_shot_write(run->writer, input->detections + shot * input->shot_size, 0);
  }
  qr_input_show_progress(input);
  return qr_shot_writer_flush(run->writer);
}

static qreact_status convert(detection *run, const qr_arguments *arguments) {
  QR_TRY(qr_input_read_dem(arguments, &run->dem));
  QR_TRY(qr_backend_open(arguments, &run->device));
  QR_TRY(qr_input_open(arguments, run->dem, &run->input));
  const qr_circuit *circuit = &run->input.measurements->circuit;
  if (run->device) QR_TRY(qr_raw_decoder_create(run->dem, circuit, run->device, &run->decoder));
  qr_shot_format format;
  QR_TRY(qr_shot_format_parse(qr_argument(arguments, "--out_format"), &format));
  QR_TRY(qr_shot_writer_open(qr_argument(arguments, "--out"), format,
                             (qr_shot_layout){.bits = circuit->detectors}, &run->writer));
  do {
    QR_TRY(convert_batch(run));
  } while (run->input.count);
  return QREACT_OK;
}

static qreact_status run(const qr_arguments *arguments) {
  detection state = {0};
  qreact_status status = convert(&state, arguments);
  status = qr_shot_writer_close(state.writer, status);
  qr_raw_decoder_free(state.decoder);
  qr_input_close(&state.input);
  qreact_device_close(state.device);
  qreact_dem_free(state.dem);
  return status;
}

const qr_command qr_command_detect = {
    .name = "detect",
    .summary = "form detection events from raw measurements",
    .description =
        "Sends raw measurements through the device's detector former, and writes the detection "
        "events that it hands to the decoder. They should equal those of `stim m2d`.",
    .examples = "qreact detect --circuit circuit.stim --in measurements.b8 --out detections.b8\n",
    .flags = {flags, qr_backend_flags},
    .run = run,
};
