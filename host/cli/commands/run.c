#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "driver/failure.h"
#include "host/bench/paced.h"
#include "host/cli/backend.h"
#include "host/cli/program_input.h"
#include "host/cli/progress.h"
#include "host/cli/recording.h"
#include "host/cli/run_report.h"
#include "host/dem/dem.h"
#include "host/frame/run.h"
#include "host/io/clock.h"
#include "host/noise/memory_noise.h"
#include "host/noise/surface_code.h"
#include "host/noise/surgery_noise.h"
#include "sim/processor/processor.h"
#include "sim/simulator.h"

#define MAX_NOISE 0.1

// Empty rounds leave the decoder no backlog however close they come, and simulate faster so.
enum { ROUND_NS = 1000, EMPTY_ROUND_NS = 200 };

static const qr_flag flags[] = {
    {"--distance", QR_FLAG_VALUE, "D", .help = "of the surface code", .fallback = "5"},
    {"--noise", QR_FLAG_VALUE, "P", .help = "the circuit noise; may be 0", .fallback = "0.001"},
    {"--shots", QR_FLAG_VALUE, "N", .help = "how many times to run it", .fallback = "100"},
    {"--seed", QR_FLAG_VALUE, "S", .help = "of the noise and the outcomes", .fallback = "0"},
    {"--t_noise", QR_FLAG_VALUE, "P", .help = "the chance of a Z error on each T state",
     .fallback = "0"},
    {"--round_ns", QR_FLAG_VALUE, "NS",
     .help = "the time between rounds (1000, or 200 without noise)"},
    {"--without", QR_FLAG_CHOICE, "decoder|choice",
     .help = "hides the syndromes, or freezes the read-out basis, to show what each is for"},
    {"--syndromes", QR_FLAG_CHOICE, "surgery|memory",
     .help = "what each outcome is drawn from; by default surgery, if there is noise, Stim is at "
             "hand and the model fits"},
    {"--dem_out", QR_FLAG_OUTPUT, "FILE",
     .help = "writes the error model of one outcome, with --syndromes memory"},
    {"--json", QR_FLAG_SWITCH, .help = "prints the figures as JSON"},
    {0}};

typedef struct closed_loop {
  uint64_t shots, round_ns;
  qr_processor_options options;
  qreact_program *program;
  qr_memory_noise *noise;
  qr_surgery_noise *surgery;
  qreact_device *device;
  qr_processor *processor;
  qr_recorder *recorder;
  uint64_t steps;
  qr_run_figures figures;
} closed_loop;

static qreact_status take_step(void *context, const qreact_step *step) {
  closed_loop *loop = context;
  qr_processor_load(loop->processor, step);
  if (loop->shots == 1) qr_progress(++loop->steps, "steps", -1);
  return QREACT_OK;
}

static qreact_status take_shot(void *context, const qreact_shot *shot) {
  closed_loop *loop = context;
  qr_progress(loop->figures.shots, "shots", (double)loop->figures.shots / (double)loop->shots);
  return qr_run_count(&loop->figures, shot);
}

static void take_reaction(void *context, uint32_t cycles) {
  qr_histogram_add(&((closed_loop *)context)->figures.reaction, cycles);
}

static qreact_status read_options(closed_loop *loop, const qr_arguments *arguments) {
  uint64_t distance = 0;
  QR_TRY(qr_argument_integer(arguments, "--distance", 2, QR_SURFACE_CODE_MAX_DISTANCE, &distance));
  loop->figures.distance = (unsigned)distance;
  QR_TRY(qr_argument_real(arguments, "--noise", 0, MAX_NOISE, &loop->figures.noise));
  QR_TRY(qr_argument_real(arguments, "--t_noise", 0, 1, &loop->options.bad_t_chance));
  QR_TRY(qr_argument_integer(arguments, "--shots", 1, UINT64_MAX, &loop->shots));
  QR_TRY(qr_argument_integer(arguments, "--seed", 0, UINT64_MAX, &loop->options.seed));
  const char *without = qr_argument(arguments, "--without");
  loop->options.hides_syndromes = without && strcmp(without, "decoder") == 0;
  loop->options.ignores_choices = without && strcmp(without, "choice") == 0;
  loop->options.y_stock = QR_BIT_REGISTERS / 2;  // one for each choice that can be waiting
  loop->round_ns = loop->figures.noise > 0 ? ROUND_NS : EMPTY_ROUND_NS;
  return qr_argument_integer(arguments, "--round_ns", 1, QR_NS_PER_SECOND, &loop->round_ns);
}

static qreact_status write_model(const char *path, const qreact_dem *dem) {
  qr_output *output;
  QR_TRY(qr_output_open(path, QR_OUTPUT_FILE, &output));
  fwrite(dem->text.bytes, 1, dem->text.size, output->stream);
  return qr_output_close(output, QREACT_OK);
}

