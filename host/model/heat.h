// The C model of rtl/decoder/qreact_heat.sv. Cooling a column only raises its floor, so quiet words
// cost next to nothing.
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "qreact_constants.h"

enum {
  QR_WARM = 2 << (QR_HEAT_BITS - 2),
  QR_HOT = 3 << (QR_HEAT_BITS - 2),
  QR_MOST_COLUMNS = 128,
};

typedef struct qr_cooling {
  uint32_t owed, cools;  // the second in this layer
} qr_cooling;

// Zeroed to start, but for `columns`.
typedef struct qr_heat {
  unsigned columns;
  qr_cooling cooling;
  bool any_warm;  // ever, in this graph
  uint64_t floor;
  uint64_t cooled[QR_MOST_COLUMNS];                // a column's floor is so much higher
  uint64_t levels[QR_MOST_COLUMNS][QR_WORD_BITS];  // a place's heat is what lies above its floor
} qr_heat;

// A layer cools if a whole step is owed as it begins.
static inline void qr_heat_take_word(qr_heat *heat, qr_cooling *now, unsigned column) {
  now->cools = column ? now->cools : now->owed >> QR_COOLING_BITS;
  now->owed = column ? now->owed : now->owed % (1u << QR_COOLING_BITS);
  if (column < heat->columns) heat->cooled[column] += now->cools;
}

static inline unsigned qr_heat_at(const qr_heat *heat, unsigned column, unsigned bit) {
  if (column >= heat->columns) return 0;
  const uint64_t level = heat->levels[column][bit], floor = heat->floor + heat->cooled[column];
  return level > floor ? (unsigned)(level - floor) : 0;
}

static inline void qr_heat_take_event(qr_heat *heat, unsigned column, unsigned bit, unsigned step,
                                      unsigned cooling) {
  const uint32_t most = (2u << QR_COOLING_BITS) - 1;
  const uint32_t owed = heat->cooling.owed + cooling;
  heat->cooling.owed = owed < most ? owed : most;
  const unsigned before = qr_heat_at(heat, column, bit);
  if (column >= heat->columns || before >= QR_HOT) return;
  heat->levels[column][bit] = heat->floor + heat->cooled[column] + before + step;
  heat->any_warm |= before + step >= QR_WARM;
}

static inline void qr_heat_restart(qr_heat *heat) {
  heat->floor += 1 << QR_HEAT_BITS;
  heat->cooling = (qr_cooling){0, 0};
  heat->any_warm = false;
}
