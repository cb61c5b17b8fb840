#include <inttypes.h>
#include <stdlib.h>
#include <time.h>

#include "driver/failure.h"
#include "host/bench/paced.h"
#include "host/cli/backend.h"
#include "host/cli/bench_report.h"
#include "host/cli/input.h"
#include "host/cli/progress.h"
#include "host/cli/recording.h"
#include "host/dem/sampler.h"
#include "host/io/clock.h"
#include "host/io/output.h"
#include "sim/stopwatch.h"

static const qr_flag flags[] = {
    {"--shots", QR_FLAG_VALUE, "N", .help = "how many to sample (10000), or the most to read"},
    {"--seed", QR_FLAG_VALUE, "S", .help = "of the sampler", .fallback = "0"},
    {"--round_ns", QR_FLAG_VALUE, "NS", .help = "the time between rounds", .fallback = "1000"},
    {"--show", QR_FLAG_VALUE, "N", .help = "lists the first N shots' choices on standard error"},
    {"--plot", QR_FLAG_OUTPUT, "FILE", .help = "draws the latency tail against one round, as SVG"},
    {"--json", QR_FLAG_SWITCH, .help = "prints the figures as JSON"},
    {0}};

enum { DEFAULT_SHOTS = 10000 };

typedef struct bench {
  uint64_t shots, seed, round_ns, shown;
  qreact_dem *dem;
  qreact_device *device;
  qr_schedule schedule;
  qr_input input;
  qr_sampler *sampler;  // NULL with --in
  uint8_t *sample;
  qr_paced *paced;
  qr_recorder *recorder;
  qr_output *plot;
  qr_stopwatch stopwatch;
  qr_bench_figures figures;
} bench;

static void show_shot(const bench *run, const qr_paced_shot *shot) {
  unsigned events = 0;
  for (uint64_t i = 0; i < (run->schedule.detectors + 7) / 8; i++) {
    events += (unsigned)__builtin_popcount(shot->detections[i]);
  }
  qr_progress_clear();
  fprintf(stderr,
          "shot %2" PRIu64
          ": %3u detection events, raw parity %u, decoded %u, measure in %c after "
          "%3" PRIu32 " cycles%s\n",
          run->figures.tally.shots, events, shot->raw & 1u, shot->outcome.bits & 1u,
          shot->choice.basis == QR_BASIS_X ? 'X' : 'Y', shot->choice.cycles,
          shot->prediction & 1 ? " (repaired)" : "");
}

static qreact_status take_shot(void *context, const qr_paced_shot *shot) {
  bench *run = context;
  qr_bench_figures *figures = &run->figures;
  if (figures->simulated && qr_stopwatch_read(&run->stopwatch) != shot->choice.cycles) {
    return qr_fail(QREACT_ERROR_PROTOCOL, "the device's counter disagrees with its ports");
  }
  qr_tally_shot(&figures->tally, shot->prediction ^ shot->flips, shot->outcome.flags);
  ++*(shot->choice.basis == QR_BASIS_X ? &figures->choices_x : &figures->choices_y);
  qr_histogram_add(&figures->reaction, shot->choice.cycles);
  qr_histogram_add(&figures->decoder, shot->outcome.cycles);
  if (figures->tally.shots <= run->shown) show_shot(run, shot);

  const qr_recorded_shot recorded = {
      shot->detections,
      shot->flips,
      {shot->prediction, shot->outcome.flags, (uint8_t)shot->choice.basis, shot->choice.cycles}};
  qr_recorder_shot(run->recorder, &recorded);
  return QREACT_OK;
}

static qreact_status read_numbers(bench *run, const qr_arguments *arguments) {
  run->shots = qr_argument_given(arguments, "--in") ? UINT64_MAX : DEFAULT_SHOTS;
  QR_TRY(qr_argument_integer(arguments, "--shots", 1, UINT64_MAX, &run->shots));
  QR_TRY(qr_argument_integer(arguments, "--seed", 0, UINT64_MAX, &run->seed));
  QR_TRY(qr_argument_integer(arguments, "--show", 0, UINT64_MAX, &run->shown));
  return qr_argument_integer(arguments, "--round_ns", 1, QR_NS_PER_SECOND, &run->round_ns);
}

static qreact_status open_device(bench *run, const qr_arguments *arguments) {
  QR_TRY(qr_backend_open(arguments, &run->device));
  if (!run->device) {
    return qr_fail(QREACT_ERROR_ARGUMENT, "the C model has no clock to measure: use sim or usb");
  }
  const qr_limits *limits = qr_device_limits(run->device);
  if (qreact_dem_observables(run->dem) > limits->observables) {
    return qr_fail(QREACT_ERROR_LIMIT,
                   "the model has %u observables, and the device follows %u in real time",
                   qreact_dem_observables(run->dem), limits->observables);
  }
  run->figures.simulated = qr_is_sim(run->device);
  run->figures.clock_mhz = limits->clock_mhz;
  QR_TRY(qr_paced_period(limits, run->round_ns, &run->figures.period));
  return qr_schedule_compile(run->dem, limits, &run->schedule, 1);
}

static qreact_status open_source(bench *run, const qr_arguments *arguments) {
  if (qr_argument_given(arguments, "--in")) {
    QR_TRY(qr_input_open(arguments, run->dem, &run->input));
    run->figures.knows_flips = run->input.has_observables;
    return QREACT_OK;
  }
  if (qr_argument_given(arguments, "--obs_in")) {
    return qr_fail(QREACT_ERROR_ARGUMENT, "--obs_in goes with --in");
  }
  run->figures.knows_flips = true;
  run->sample = malloc(run->schedule.detectors / 8 + 1);
  return run->sample ? qr_sampler_create(run->dem, run->seed, &run->sampler) : qr_out_of_memory();
}

