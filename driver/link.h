// The host's part in the direct link: it arms it, and hears of its faults.
#pragma once

#include "driver/device.h"

#define QR_NO_DEADLINE UINT32_MAX

// From now until the next reset, packets come from the pins, choices go out on them, and the
// device never waits for the host. Load graph, tables and program first. A choice that takes more
// than `deadline` cycles is marked invalid.
qreact_status qr_link_arm(qreact_device *device, uint32_t deadline);

// Names a set of QR_FAULT_* bits: "none", or such as "damaged packet, overrun".
typedef struct qr_fault_names {
  char text[96];
} qr_fault_names;
qr_fault_names qr_name_faults(uint32_t faults);

// For runs that need every event: fails for one that reports a fault or an overflow of the log.
qreact_status qr_refuse_loss(const qr_event *event);
