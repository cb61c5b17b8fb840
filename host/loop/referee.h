// Follows the closed loop from the device's log, and judges each shot.
//
// The data starts in |0>. A rotation whose choice is 1 measures it along the rotation's axis, and
// otherwise leaves it alone. So it is always in a known eigenstate of Z or X, and some measurements
// can be foretold: one along the axis that is known, and the closing read-out. A shot's check is
// the XOR of how each of those differs from what was foretold, and its right answer is 0.
#pragma once

#include "driver/events.h"
#include "host/bench/histogram.h"
#include "host/loop/chain.h"

enum { QR_REFEREE_QUEUE = 16 };

// An outcome or a choice, with the cycle in which it passed the core's ports.
typedef struct qr_sighting {
  uint8_t value, flags;
  uint32_t reaction;  // a choice's, by the device's own counter
  uint64_t cycle;
} qr_sighting;

typedef struct qr_sightings {
  uint64_t added, taken;
  qr_sighting items[QR_REFEREE_QUEUE];
} qr_sightings;

typedef struct qr_shot_state {
  unsigned rotation;
  bool frame[2];  // for each axis, whether the frame anticommutes with it
  qr_axis known;
  bool value, check, flagged;
  uint64_t last_readout;  // its cycle
} qr_shot_state;

// Zeroed to start, but for the first field.
typedef struct qr_referee {
  const qr_rotation_chain *chain;
  qr_sightings outcomes[QR_DATA_TAG + 1], choices[QR_LOOP_PATCHES];
  qr_shot_state shot;

  uint64_t shots, failures, flagged;
  uint64_t measuring;      // rotations whose choice was 1
  uint64_t after_readout;  // choices that waited for a closing patch, and not for a merge's parity
  qr_histogram reaction;   // in cycles
} qr_referee;

// Both fail if the device chose, or timed a choice, otherwise than the referee.
qreact_status qr_referee_outcome(qr_referee *referee, qr_outcome outcome, uint64_t cycle);
qreact_status qr_referee_choice(qr_referee *referee, qr_choice choice, uint64_t cycle);
