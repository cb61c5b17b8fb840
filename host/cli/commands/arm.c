#include <inttypes.h>
#include <stdio.h>
#include <time.h>

#include "driver/events.h"
#include "driver/failure.h"
#include "driver/link.h"
#include "host/cli/backend.h"
#include "host/cli/input.h"
#include "host/cli/recording.h"
#include "host/detectors/live.h"
#include "host/io/clock.h"
#include "host/record/witness.h"
#include "sim/simulator.h"

static const qr_flag flags[] = {
    {"--deadline_ns", QR_FLAG_VALUE, "NS", .help = "a slower reaction is invalid, and a fault"},
    {"--follow", QR_FLAG_SWITCH, .help = "stays, and prints each choice"},
    {"--shots", QR_FLAG_VALUE, "N", .help = "follows until the device has answered N shots"},
    {"--packets", QR_FLAG_SWITCH, .help = "only lists the packets that make up a shot"},
    {"--round_ns", QR_FLAG_VALUE, "NS", .help = "the time between rounds, as a recording notes it"},
    {0}};

enum { POLL_NS = 200000 };

typedef struct session {
  qreact_dem *dem;
  qr_measurements *measurements;
  qreact_device *device;
  qr_schedule schedule;
  qr_plan plan;
  qr_recorder *recorder;
  qr_witness *witness;
  uint64_t printed, lost;
} session;

static void list_packets(const session *run) {
  const qr_circuit *circuit = &run->measurements->circuit;
  puts("packet source first bits");
  for (size_t i = 0; i < run->plan.packets.count; i++) {
    const qr_planned_packet *packet = &run->plan.packets.items[i];
    const bool sweeps = packet->first < circuit->first_measurement;
    printf("%zu %s %" PRIu32 " %" PRIu32 "\n", i, sweeps ? "sweep" : "measurement",
           packet->first - (sweeps ? 0 : circuit->first_measurement), packet->bits);
  }
}

static qreact_status take_event(void *context, const qr_event *event) {
  session *run = context;
  if (run->witness) qr_witness_event(run->witness, event);
  if (event->kind == QR_EVENT_CHOICE) {
    const qr_choice choice = qr_choice_of(event);
    printf("%u %c %s %" PRIu32 "\n", choice.target, choice.basis == QR_BASIS_X ? 'X' : 'Y',
           choice.invalid ? "invalid" : "valid", choice.cycles);
    run->printed++;
  } else if (event->kind == QR_EVENT_LOST) {
    qr_warn("%" PRIu32 " events were lost from the log; the reactions went on", event->value);
    run->lost += event->value;
  } else if (event->kind == QR_EVENT_FAULT) {
    qr_warn("fault after %" PRIu32 " packets: %s", event->value,
            qr_name_faults(event->detail).text);
  }
  return QREACT_OK;
}

// The link may be silent for any time, so the device is kept answering reads. Each shot logs an
// outcome and a choice, and either is seen or counted as lost.
static qreact_status follow(session *run, uint64_t shots) {
  uint32_t faults = 0;
  while (run->printed + (run->lost + 1) / 2 < shots) {
    const uint64_t printed = run->printed;
    QR_TRY(qr_device_read(run->device, QR_BLOCK_LINK + QR_LINK_FAULTS, &faults, 1));
    if (fflush(stdout) != 0) return qr_fail(QREACT_ERROR_IO, "cannot write to standard output");
    if (run->printed == printed) nanosleep(&(struct timespec){.tv_nsec = POLL_NS}, NULL);
  }
  if (!faults) return QREACT_OK;
  return qr_fail(QREACT_ERROR_PROTOCOL, "the link has faults: %s", qr_name_faults(faults).text);
}

static qreact_status read_deadline(const qr_arguments *arguments, const qr_limits *limits,
                                   uint32_t *cycles) {
  uint64_t ns = 0;
  QR_TRY(qr_argument_integer(arguments, "--deadline_ns", 1, QR_NS_PER_SECOND, &ns));
  *cycles = ns ? (uint32_t)(ns * limits->clock_mhz / 1000) : QR_NO_DEADLINE;
  return QREACT_OK;
}

