// Loads a schedule into a device, and streams shots to it. feeder.h builds on this.
#pragma once

#include "driver/commands.h"
#include "driver/device.h"
#include "host/graph/schedule.h"

// Resets the device first. Refuses a schedule that is paged.
qreact_status qr_load_schedule(qreact_device *device, const qr_schedule *schedule);

// One turn of a layer.
typedef struct qr_round {
  const uint32_t *words;
  const unsigned *rows;  // the device's row for each word, or NULL if they are the schedule's
  unsigned period;
  const qr_readout *readout;
  bool asked[QR_MAX_ENGINES];  // for its corrections so far, although it stays open
} qr_round;

enum { QR_MAX_ROUND_COMMANDS = 2 + QR_MAX_ENGINES + 2 * QR_MAX_LAYER_WORDS };

// Returns the number of words written.
size_t qr_round_commands(const qr_schedule *schedule, const qr_layer *layer, const qr_round *round,
                         uint32_t *commands);

// Queues a layer's words, as qr_layer_gather() makes them, to go in `period` cycles after the last
// layer or, with 0, at once. `readout` is for a shot's last layer, and otherwise NULL.
qreact_status qr_stream_layer(qreact_device *device, const qr_schedule *schedule,
                              const qr_layer *layer, const uint32_t *words, unsigned period,
                              const qr_readout *readout);

// Queues a shot (b8 layout). Its outcome comes back as a QR_EVENT_OUTCOME.
qreact_status qr_stream_shot(qreact_device *device, const qr_schedule *schedule,
                             const uint8_t *detections, unsigned period, qr_readout readout);
