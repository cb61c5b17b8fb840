// What one engine is loaded with: rows of edges, and the settings that steer its growth.
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "qreact_constants.h"

// Words come from the engines' graphs, and from the heralds, whose number follows the last
// engine's.
#define QR_MAX_ENGINES (1 << QR_LAYER_ENGINE_BITS)
#define QR_MAX_WEIGHT ((1u << QR_EDGE_WEIGHT_BITS) - 1)

typedef struct qr_engine_image {
  uint32_t *edges;  // QR_ROW_STRIDE words a row
  unsigned rows;
  uint32_t settings[QR_ENGINE_REGISTERS];
  uint32_t groups[1 << QR_PATCH_BITS];  // for each patch, the group of each label
  // The look-back that pacing should have, or 0 if it is of no use, and that without it.
  unsigned paced_layers, unpaced_horizon;
} qr_engine_image;

// A patch's `groups`, once the label of `observable` stands for it.
static inline uint32_t qr_with_group(uint32_t groups, unsigned observable) {
  const unsigned lsb = observable % QR_LABEL_BITS * QR_GROUPS_BITS;
  return (groups & ~((QR_MAX_GROUPS - 1u) << lsb)) | observable / QR_LABEL_BITS << lsb;
}

// The observables that these labels stand for.
static inline uint32_t qr_observables_of(uint32_t groups, unsigned labels) {
  uint32_t observables = 0;
  for (; labels; labels &= labels - 1) {
    const unsigned label = (unsigned)__builtin_ctz(labels);
    observables |=
        1u << (label + (groups >> label * QR_GROUPS_BITS) % QR_MAX_GROUPS * QR_LABEL_BITS);
  }
  return observables;
}

static inline uint32_t qr_edge_word(int offset, unsigned weight, unsigned observables) {
  return (uint16_t)offset | weight << QR_EDGE_WEIGHT_LSB | 1u << QR_EDGE_PRESENT_BIT |
         observables << QR_EDGE_OBSERVABLES_LSB;
}

// A row's own fields are spread over its lanes, so they must have their edges by now.
static inline void qr_set_row_field(uint32_t *row, unsigned first_lane, unsigned value) {
  for (unsigned lane = first_lane; value; lane++, value >>= 1) {
    row[lane] |= (value & 1) << QR_EDGE_ROW_BIT;
  }
}

static inline unsigned qr_row_field(const uint32_t *row, unsigned first_lane, unsigned bits) {
  unsigned value = 0;
  for (unsigned bit = 0; bit < bits; bit++) {
    value |= (row[first_lane + bit] >> QR_EDGE_ROW_BIT & 1) << bit;
  }
  return value;
}

static inline void qr_set_hole(uint32_t *row, unsigned labels) {
  qr_set_row_field(row, 0, labels | 1u << QR_ROW_HOLE_LANE);
}
static inline bool qr_has_hole(const uint32_t *row) {
  return qr_row_field(row, QR_ROW_HOLE_LANE, 1);
}
static inline unsigned qr_hole_labels(const uint32_t *row) {
  return qr_row_field(row, 0, QR_LABEL_BITS);
}
static inline unsigned qr_stripe_of(const uint32_t *row) {
  return qr_row_field(row, QR_ROW_STRIPE_LANE, QR_STRIPE_BITS);
}

static inline bool qr_edge_present(uint32_t edge) {
  return edge >> QR_EDGE_PRESENT_BIT & 1;
}
static inline int qr_edge_offset(uint32_t edge) {
  return (int16_t)edge;
}
static inline int qr_edge_weight(uint32_t edge) {
  return (int)(edge >> QR_EDGE_WEIGHT_LSB & QR_MAX_WEIGHT);
}
static inline uint8_t qr_edge_observables(uint32_t edge) {
  return (uint8_t)(edge >> QR_EDGE_OBSERVABLES_LSB);
}
