#include "host/cli/decoding.h"

#include <inttypes.h>

#include "base/clock.h"
#include "base/failure.h"
#include "host/cli/input.h"
#include "host/cli/job.h"
#include "host/cli/progress.h"
#include "host/cli/report.h"
#include "host/cli/tally.h"
#include "host/formats/circuit/circuit.h"
#include "host/formats/dem/dem.h"
#include "host/formats/io/output.h"
#include "host/formats/shots/writer.h"

const qr_flag qr_flagged_flags[] = {
    {"--flagged_out", QR_FLAG_OUTPUT, "FILE",
     .help = "lists each flagged shot: its number, from 1, and the reason"},
    {0}};

typedef struct decoding {
  qr_job job;
  qr_decoding_goal goal;
  qr_input input;
  qr_shot_writer *writer;
  qr_output *count, *flagged, *confidence;
  qr_tally tally;
  bool knows_flips;
} decoding;

static qreact_status take_result(void *context, const qreact_result *result) {
  decoding *self = context;
  const bool detects = self->goal == QR_WRITE_DETECTIONS;
  if (!detects) qr_tally_shot(&self->tally, result->flags);
  if (self->confidence) fprintf(self->confidence->stream, "%u\n", result->confidence);
  if (self->writer)
    qr_shot_write(self->writer, detects ? result->detections : NULL,
                  detects ? 0 : result->prediction);
  return QREACT_OK;
}

static qreact_status open_outputs(decoding *self) {
  const qr_arguments *arguments = self->job.arguments;
  if (self->goal == QR_MAKE_RECORDING) return QREACT_OK;
  if (qr_argument_given(arguments, "--flagged_out")) {
    QR_TRY(qr_output_open(qr_argument(arguments, "--flagged_out"), QR_OUTPUT_FILE, &self->flagged));
    self->tally.flagged_list = self->flagged->stream;
  }
  const char *confidence = qr_argument(arguments, "--confidence_out");
  if (confidence) QR_TRY(qr_output_open(confidence, QR_OUTPUT_FILE, &self->confidence));
  const char *path = qr_argument(arguments, "--out");
  if (self->goal == QR_COUNT_MISTAKES) return qr_output_open(path, QR_OUTPUT_FILE, &self->count);
  qr_shot_format format;
  QR_TRY(qr_shot_format_parse(qr_argument(arguments, "--out_format"), &format));
  const qreact_image_facts *facts = self->job.facts;
  const qr_shot_layout layout = self->goal == QR_WRITE_DETECTIONS
                                    ? (qr_shot_layout){.bits = facts->detectors}
                                    : qr_observables_layout(facts->observables);
  return qr_shot_writer_open(path, format, layout, &self->writer);
}

// Detectors can be formed even if their graph does not fit the decoder, which then gets no edges.
static qreact_status compile_to_detect(qr_job *job) {
  const qreact_status status = qr_job_compile(job, true);
  if (status != QREACT_ERROR_LIMIT && status != QREACT_ERROR_UNSUPPORTED) return status;
  if (!job->dem) QR_TRY(qr_circuit_dem(&job->file.text, &job->dem));
  qreact_dem *blank;
  QR_TRY(qr_dem_without_errors(job->dem, job->file.text.name, &blank));
  qreact_dem_free(job->dem);
  job->dem = blank;
  return qr_job_compile(job, true);
}

static qreact_status prepare(decoding *self) {
  qr_job *job = &self->job;
  const bool measurements = qr_input_is_measurements(job->arguments);
  QR_TRY(qr_job_read_graph(job));
  QR_TRY(qr_job_open_device(job));
  QR_TRY(self->goal == QR_WRITE_DETECTIONS ? compile_to_detect(job)
                                           : qr_job_compile(job, measurements));
  QR_TRY(qr_input_open(job->arguments, job->facts, &self->input));
  self->knows_flips = self->input.has_flips || measurements;
  if (self->goal == QR_COUNT_MISTAKES && !self->knows_flips) {
    return qr_misuse(
        "the true observables are needed: give --obs_in or "
        "--in_includes_appended_observables");
  }
  QR_TRY(open_outputs(self));
  const bool converts = self->goal == QR_MAKE_RECORDING;
  return qr_job_start(
      job, (qreact_runner_options){.handlers = {.result = take_result, .context = self},
                                   .knows_flips = self->input.has_flips,
                                   .echoes = self->goal == QR_WRITE_DETECTIONS,
                                   .ignores_confidence = !self->confidence,
                                   .record = converts ? qr_argument(job->arguments, "--out") : NULL,
                                   .record_whole = converts});
}

