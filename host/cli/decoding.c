#include "host/cli/decoding.h"

#include <inttypes.h>

#include "driver/failure.h"
#include "host/bench/paced.h"
#include "host/cli/backend.h"
#include "host/cli/input.h"
#include "host/cli/progress.h"
#include "host/cli/recording.h"
#include "host/cli/tally.h"
#include "host/detectors/raw_decoder.h"
#include "host/io/clock.h"
#include "host/io/output.h"
#include "host/shots/writer.h"
#include "qreact/decoder.h"

const qr_flag qr_flagged_flags[] = {
    {"--flagged_out", QR_FLAG_OUTPUT, "FILE",
     .help = "lists each flagged shot: its number, from 1, and the reason"},
    {0}};

typedef struct decoding {
  qreact_dem *dem;
  qr_input input;
  qreact_device *device;
  qreact_decoder *decoder;
  qr_raw_decoder *raw_decoder;  // in its place, when a device is given measurements
  qr_shot_writer *writer;
  qr_output *count, *flagged;
  qr_recorder *recorder;
  qr_tally tally;
} decoding;

static qreact_status open_outputs(decoding *run, const qr_arguments *arguments,
                                  qr_decoding_goal goal) {
  if (goal == QR_MAKE_RECORDING) return QREACT_OK;
  if (qr_argument_given(arguments, "--flagged_out")) {
    QR_TRY(qr_output_open(qr_argument(arguments, "--flagged_out"), QR_OUTPUT_FILE, &run->flagged));
    run->tally.flagged_list = run->flagged->stream;
  }
  const char *path = qr_argument(arguments, "--out");
  if (goal == QR_COUNT_MISTAKES) return qr_output_open(path, QR_OUTPUT_FILE, &run->count);
  qr_shot_format format;
  QR_TRY(qr_shot_format_parse(qr_argument(arguments, "--out_format"), &format));
  return qr_shot_writer_open(path, format, qr_observables_layout(qreact_dem_observables(run->dem)),
                             &run->writer);
}

static qreact_status start_recording(decoding *run, const qr_arguments *arguments,
                                     qr_decoding_goal goal) {
  qr_description description = {.has_flips = run->input.has_observables};
  QR_TRY(qr_argument_integer(arguments, "--round_ns", 1, QR_NS_PER_SECOND, &description.round_ns));
  const qr_limits limits =
      run->device ? *qr_device_limits(run->device) : (qr_limits)QR_BUILT_LIMITS;
  unsigned period;
  if (description.round_ns) QR_TRY(qr_paced_period(&limits, description.round_ns, &period));
  return (goal == QR_MAKE_RECORDING ? qr_record_file_of_shots : qr_record_shots)(
      arguments, run->device, run->dem, description, &run->recorder);
}

static qreact_status create_decoder(decoding *run) {
  const qr_measurements *raw = run->input.measurements;
  if (!raw || !run->device) return qreact_decoder_create(run->dem, run->device, &run->decoder);
  const qreact_status status =
      qr_raw_decoder_create(run->dem, &raw->circuit, run->device, &run->raw_decoder);
  if (status != QREACT_ERROR_LIMIT) return status;
  // A long calibrated run outgrows the detector tables, but its detection events can be paged.
  QR_TRY(qreact_decoder_create(run->dem, run->device, &run->decoder));
  qr_warn("this run is too large for the device to form its detectors, so the host forms them");
  return QREACT_OK;
}

static qreact_status prepare(decoding *run, const qr_arguments *arguments, qr_decoding_goal goal) {
  QR_TRY(qr_input_read_dem(arguments, &run->dem));
  QR_TRY(qr_backend_open(arguments, &run->device));
  QR_TRY(qr_input_open(arguments, run->dem, &run->input));
  QR_TRY(create_decoder(run));
  if (goal == QR_COUNT_MISTAKES && !run->input.has_observables) {
    return qr_fail(QREACT_ERROR_ARGUMENT,
                   "the true observables are needed: give --obs_in or "
                   "--in_includes_appended_observables");
  }
  QR_TRY(open_outputs(run, arguments, goal));
  return start_recording(run, arguments, goal);
}

static qreact_status predict(decoding *run, uint64_t *predictions, uint8_t *flags) {
  const qr_input *input = &run->input;
  if (run->decoder) {
    return qreact_decoder_decode(run->decoder, input->detections, input->count, predictions, flags);
  }
  const qr_raw_batch batch = {input->count, input->measurements->inputs, predictions, flags, NULL};
  QR_TRY(qr_raw_decoder_decode(run->raw_decoder, &batch));
  // The device reports corrected outcomes, and a prediction is the correction alone.
  for (size_t i = 0; i < input->count; i++) predictions[i] ^= input->measurements->flips[i];
  return QREACT_OK;
}

static qreact_status decode_batch(decoding *run) {
  const qr_input *input = &run->input;
  uint64_t predictions[QR_INPUT_BATCH];
  uint8_t flags[QR_INPUT_BATCH];
  QR_TRY(predict(run, predictions, flags));
  for (size_t shot = 0; shot < input->count; shot++) {
    qr_tally_shot(&run->tally, predictions[shot] ^ input->flips[shot], flags[shot]);
    if (run->writer) qr_shot_write(run->writer, NULL, predictions[shot]);
    const qr_recorded_shot recorded = {input->detections + shot * input->shot_size,
                                       input->flips[shot],
                                       {.prediction = predictions[shot], .flags = flags[shot]}};
    qr_recorder_shot(run->recorder, &recorded);
  }
  qr_input_show_progress(input);
  return run->writer ? qr_shot_writer_flush(run->writer) : QREACT_OK;
}

static qreact_status decode_all(decoding *run) {
  do {
    QR_TRY(qr_input_next(&run->input));
    QR_TRY(decode_batch(run));
  } while (run->input.count);
  qr_progress_clear();
  if (run->count) {
    fprintf(run->count->stream, "%" PRIu64 " / %" PRIu64 "\n", run->tally.mistakes,
            run->tally.shots);
  }
  return run->flagged ? qr_output_flush(run->flagged) : QREACT_OK;
}

qreact_status qr_decode_shots(const qr_arguments *arguments, qr_decoding_goal goal) {
  const uint64_t started_ns = qr_clock_ns();
  decoding run = {0};
  qreact_status status = prepare(&run, arguments, goal);
  if (status == QREACT_OK) status = decode_all(&run);
  status = qr_shot_writer_close(run.writer, status);
  status = qr_output_close(run.count, status);
  status = qr_output_close(run.flagged, status);
  status = qr_recorder_close(run.recorder, status);
  qr_raw_decoder_free(run.raw_decoder);
  qr_input_close(&run.input);
  qreact_decoder_free(run.decoder);
  qreact_device_close(run.device);
  qreact_dem_free(run.dem);
  if (status == QREACT_OK) qr_tally_report(&run.tally, started_ns);
  return status;
}
