#include "driver/link.h"

#include <stdio.h>

#include "driver/failure.h"

qreact_status qr_link_arm(qreact_device *device, uint32_t deadline) {
  const uint32_t armed = 1;
  QR_TRY(qr_device_write(device, QR_BLOCK_LINK + QR_LINK_DEADLINE, &deadline, 1));
  QR_TRY(qr_device_write(device, QR_BLOCK_LINK + QR_LINK_ARMED, &armed, 1));
  return qr_device_flush(device);
}

qr_fault_names qr_name_faults(uint32_t faults) {
  static const struct {
    uint32_t fault;
    const char *name;
  } known[] = {{QR_FAULT_DAMAGED, "damaged packet"},
               {QR_FAULT_SEQUENCE, "lost packet"},
               {QR_FAULT_OVERRUN, "overrun"},
               {QR_FAULT_MISFIT, "unexpected packet"},
               {QR_FAULT_DEADLINE, "missed deadline"}};
  qr_fault_names names = {"none"};
  int size = 0;
  for (size_t i = 0; i < sizeof known / sizeof *known; i++) {
    if (!(faults & known[i].fault)) continue;
    size += snprintf(names.text + size, sizeof names.text - (size_t)size, "%s%s", size ? ", " : "",
                     known[i].name);
  }
  return names;
}

qreact_status qr_refuse_loss(const qr_event *event) {
  if (event->kind == QR_EVENT_LOST) {
    return qr_fail(QREACT_ERROR_PROTOCOL, "the device's log overflowed, and %u events were lost",
                   event->value);
  }
  if (event->kind != QR_EVENT_FAULT) return QREACT_OK;
  return qr_fail(QREACT_ERROR_PROTOCOL, "the device reports a fault: %s",
                 qr_name_faults(event->detail).text);
}
