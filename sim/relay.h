// Lets a simulator's peer work with a board, through the host: it is shown the logged choices, and
// must send its syndromes as commands. The loop is then as slow as USB, but the device is the same.
#pragma once

#include "driver/array.h"
#include "driver/events.h"
#include "sim/simulator.h"

// Set the first four fields, and leave the rest zero.
typedef struct qr_relay {
  qreact_device *device;
  qr_sim_peer *peer;
  void *context;
  unsigned quiet_cycles;  // that the peer is shown when the device has nothing more to say

  uint64_t cycle;
  unsigned silences;
  QR_ARRAY(qr_choice) choices;
} qr_relay;

// The peer runs within qr_device_wait(). No command may wait for it, so programs run unblocked.
void qr_relay_attach(qr_relay *relay);

// Accepts one that was never attached.
void qr_relay_detach(qr_relay *relay);
