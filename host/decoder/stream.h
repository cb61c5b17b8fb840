// Loads a schedule into a device, and words its rounds as commands. feeder.h builds on this.
#pragma once

#include "driver/commands.h"
#include "driver/device.h"
#include "host/graph/schedule.h"

// Resets the device, and loads an image into each engine.
qreact_status qr_load_engines(qreact_device *device, const qr_limits *limits,
                              const qr_engine_image *images);

// The same for a schedule's images. Refuses a schedule that is paged.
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
