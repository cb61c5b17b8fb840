#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <time.h>

#include "driver/failure.h"
#include "host/bench/paced.h"
#include "host/cli/backend.h"
#include "host/cli/bench_report.h"
#include "host/cli/input.h"
#include "host/cli/link_bench.h"
#include "host/cli/progress.h"
#include "host/cli/recording.h"
#include "host/dem/dem.h"
#include "host/dem/sampler.h"
#include "host/io/clock.h"
#include "host/io/output.h"
#include "sim/stopwatch.h"

static const qr_flag flags[] = {
    {"--shots", QR_FLAG_VALUE, "N",
     .help = "how many to sample (10000, or fewer long ones), or the most to read"},
    {"--max_rounds", QR_FLAG_VALUE, "N", .help = "stops after N rounds in all, even amid a shot"},
    {"--recalibrate", QR_FLAG_INPUT, "FILE", .help = "a model to take new weights from on the way"},
    {"--recalibrate_at", QR_FLAG_VALUE, "N", .help = "the rounds before that", .fallback = "1000"},
    {"--seed", QR_FLAG_VALUE, "S", .help = "of the sampler", .fallback = "0"},
    {"--round_ns", QR_FLAG_VALUE, "NS", .help = "the time between rounds", .fallback = "1000"},
    {"--show", QR_FLAG_VALUE, "N", .help = "lists the first N shots' choices on standard error"},
    {"--plot", QR_FLAG_OUTPUT, "FILE", .help = "draws the latency tail against one round, as SVG"},
    {"--json", QR_FLAG_SWITCH, .help = "prints the figures as JSON"},
    {0}};

enum {
  DEFAULT_SHOTS = 10000,
  DEFAULT_ROUNDS = 10000000,  // the default has no more shots than fit in these, and at least one
  LONGEST_WHOLE_SHOT = 1 << 22,  // detectors; a longer one is sampled layer by layer
};

typedef struct bench {
  uint64_t shots, seed, round_ns, shown, max_rounds, recalibrate_at;
  qreact_dem *dem;
  qreact_device *device;
  qr_schedule schedule, recalibrated;
  qr_input input;
  qr_sampler *sampler;  // NULL with --in
  uint8_t *sample;      // NULL too for shots that are not held whole
  qr_paced *paced;
  qr_link_bench *link;  // in its place, when measurements come over the link
  qr_recorder *recorder;
  bool records_traffic;
  qr_output *plot;
  qr_stopwatch stopwatch;
  qr_bench_figures figures;
} bench;

static void show_shot(const bench *run, const qr_paced_shot *shot) {
  qr_progress_clear();
  fprintf(stderr, "shot %2" PRIu64 ": ", run->figures.tally.shots);
  unsigned events = 0;
  for (uint64_t i = 0; shot->detections && i < (run->schedule.detectors + 7) / 8; i++) {
    events += (unsigned)__builtin_popcount(shot->detections[i]);
  }
  if (shot->detections) fprintf(stderr, "%3u detection events, ", events);
  fprintf(stderr, "raw parity %u, decoded %u, measure in %c after %3" PRIu32 " cycles%s\n",
          shot->raw & 1u, shot->outcome.bits & 1u, shot->choice.basis == QR_BASIS_X ? 'X' : 'Y',
          shot->choice.cycles, shot->prediction & 1 ? " (repaired)" : "");
}

static qreact_status take_shot(void *context, const qr_paced_shot *shot) {
  bench *run = context;
  qr_bench_figures *figures = &run->figures;
  if (shot->cut_off) {
    figures->cut_off = true;
    figures->tally.flagged += shot->outcome.flags != 0;
    return QREACT_OK;
  }
  if (figures->simulated && qr_stopwatch_read(&run->stopwatch) != shot->choice.cycles) {
    return qr_fail(QREACT_ERROR_PROTOCOL, "the device's counter disagrees with its ports");
  }
  qr_tally_shot(&figures->tally, shot->prediction ^ shot->flips, shot->outcome.flags);
  ++*(shot->choice.basis == QR_BASIS_X ? &figures->choices_x : &figures->choices_y);
  qr_histogram_add(&figures->reaction, shot->choice.cycles);
  qr_histogram_add(&figures->decoder, shot->outcome.cycles);
  if (figures->tally.shots <= run->shown) show_shot(run, shot);
  if (run->records_traffic) return QREACT_OK;

  const qr_recorded_shot recorded = {
      shot->detections,
      shot->flips,
      {shot->prediction, shot->outcome.flags, (uint8_t)shot->choice.basis, shot->choice.cycles}};
  qr_recorder_shot(run->recorder, &recorded);
  return QREACT_OK;
}

