#include <stdlib.h>

#include "driver/device.h"
#include "driver/failure.h"
#include "driver/usb/bridges.h"
#include "host/cli/report.h"

static const qr_flag flags[] = {{"--json", QR_FLAG_SWITCH, .help = "prints the list as JSON"}, {0}};

static void write_limits(qr_report *report, const qr_limits *limits) {
  qr_report_integer(report, "protocol_version",
                    QR_PROTOCOL_VERSION);  // or it would not have opened
  qr_report_integer(report, "clock_mhz", limits->clock_mhz);
  qr_report_integer(report, "engines", limits->engines);
  qr_report_integer(report, "edges_per_detector", limits->lanes);
  qr_report_integer(report, "observables", limits->observables);
  qr_report_integer(report, "rows_per_engine", limits->rows);
  qr_report_integer(report, "vertices_per_engine", limits->vertices);
  qr_report_integer(report, "nodes_per_engine", limits->nodes);
  qr_report_integer(report, "clusters_per_engine", limits->slots);
}

// A chip that is not a FIFO is someone's programmer or serial port, and is left alone.
static void describe(qr_report *report, const qr_bridge *bridge) {
  qr_report_text(report, "serial", bridge->serial);
  qr_report_text(report, "product", *bridge->product ? bridge->product : NULL);
  qreact_device *device = NULL;
  if (!bridge->error && !bridge->fifo) {
    qr_report_text(report, "problem", "its EEPROM does not set channel A to FIFO mode");
  } else if (qreact_device_open_usb(bridge->serial, &device) == QREACT_OK) {
    write_limits(report, qr_device_limits(device));
  } else {
    qr_report_text(report, "problem", qreact_last_error());
  }
  qreact_device_close(device);
}

static void list(const qr_arguments *arguments, const qr_bridges *bridges) {
  qr_report report = qr_report_begin(arguments, stdout);
  qr_json *json = report.json.stream ? &report.json : NULL;
  if (json) qr_json_array(json, "devices");
  for (size_t i = 0; i < bridges->count; i++) {
    if (json) qr_json_object(json, NULL);
    if (!json && i) putchar('\n');
    describe(&report, &bridges->items[i]);
    if (json) qr_json_end(json);
  }
  if (json) qr_json_end(json);
  qr_report_end(&report);
  if (!bridges->count) fputs("No board is attached.\n", stderr);
}

static qreact_status run(const qr_arguments *arguments) {
  qr_bridges bridges;
  const qreact_status status = qr_bridges_list(&bridges);
  if (status == QREACT_OK) list(arguments, &bridges);
  free(bridges.items);
  return status;
}

const qr_command qr_command_devices = {
    .name = "devices",
    .summary = "list the boards on USB",
    .description =
        "Lists each FT2232H and FT232H with its board's limits and protocol version, or with the "
        "reason why it cannot be used. Pick one with --backend usb:SERIAL.",
    .examples = "qreact devices\n",
    .flags = {flags},
    .run = run,
};
