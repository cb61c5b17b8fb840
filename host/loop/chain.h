// The controller's program for the closed loop of host/lattice/rotations.h.
//
// It follows the rule for a stale magic state, with Z or X standing in for the Y read-out.
// Rotations alternate between the two axes. The choice is the merge's parity as seen through the
// frame, and each read-out flips the frame about its own axis, which the next choice then sees.
#pragma once

#include "driver/device.h"
#include "host/lattice/rotations.h"

// Zeroed to start, but for the first two fields.
typedef struct qr_chain {
  unsigned rotations;  // in a shot; an even number
  bool frozen;         // every choice takes the branch for 0
  unsigned definitions;
  uint64_t
      unread[QR_LOOP_PATCHES];  // for each patch, the register that awaits its read-out, as a set
} qr_chain;

qreact_status qr_chain_send_shot(qr_chain *chain, qreact_device *device);

static inline qr_axis qr_rotation_axis(unsigned rotation) {
  return rotation % 2 ? QR_AXIS_X : QR_AXIS_Z;
}

static inline unsigned qr_axis_basis(qr_axis axis) {
  return axis == QR_AXIS_X ? QR_BASIS_X : QR_BASIS_Z;
}
