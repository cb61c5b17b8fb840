#include "host/cli/backend.h"

#include <string.h>

#include "driver/failure.h"
#include "sim/simulator.h"

const qr_flag qr_backend_flags[] = {
    {"--backend", QR_FLAG_VALUE, QR_BACKENDS,
     .help = "sim runs the RTL under Verilator; model is its C model, with the same answers; usb "
             "is a board",
     .fallback = "sim"},
    {"--trace", QR_FLAG_OUTPUT, "FILE",
     .help = "with sim, writes a VCD waveform; it grows quickly"},
    {0}};

qreact_status qr_backend_open(const qr_arguments *arguments, qreact_device **device) {
  *device = NULL;
  const char *name = qr_argument(arguments, "--backend");
  const char *trace = qr_argument(arguments, "--trace");
  if (trace) {
    if (strcmp(name, "sim") != 0)
      return qr_fail(QREACT_ERROR_ARGUMENT, "--trace needs --backend sim");
    QR_TRY(qreact_device_open_sim(device));
    return qr_sim_trace(*device, trace);
  }
  if (strcmp(name, "model") == 0) return QREACT_OK;
  if (strcmp(name, "sim") == 0) return qreact_device_open_sim(device);
  if (strcmp(name, "usb") == 0) return qreact_device_open_usb(NULL, device);
  if (strncmp(name, "usb:", 4) == 0 && name[4]) return qreact_device_open_usb(name + 4, device);
  return qr_fail(QREACT_ERROR_ARGUMENT, "--backend takes one of " QR_BACKENDS ", not '%s'", name);
}
