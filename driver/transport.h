// What the driver needs from the way to a device: a byte stream in each direction.
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "qreact/device.h"

typedef struct qr_exchange {
  const uint8_t *out;
  size_t out_size, sent;
  uint8_t *in;
  size_t in_capacity, received;
} qr_exchange;

typedef struct qr_transport {
  // Sends and receives what it can, and sets `sent` and `received`. Waits until a byte has moved
  // either way, or fails with QREACT_ERROR_TIMEOUT.
  qreact_status (*exchange)(void *context, qr_exchange *exchange);
  void (*close)(void *context);
} qr_transport;

// Greets the device and reads its limits. Takes over `context`, and closes it on failure.
qreact_status qr_device_open(const qr_transport *transport, void *context, qreact_device **device);

// The context that `device` was opened with, or NULL if it uses another transport.
void *qr_device_context(const qreact_device *device, const qr_transport *transport);
