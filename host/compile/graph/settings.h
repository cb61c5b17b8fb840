// Derives an engine's settings from a census of its rows (docs/decoder.md).
#pragma once

#include "driver/engine_image.h"

// The most that a patch has, and expects, in a layer.
typedef struct qr_patch_census {
  unsigned detectors;
  double events;
} qr_patch_census;

// Zeroed to start.
typedef struct qr_census {
  // How many detectors have each weight as that of their lightest edge, and of their lightest
  // between layers.
  uint64_t lightest[QR_MAX_WEIGHT + 1], lightest_between[QR_MAX_WEIGHT + 1];
  unsigned degree;      // the most edges in a row
  uint8_t observables;  // that some edge flips
  qr_patch_census patches[1 << QR_PATCH_BITS];
} qr_census;

// Sets all but the horizon and the pace, and says what look-back pacing should have.
void qr_choose_settings(const qr_census *census, unsigned nodes, qr_engine_image *image);