static qreact_status read_numbers(bench *run, const qr_arguments *arguments) {
  if (qr_argument_given(arguments, "--recalibrate_at") &&
      !qr_argument_given(arguments, "--recalibrate")) {
    return qr_fail(QREACT_ERROR_ARGUMENT, "--recalibrate_at goes with --recalibrate");
  }
  QR_TRY(qr_argument_integer(arguments, "--recalibrate_at", 0, UINT64_MAX, &run->recalibrate_at));
  QR_TRY(qr_argument_integer(arguments, "--max_rounds", 1, UINT64_MAX, &run->max_rounds));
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
  run->figures.simulated = qr_is_sim(run->device);
  run->figures.clock_mhz = limits->clock_mhz;
  QR_TRY(qr_paced_period(limits, run->round_ns, &run->figures.period));
  return qr_schedule_compile_single(run->dem, limits, &run->schedule);
}

static qreact_status read_new_weights(bench *run, const char *path) {
  qreact_dem *dem;
  QR_TRY(qreact_dem_read(path, &dem));
  const qreact_status status =
      qr_schedule_compile_single(dem, &run->schedule.limits, &run->recalibrated);
  qreact_dem_free(dem);
  return status == QREACT_OK ? qr_check_interchangeable(&run->schedule, &run->recalibrated)
                             : status;
}

static qreact_status open_source(bench *run, const qr_arguments *arguments) {
  if (qr_argument_given(arguments, "--in")) {
    QR_TRY(qr_input_open(arguments, run->dem, &run->input));
    run->figures.knows_flips = run->input.has_observables;
    if (!run->shots) run->shots = UINT64_MAX;
    return QREACT_OK;
  }
  if (qr_argument_given(arguments, "--obs_in")) {
    return qr_fail(QREACT_ERROR_ARGUMENT, "--obs_in goes with --in");
  }
  run->figures.knows_flips = true;
  if (!run->shots) {
    const uint64_t fitting = DEFAULT_ROUNDS / run->schedule.shot_layers;
    run->shots = fitting > DEFAULT_SHOTS ? DEFAULT_SHOTS : fitting ? fitting : 1;
  }
  QR_TRY(qr_sampler_create(run->dem, run->seed, &run->sampler));
  if (run->schedule.detectors > LONGEST_WHOLE_SHOT) return QREACT_OK;
  run->sample = malloc(run->schedule.detectors / 8 + 1);
  return run->sample ? QREACT_OK : qr_out_of_memory();
}

// Measurements go over the simulated link, whether they are read or sampled from a circuit.
static qreact_status begin_link(bench *run, const qr_arguments *arguments) {
  qr_measurements **measurements = &run->input.measurements;
  if (run->sampler) QR_TRY(qr_measurements_create(run->dem, 1, measurements));
  QR_TRY(qr_link_bench_begin(
      (qr_link_bench_setup){run->device, &(*measurements)->circuit, &run->schedule,
                            run->figures.period, &run->stopwatch, &run->figures.pin_to_pin,
                            &run->figures.link, take_shot, run},
      &run->link));
  // A replay can rebuild the choices only if the recorded flips are the measured ones.
  const bool as_measured = !qr_argument_given(arguments, "--obs_in") &&
                           !qr_argument_given(arguments, "--in_includes_appended_observables");
  const qr_description description = {
      .round_ns = run->round_ns, .has_flips = true, .has_choices = as_measured, .is_live = true};
  return qr_record_shots(arguments, run->device, run->dem, description, &run->recorder);
}