// Scripts look for PyMatching's words.
static void print_time(uint64_t ns, uint64_t shots) {
  const uint64_t us = ns / 1000;
  fprintf(stderr, "Total decoding time: %" PRIu64 "us\nDecoding time per shot: %gus\n", us,
          shots ? (double)us / (double)shots : 0);
}

// Each batch is answered before the next is read, for the sake of a pipe's writer.
static qreact_status decode_all(decoding *self, qreact_figures *figures) {
  qreact_runner *runner = self->job.runner;
  const uint64_t started_ns = qr_clock_ns();
  do {
    QR_TRY(qr_input_send(&self->input, runner, UINT64_MAX));
    QR_TRY(qreact_runner_finish(runner, NULL));
    if (self->writer) QR_TRY(qr_shot_writer_flush(self->writer));
  } while (self->input.count);
  const qreact_figures *found;
  QR_TRY(qreact_runner_finish(runner, &found));
  *figures = *found;
  qr_progress_clear();
  if (qr_argument_given(self->job.arguments, "--time"))
    print_time(qr_clock_ns() - started_ns, found->shots);
  if (self->count)
    fprintf(self->count->stream, "%" PRIu64 " / %" PRIu64 "\n", found->mistakes, found->shots);
  if (self->confidence) QR_TRY(qr_output_flush(self->confidence));
  return self->flagged ? qr_output_flush(self->flagged) : QREACT_OK;
}

static void report(const decoding *self, const qreact_figures *figures, uint64_t ns) {
  const qr_arguments *arguments = self->job.arguments;
  const bool json = qr_argument_given(arguments, "--json");
  const bool is_taken = qr_argument_is(arguments, "--flagged_out", "-") ||
                        qr_argument_is(arguments, "--confidence_out", "-");
  qr_report out =
      qr_report_begin(arguments, json && !is_taken ? qr_report_stream(arguments) : stderr);
  const bool decodes = self->goal != QR_WRITE_DETECTIONS;
  if (json) {
    qr_report_integer(&out, "shots", figures->shots);
    if (decodes) qr_report_integer(&out, "flagged", figures->flagged);
    if (decodes && self->knows_flips) qr_report_integer(&out, "mistakes", figures->mistakes);
  } else if (decodes) {
    fprintf(stderr, "Decoded %" PRIu64 " shot%s in %.2f s; %" PRIu64 " flagged.\n", figures->shots,
            figures->shots == 1 ? "" : "s", (double)ns / QR_NS_PER_SECOND, figures->flagged);
  }
  qr_report_reactions(&out, figures, NULL);
  qr_report_end(&out);
}

qreact_status qr_decode_shots(const qr_arguments *arguments, qr_decoding_goal goal) {
  const uint64_t started_ns = qr_clock_ns();
  decoding self = {.job.arguments = arguments, .goal = goal};
  qreact_figures figures = {0};
  qreact_status status = prepare(&self);
  if (status == QREACT_OK) status = decode_all(&self, &figures);
  status = qr_shot_writer_close(self.writer, status);
  status = qr_output_close(self.count, status);
  status = qr_output_close(self.flagged, status);
  status = qr_output_close(self.confidence, status);
  status = qr_job_close(&self.job, status);
  qr_input_close(&self.input);
  if (status == QREACT_OK) report(&self, &figures, qr_clock_ns() - started_ns);
  return status;
}