static qreact_status start_recording(session *run, const qr_arguments *arguments) {
  qr_description description = {.has_flips = true, .has_choices = true, .is_live = true};
  QR_TRY(qr_argument_integer(arguments, "--round_ns", 1, QR_NS_PER_SECOND, &description.round_ns));
  QR_TRY(qr_record_shots(arguments, run->device, run->dem, description, &run->recorder));
  return run->recorder ? qr_witness_create(&run->schedule, run->recorder, &run->witness)
                       : QREACT_OK;
}

static qreact_status arm(session *run, const qr_arguments *arguments) {
  static const qr_limits built = QR_BUILT_LIMITS;
  const bool lists = qr_argument_given(arguments, "--packets");
  const bool records = qr_argument_given(arguments, "--record");
  uint64_t shots = records || qr_argument_given(arguments, "--follow") ? UINT64_MAX : 0;
  QR_TRY(qr_argument_integer(arguments, "--shots", 1, UINT64_MAX, &shots));
  QR_TRY(qr_input_read_dem(arguments, &run->dem));
  QR_TRY(qr_measurements_create(run->dem, 1, &run->measurements));
  QR_TRY(qr_backend_open(arguments, &run->device));
  if (!lists && (!run->device || qr_is_sim(run->device))) {
    return qr_fail(QREACT_ERROR_ARGUMENT,
                   "only a board has a link: give --backend usb, or simulate one with `qreact "
                   "bench --circuit`");
  }
  const qr_limits *limits = run->device ? qr_device_limits(run->device) : &built;
  uint32_t deadline;
  QR_TRY(read_deadline(arguments, limits, &deadline));
  QR_TRY(qr_schedule_compile_single(run->dem, limits, &run->schedule));
  QR_TRY(qr_live_compile(&run->measurements->circuit, &run->schedule, &run->plan));
  if (lists) {
    list_packets(run);
    return QREACT_OK;
  }
  QR_TRY(start_recording(run, arguments));
  if (shots) qr_device_on_event(run->device, take_event, run);
  QR_TRY(qr_live_arm(run->device, &run->schedule, &run->plan, deadline, records));
  uint32_t armed;
  QR_TRY(qr_device_read(run->device, QR_BLOCK_LINK + QR_LINK_ARMED, &armed, 1));
  if (!armed) return qr_fail(QREACT_ERROR_PROTOCOL, "the device did not arm its link");
  fprintf(stderr, "Armed: a shot is %zu packets.\n", run->plan.packets.count);
  return follow(run, shots);
}

static qreact_status run(const qr_arguments *arguments) {
  session state = {0};
  qreact_status status = arm(&state, arguments);
  status = qr_witness_close(state.witness, status);
  status = qr_recorder_close(state.recorder, status);
  qr_plan_free(&state.plan);
  qr_schedule_free(&state.schedule);
  qreact_device_close(state.device);
  qr_measurements_close(state.measurements);
  qreact_dem_free(state.dem);
  return status;
}

const qr_command qr_command_arm = {
    .name = "arm",
    .summary = "load a board to run a circuit from its direct link",
    .description =
        "Loads the circuit's graph and detector tables, and arms the link. From then on, with or "
        "without a host, the board answers each shot of raw measurements with a command: X if the "
        "first observable, once corrected, is as in the noiseless circuit, and Y if it is flipped. "
        "The command's target is the shot's number modulo 128.\n"
        "When following, each line has a choice's target, basis, validity and reaction time in "
        "cycles. A fault is reported at once, and makes the exit status 1. --record follows too.",
    .examples =
        "qreact arm --circuit circuit.stim --packets\n"
        "qreact arm --circuit circuit.stim --backend usb --deadline_ns 1000 --follow\n",
    .flags = {qr_dem_flags, flags, qr_backend_flags, qr_record_flags},
    .run = run,
};