static qreact_status load_memory(closed_loop *loop, const qr_arguments *arguments,
                                 qr_noise *noise) {
  loop->figures.syndromes = "memory";
  QR_TRY(qr_memory_noise_create(loop->figures.distance, loop->figures.noise, loop->options.seed,
                                &loop->noise));
  if (qr_argument_given(arguments, "--dem_out")) {
    QR_TRY(write_model(qr_argument(arguments, "--dem_out"), qr_memory_noise_model(loop->noise)));
  }
  return qr_memory_noise_load(loop->noise, loop->device, noise);
}

static qreact_status load_noise(closed_loop *loop, const qr_arguments *arguments, qr_noise *noise) {
  const char *wanted = qr_argument(arguments, "--syndromes");
  const bool writes_model = qr_argument_given(arguments, "--dem_out");
  if (wanted ? !strcmp(wanted, "memory") : writes_model || loop->figures.noise == 0) {
    return load_memory(loop, arguments, noise);
  }
  if (writes_model) return qr_fail(QREACT_ERROR_ARGUMENT, "--dem_out needs --syndromes memory");
  loop->figures.syndromes = "surgery";
  const qreact_status status =
      qr_surgery_noise_create(loop->figures.distance, loop->figures.noise, loop->options.seed,
                              loop->device, &loop->surgery, noise);
  if (wanted || (status != QREACT_ERROR_LIMIT && status != QREACT_ERROR_UNSUPPORTED)) return status;
  qr_warn("%s; outcomes are drawn from memory experiments instead", qreact_last_error());
  return load_memory(loop, arguments, noise);
}

static qreact_status prepare(closed_loop *loop, const qr_arguments *arguments) {
  QR_TRY(read_options(loop, arguments));
  QR_TRY(qr_program_input(arguments, &loop->program));
  loop->figures.program = loop->program;
  QR_TRY(qr_backend_open(arguments, &loop->device));
  if (!loop->device)
    return qr_fail(QREACT_ERROR_ARGUMENT, "the C model has no controller: use sim or usb");
  loop->figures.on_board = !qr_is_sim(loop->device);
  const qr_limits *limits = qr_device_limits(loop->device);
  loop->figures.clock_mhz = limits->clock_mhz;
  QR_TRY(qr_paced_period(limits, loop->round_ns, &loop->options.round_cycles));
  const qr_text *text = loop->program->text.bytes ? &loop->program->text : NULL;
  QR_TRY(qr_record_traffic(arguments, loop->device, NULL, text, &loop->recorder));
  qr_noise noise;
  QR_TRY(load_noise(loop, arguments, &noise));
  return qr_processor_create(loop->device, &noise, &loop->options, &loop->processor);
}

static qreact_status run_shots(closed_loop *loop, const qr_arguments *arguments) {
  const qreact_run_handlers handlers = {take_step, take_shot, take_reaction, loop};
  const qreact_status status =
      (loop->recorder || loop->figures.on_board ? qr_program_run_unblocked : qreact_program_run)(
          loop->program, loop->device, loop->shots, &handlers);
  qr_progress_clear();
  QR_TRY(qr_processor_explain(loop->processor, status));
  QR_TRY(qr_device_read(loop->device, QR_BLOCK_CONTROLLER, loop->figures.controller,
                        QR_CONTROLLER_REGISTER_COUNT));
  qr_run_write(stdout, &loop->figures, qr_argument_given(arguments, "--json"));
  if (!loop->figures.disagreements) return QREACT_OK;
  return qr_fail(QREACT_ERROR_MISMATCH,
                 "the device disagreed with the host's frame %" PRIu64 " times",
                 loop->figures.disagreements);
}

static qreact_status run(const qr_arguments *arguments) {
  closed_loop *loop = calloc(1, sizeof *loop);
  if (!loop) return qr_out_of_memory();
  qreact_status status = prepare(loop, arguments);
  if (status == QREACT_OK) status = run_shots(loop, arguments);
  status = qr_recorder_close(loop->recorder, status);
  qr_processor_free(loop->processor);
  qreact_device_close(loop->device);
  qr_memory_noise_free(loop->noise);
  qr_surgery_noise_free(loop->surgery);
  qr_run_figures_free(&loop->figures);
  qreact_program_free(loop->program);
  free(loop);
  return status;
}

const qr_command qr_command_run = {
    .name = "run",
    .summary = "run a circuit or program in a closed loop",
    .description =
        "A simulated quantum processor obeys the commands of the simulated RTL, and sends back "
        "each "
        "logical outcome as noisy syndromes and a raw parity. The host follows the device's log "
        "and "
        "checks it against its own Pauli frame.\n"
        "Counts have classical bit 0 rightmost. A circuit with no measurement is measured in Z at "
        "the end.",
    .examples =
        "qreact run circuit.qasm --shots 10\n"
        "qreact run program.qr --distance 3 --noise 0 --gadget auto --json\n",
    .flags = {qr_program_flags, flags, qr_backend_flags, qr_record_flags},
    .run = run,
};