static qreact_status try_link(bench *run, const qr_arguments *arguments) {
  if (!run->input.measurements && !(run->sampler && run->dem->circuit.bytes)) return QREACT_OK;
  if (run->figures.simulated && !run->max_rounds && !run->recalibrated.layers) {
    const qreact_status status = begin_link(run, arguments);
    if (status != QREACT_ERROR_LIMIT || !run->sampler) return status;
    qr_link_bench_free(run->link);
    run->link = NULL;
    qr_warn("%s", qreact_last_error());
  }
  qr_warn("the device is given detection events, not measurements, so there is no pin-to-pin time");
  return QREACT_OK;
}

// Shots alone would not replay a run that changes its weights or stops amid one.
static qreact_status start_recording(bench *run, const qr_arguments *arguments, bool recalibrates) {
  run->records_traffic =
      recalibrates || run->max_rounds % run->schedule.shot_layers || (run->sampler && !run->sample);
  if (run->records_traffic) {
    return qr_record_traffic(arguments, run->device, run->dem, NULL, &run->recorder);
  }
  const qr_description description = {
      .round_ns = run->round_ns, .has_flips = run->figures.knows_flips, .has_choices = true};
  return qr_record_shots(arguments, run->device, run->dem, description, &run->recorder);
}

static qreact_status prepare(bench *run, const qr_arguments *arguments) {
  QR_TRY(read_numbers(run, arguments));
  QR_TRY(qr_input_read_dem(arguments, &run->dem));
  QR_TRY(open_device(run, arguments));
  const char *new_weights = qr_argument(arguments, "--recalibrate");
  if (new_weights) QR_TRY(read_new_weights(run, new_weights));
  QR_TRY(open_source(run, arguments));
  if (qr_argument_given(arguments, "--plot")) {
    QR_TRY(qr_output_open(qr_argument(arguments, "--plot"), QR_OUTPUT_FILE, &run->plot));
  }
  QR_TRY(try_link(run, arguments));
  if (run->link) return QREACT_OK;
  QR_TRY(start_recording(run, arguments, new_weights != NULL));
  if (run->figures.simulated) qr_sim_attach(run->device, qr_stopwatch_watch, &run->stopwatch);
  const qr_feeder_options options = {.device = run->device,
                                     .period = run->figures.period,
                                     .recalibrates = new_weights != NULL,
                                     .most_layers = run->max_rounds};
  QR_TRY(qr_paced_begin(&run->schedule, options, take_shot, run, &run->paced));
  if (!new_weights) return QREACT_OK;
  return qr_feeder_recalibrate(qr_paced_feeder(run->paced), &run->recalibrated,
                               run->recalibrate_at);
}

static void show_progress(const bench *run) {
  const uint64_t rounds = qr_paced_counters(run->paced)->rounds;
  double total = (double)run->shots * (double)run->schedule.shot_layers;
  if (run->max_rounds) total = fmin(total, (double)run->max_rounds);
  qr_progress(rounds, "rounds", (double)rounds / total);
}

static qreact_status send_long_sample(bench *run) {
  const qr_feeder *feeder = qr_paced_feeder(run->paced);
  do {
    uint8_t layer[QR_MAX_LAYER_WORDS * sizeof(uint32_t)];
    uint64_t flips;
    QR_TRY(qr_sampler_next(run->sampler, qr_feeder_next_detectors(feeder), layer, &flips));
    QR_TRY(qr_paced_send_layer(run->paced, layer, flips));
    show_progress(run);
  } while (qr_feeder_position(feeder) && !qr_paced_is_over(run->paced));
  return QREACT_OK;
}

static qreact_status send_sample(bench *run) {
  uint64_t flips;
  qr_sampler_draw(run->sampler, run->sample, &flips);
  show_progress(run);
  return qr_paced_send(run->paced, run->sample, flips);
}

