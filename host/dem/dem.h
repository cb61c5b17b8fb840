// A detector error model as it was read: a tree of blocks, one for each `repeat`.
// `shift_detectors` is resolved on reading, so detectors and coordinates count from the start of
// their block's iteration, and the order within a block no longer matters.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "driver/array.h"
#include "host/io/text.h"
#include "qreact/dem.h"

enum {
  QR_DEM_MAX_OBSERVABLES = 64,
  QR_DEM_MAX_NESTING = 32,
  QR_DEM_MAX_BLOCKS = 1 << 15,
  QR_DEM_COORDINATES = 3,  // later ones are checked and dropped
};
#define QR_DEM_MAX_INDEX UINT32_MAX               // the number after a D
#define QR_DEM_MAX_DETECTORS (UINT64_C(1) << 48)  // and the most iterations of a `repeat`

// The symptoms between two `^`, with targets that appear twice cancelled.
typedef struct qr_dem_piece {
  uint32_t first_target, target_count;  // in ascending order
  uint64_t observables;
} qr_dem_piece;

typedef struct qr_dem_error {
  double probability;
  uint32_t first_piece, piece_count;
  uint32_t line;
} qr_dem_error;

typedef struct qr_dem_position {
  uint64_t detector;
  double coordinates[QR_DEM_COORDINATES];
} qr_dem_position;

// A `detector` instruction that has coordinates.
typedef struct qr_dem_declaration {
  qr_dem_position position;
  unsigned coordinate_count;
} qr_dem_declaration;

typedef struct qr_dem_repeat {
  qr_dem_position start;
  uint64_t count;
  uint32_t block, line;
} qr_dem_repeat;

typedef struct qr_dem_block {
  QR_ARRAY(qr_dem_error) errors;
  QR_ARRAY(qr_dem_declaration) declarations;
  QR_ARRAY(qr_dem_repeat) repeats;
  qr_dem_position shift;  // of one iteration
  uint64_t detectors;     // one past the highest that an iteration names
  double unrolled_size;   // the pieces, declarations and inner iterations of one iteration
} qr_dem_block;

struct qreact_dem {
  qr_text text;
  QR_ARRAY(qr_dem_block) blocks;  // the whole model first, and each block before those inside it
  QR_ARRAY(qr_dem_piece) pieces;
  QR_ARRAY(uint64_t) targets;
  unsigned observables;
};

// The top-level `repeat` that spans the most detectors.
typedef struct qr_long_repeat {
  uint64_t count;
  uint64_t shift;           // detectors an iteration
  uint64_t first_detector;  // the sum of the shifts before it
  uint64_t reach;           // an iteration names detectors below its start + reach
  uint32_t block;
} qr_long_repeat;

// Returns false if no top-level `repeat` shifts detectors.
bool qr_dem_long_repeat(const qreact_dem *dem, qr_long_repeat *repeat);

// A copy in which that `repeat`, if there is one, runs `count` times. Its text is the original's.
qreact_status qr_dem_cut(const qreact_dem *dem, uint64_t count, qreact_dem **cut);

// XORs the symptoms of `error`, in an iteration that starts at detector `start`, into a shot.
void qr_dem_apply(const qreact_dem *dem, const qr_dem_error *error, uint64_t start,
                  uint8_t *detections, uint64_t *observables);
