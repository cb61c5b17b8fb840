#include <inttypes.h>

#include "driver/failure.h"
#include "driver/link.h"
#include "host/cli/backend.h"
#include "host/cli/report.h"

static const qr_flag flags[] = {{"--json", QR_FLAG_SWITCH, .help = "prints the counters as JSON"},
                                {0}};

typedef struct registers {
  uint32_t health[QR_HEALTH_HISTOGRAM + QR_REACTION_BINS], link[QR_LINK_REGISTERS];
  uint32_t controller[QR_CONTROLLER_REGISTER_COUNT];
} registers;

// Bins are four cycles wide up to 32, and from there on four to each doubling.
static unsigned bin_start(unsigned bin) {
  return bin < 4 ? 4 * bin : (4 + bin % 4) << (bin / 4 + 1);
}

static void write_histogram_json(qr_json *json, const uint32_t *counts) {
  qr_json_array(json, "reaction_histogram");
  for (unsigned bin = 0; bin < QR_REACTION_BINS; bin++) {
    qr_json_object(json, NULL);
    qr_json_integer(json, "from_cycles", bin_start(bin));
    qr_json_integer(json, "count", counts[bin]);
    qr_json_end(json);
  }
  qr_json_end(json);
}

static void write_histogram_text(const uint32_t *counts) {
  for (unsigned bin = 0; bin < QR_REACTION_BINS; bin++) {
    if (!counts[bin]) continue;
    char end[16] = "or more";
    if (bin + 1 < QR_REACTION_BINS) snprintf(end, sizeof end, "to %4u", bin_start(bin + 1) - 1);
    printf("  %4u %s cycles %" PRIu32 "\n", bin_start(bin), end, counts[bin]);
  }
}

static void write_status(const qr_arguments *arguments, const qr_limits *limits,
                         const registers *read) {
  const uint32_t *health = read->health, *histogram = health + QR_HEALTH_HISTOGRAM;
  qr_report report = qr_report_begin(arguments, stdout);
  qr_report_integer(&report, "clock_mhz", limits->clock_mhz);
  qr_report_bool(&report, "armed", read->link[QR_LINK_ARMED]);
  qr_report_text(&report, "faults", qr_name_faults(read->link[QR_LINK_FAULTS]).text);
  qr_report_integer(&report, "link_packets", read->link[QR_LINK_PACKETS]);
  qr_report_integer(&report, "rounds", health[QR_HEALTH_ROUNDS]);
  qr_report_integer(&report, "late_rounds", health[QR_HEALTH_LATE_ROUNDS]);
  qr_report_integer(&report, "defects", health[QR_HEALTH_DEFECTS]);
  qr_report_integer(&report, "backlog_peak_words", health[QR_HEALTH_BACKLOG_PEAK]);
  qr_report_integer(&report, "outcomes", health[QR_HEALTH_OUTCOMES]);
  qr_report_integer(&report, "flagged", health[QR_HEALTH_FLAGGED]);
  qr_report_integer(&report, "lost_events", health[QR_HEALTH_LOST_EVENTS]);
  qr_report_integer(&report, "program_underruns", read->controller[QR_CONTROLLER_UNDERRUNS]);
  uint64_t choices = 0;
  for (unsigned bin = 0; bin < QR_REACTION_BINS; bin++) choices += histogram[bin];
  qr_report_integer(&report, "choices", choices);
  if (report.json.stream) {
    write_histogram_json(&report.json, histogram);
  } else {
    write_histogram_text(histogram);
  }
  qr_report_end(&report);
}

static qreact_status read_registers(qreact_device *device, registers *read) {
  if (!device) return qr_fail(QREACT_ERROR_ARGUMENT, "the C model has no counters: use usb or sim");
  QR_TRY(qr_device_read(device, QR_BLOCK_HEALTH, read->health, sizeof read->health / 4));
  QR_TRY(qr_device_read(device, QR_BLOCK_LINK, read->link, QR_LINK_REGISTERS));
  return qr_device_read(device, QR_BLOCK_CONTROLLER, read->controller, sizeof read->controller / 4);
}

static qreact_status run(const qr_arguments *arguments) {
  qreact_device *device;
  registers read;
  qreact_status status = qr_backend_open(arguments, &device);
  if (status == QREACT_OK) status = read_registers(device, &read);
  if (status == QREACT_OK) write_status(arguments, qr_device_limits(device), &read);
  qreact_device_close(device);
  return status;
}

const qr_command qr_command_status = {
    .name = "status",
    .summary = "show a device's counters, faults and reaction times",
    .description =
        "Reads what the device has counted since it was last loaded. The counters wrap at 2^32. A "
        "board that is running from its link is not disturbed.\n"
        "A simulated device starts afresh with each command, so it has counted nothing.",
    .examples = "qreact status --backend usb\n",
    .flags = {flags, qr_backend_flags},
    .run = run,
};