static qreact_status send_samples(bench *run) {
  for (uint64_t shot = 0; shot < run->shots && !qr_paced_is_over(run->paced); shot++) {
    QR_TRY(run->sample ? send_sample(run) : send_long_sample(run));
  }
  return QREACT_OK;
}

static qreact_status send_input(bench *run) {
  const qr_input *input = &run->input;
  uint64_t left = run->shots;
  do {
    QR_TRY(qr_input_next(&run->input));
    for (size_t shot = 0; shot < input->count && left && !qr_paced_is_over(run->paced);
         shot++, left--) {
      QR_TRY(qr_paced_send(run->paced, input->detections + shot * input->shot_size,
                           input->flips[shot]));
    }
    qr_input_show_progress(input);
  } while (input->count && left && !qr_paced_is_over(run->paced));
  return QREACT_OK;
}

static qreact_status send_over_link(bench *run) {
  if (run->sampler) {
    return qr_link_bench_sample(run->link, &run->dem->circuit, run->shots, run->seed);
  }
  return qr_link_bench_read(run->link, &run->input, run->shots);
}

static void read_health(bench *run, const qr_counters *counters) {
  qr_bench_figures *figures = &run->figures;
  const uint64_t *health = counters->totals;
  figures->rounds = counters->rounds;
  figures->late_rounds = health[QR_HEALTH_LATE_ROUNDS];
  figures->backlog_peak = health[QR_HEALTH_BACKLOG_PEAK];
  for (unsigned engine = 0; engine < run->schedule.limits.engines; engine++) {
    const uint64_t busy = health[QR_HEALTH_BUSY_CYCLES + engine];
    if (busy > figures->busy_cycles) figures->busy_cycles = busy;
  }
  if (figures->late_rounds) {
    qr_warn("%" PRIu64 " of %" PRIu64
            " rounds went in late: the decoder or the host link cannot keep this cadence, and the "
            "reaction times leave that wait out",
            figures->late_rounds, figures->rounds);
  }
}

static qreact_status measure(bench *run) {
  const clock_t started = clock();
  const uint64_t first_cycle = run->figures.simulated ? qr_sim_cycles(run->device) : 0;
  QR_TRY(run->link ? send_over_link(run) : run->sampler ? send_samples(run) : send_input(run));
  QR_TRY(run->link ? qr_link_bench_finish(run->link) : qr_paced_finish(run->paced));
  qr_progress_clear();
  if (run->figures.simulated) {
    run->figures.simulated_cycles_a_second = (double)(qr_sim_cycles(run->device) - first_cycle) *
                                             CLOCKS_PER_SEC / (double)(clock() - started + 1);
  }
  read_health(run, run->link ? qr_link_bench_counters(run->link) : qr_paced_counters(run->paced));
  return QREACT_OK;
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
      qr_bench_write_plot(run->plot->stream, &run->figures, run->dem->text.name);
    }
  }
  status = qr_output_close(run->plot, status);
  status = qr_recorder_close(run->recorder, status);
  qr_link_bench_free(run->link);
  qr_paced_free(run->paced);
  qr_sampler_free(run->sampler);
  free(run->sample);
  qr_input_close(&run->input);
  qr_schedule_free(&run->schedule);
  qr_schedule_free(&run->recalibrated);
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
        "observable. The shots are sampled from the model unless --in is given, and may be of any "
        "length: memory does not grow with a repeat block's count.\n"
        "A reaction runs from the clock edge that takes the read-out's last word to the edge at "
        "which the choice is valid. It includes any backlog, the decoder, the frame and the "
        "choice.\n"
        "Given a circuit, the simulator takes raw measurements on the direct link, and the "
        "pin-to-pin time is measured too: from the read-out's first word in to the command's last "
        "byte out.",
    .examples =
        "qreact bench --dem model.dem --shots 1000\n"
        "qreact bench --dem model.dem --in shots.b8 --json --plot tail.svg\n"
        "qreact bench --dem endless.dem --max_rounds 1e6\n",
    .flags = {qr_dem_flags, flags, qr_shot_flags, qr_observables_flags, qr_backend_flags,
              qr_record_flags},
    .run = run_bench,
};