static qreact_status prepare(bench *run, const qr_arguments *arguments) {
  QR_TRY(read_numbers(run, arguments));
  QR_TRY(qr_input_read_dem(arguments, &run->dem));
  QR_TRY(open_device(run, arguments));
  QR_TRY(open_source(run, arguments));
  if (qr_argument_given(arguments, "--plot")) {
    QR_TRY(qr_output_open(qr_argument(arguments, "--plot"), QR_OUTPUT_FILE, &run->plot));
  }
  const qr_description description = {
      .round_ns = run->round_ns, .has_flips = run->figures.knows_flips, .has_choices = true};
  QR_TRY(qr_record_shots(arguments, run->device, run->dem, description, &run->recorder));
  if (run->figures.simulated) qr_sim_attach(run->device, qr_stopwatch_watch, &run->stopwatch);
  return qr_paced_begin(run->device, &run->schedule, run->figures.period, take_shot, run,
                        &run->paced);
}

static qreact_status send_samples(bench *run) {
  for (uint64_t shot = 0; shot < run->shots; shot++) {
    uint64_t flips;
    qr_sampler_draw(run->sampler, run->sample, &flips);
    QR_TRY(qr_paced_send(run->paced, run->sample, flips));
    qr_progress(shot, "shots", (double)shot / (double)run->shots);
  }
  return QREACT_OK;
}

static qreact_status send_input(bench *run) {
  const qr_input *input = &run->input;
  uint64_t left = run->shots;
  do {
    QR_TRY(qr_input_next(&run->input));
    for (size_t shot = 0; shot < input->count && left; shot++, left--) {
      QR_TRY(qr_paced_send(run->paced, input->detections + shot * input->shot_size,
                           input->flips[shot]));
    }
    qr_input_show_progress(input);
  } while (input->count && left);
  return QREACT_OK;
}

static qreact_status read_health(bench *run) {
  qr_bench_figures *figures = &run->figures;
  uint32_t health[QR_HEALTH_BUSY_CYCLES + QR_MAX_ENGINES];
  QR_TRY(qr_device_read(run->device, QR_BLOCK_HEALTH, health, sizeof health / sizeof *health));
  figures->rounds = figures->tally.shots * run->schedule.shot_layers;
  figures->late_rounds = health[QR_HEALTH_LATE_ROUNDS];
  figures->backlog_peak = health[QR_HEALTH_BACKLOG_PEAK];
  for (unsigned engine = 0; engine < run->schedule.limits.engines; engine++) {
    const uint32_t busy = health[QR_HEALTH_BUSY_CYCLES + engine];
    if (busy > figures->busy_cycles) figures->busy_cycles = busy;
  }
  if (figures->late_rounds) {
    qr_warn("%" PRIu64 " of %" PRIu64
            " rounds went in late: the decoder or the host link cannot keep this cadence, and the "
            "reaction times leave that wait out",
            figures->late_rounds, figures->rounds);
  }
  return QREACT_OK;
}

static qreact_status measure(bench *run) {
  const clock_t started = clock();
  const uint64_t first_cycle = run->figures.simulated ? qr_sim_cycles(run->device) : 0;
  QR_TRY(run->sampler ? send_samples(run) : send_input(run));
  QR_TRY(qr_paced_finish(run->paced));
  qr_progress_clear();
  if (run->figures.simulated) {
    run->figures.simulated_cycles_a_second = (double)(qr_sim_cycles(run->device) - first_cycle) *
                                             CLOCKS_PER_SEC / (double)(clock() - started + 1);
  }
  return read_health(run);
}

static qreact_status run_bench(const qr_arguments *arguments) {
  bench *run = calloc(1, sizeof *run);
  if (!run) return qr_out_of_memory();
  qreact_status status = prepare(run, arguments);
  if (status == QREACT_OK) status = measure(run);
  if (status == QREACT_OK) {
    (qr_argument_given(arguments, "--json") ? qr_bench_write_json : qr_bench_write_text)(
        stdout, &run->figures);
    if (run->plot) {
      qr_bench_write_plot(run->plot->stream, &run->figures, qr_argument(arguments, "--dem"));
    }
  }
  status = qr_output_close(run->plot, status);
  status = qr_recorder_close(run->recorder, status);
  qr_paced_free(run->paced);
  qr_sampler_free(run->sampler);
  free(run->sample);
  qr_input_close(&run->input);
  qr_schedule_free(&run->schedule);
  qreact_device_close(run->device);
  qreact_dem_free(run->dem);
  free(run);
  return status;
}

const qr_command qr_command_bench = {
    .name = "bench",
    .summary = "measure the reaction time",
    .description =
        "Streams shots at a fixed cadence, with a basis choice hanging on each one's first "
        "observable. The shots are sampled from the model unless --in is given.\n"
        "A reaction runs from the clock edge that takes the read-out's last word to the edge at "
        "which the choice is valid. It includes any backlog, the decoder, the frame and the "
        "choice.",
    .examples =
        "qreact bench --dem model.dem --shots 1000\n"
        "qreact bench --dem model.dem --in shots.b8 --json --plot tail.svg\n",
    .flags = {qr_dem_flags, flags, qr_shot_flags, qr_observables_flags, qr_backend_flags,
              qr_record_flags},
    .run = run_bench,
};
