// Plays sampled rounds to the engines, by the host's commands: on a device, or on the C model.
#pragma once

#include "driver/events.h"
#include "host/fragments/conductor.h"
#include "host/fragments/graph.h"

// The raw parity is what the faults did, so a bit of an outcome is 1 if the decoder was mistaken.
typedef qreact_status qr_outcome_handler(void *context, qr_outcome outcome);

typedef struct qr_play_options {
  qreact_device *device;  // NULL for the C model
  unsigned period;
  qr_outcome_handler *handler;
  void *context;
} qr_play_options;

// Runs until the conductor has finished. Each CHOOSE takes a random branch.
qreact_status qr_play(const qr_fragment_graph *graph, qr_conductor *conductor,
                      qr_play_options options);
