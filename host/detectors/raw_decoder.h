// Decodes whole shots of raw measurements on a device, which forms the detectors itself.
#pragma once

#include "host/circuit/circuit.h"
#include "qreact/device.h"

typedef struct qr_raw_decoder qr_raw_decoder;

// It must be the device's only user, and the circuit must outlive it. `dem` need not.
qreact_status qr_raw_decoder_create(const qreact_dem *dem, const qr_circuit *circuit,
                                    qreact_device *device, qr_raw_decoder **decoder);

typedef struct qr_raw_batch {
  size_t shots;
  const uint8_t *inputs;  // each shot's, padded to whole bytes
  uint64_t *outcomes;     // the observables' measured flips, corrected: 0 where nothing went wrong
  uint8_t *flags;
  uint8_t *detections;  // as the device formed them, in the b8 layout; may be NULL
} qr_raw_batch;

qreact_status qr_raw_decoder_decode(qr_raw_decoder *decoder, const qr_raw_batch *batch);

// Accepts NULL.
void qr_raw_decoder_free(qr_raw_decoder *decoder);
