// How far back an engine remembers.
#pragma once

#include <stdint.h>

#include "qreact/device.h"
#include "qreact_constants.h"

// Layers that the horizon spans.
enum {
  QR_FEWEST_LAYERS = 3,         // to be usable
  QR_AMPLE_LAYERS = 7,          // to cost little accuracy up to d = 7 or so; fewer get a warning
  QR_UNLAPPED_LAYERS = 10,      // with this many, lapping is not worth its price
  QR_LAPPED_LAYERS = 12,        // to aim for otherwise
  QR_FEWEST_PACED_LAYERS = 15,  // paced clusters last longer, and with fewer would lose partners
  QR_PACED_LAYERS = 20,
};

// A node lives for one horizon, and its vertex may be one horizon old when it is made. With this
// horizon the ring never laps that vertex, even while the next layer comes in. All are in words.
static inline unsigned qr_unlapped_horizon(unsigned ring, unsigned widest_layer) {
  return widest_layer < ring ? (ring - widest_layer) / 2 : 0;
}

// A lapped node has no edges, which costs far less accuracy than a horizon of few layers
// does. So wide layers get a longer one.
static inline unsigned qr_stream_horizon(unsigned ring, unsigned widest_layer) {
  const unsigned unlapped = qr_unlapped_horizon(ring, widest_layer);
  const unsigned wanted = QR_LAPPED_LAYERS * widest_layer;
  if (unlapped >= QR_UNLAPPED_LAYERS * widest_layer || unlapped < QR_FEWEST_LAYERS * widest_layer)
    return unlapped;
  return wanted < ring - widest_layer ? wanted : ring - widest_layer;
}

// The least banking that gives a horizon of so many layers, or holds `words` of them whole.
static inline unsigned qr_wanted_banking(const qreact_limits *limits, unsigned widest_layer,
                                         unsigned layers, uint64_t words) {
  unsigned banking = 0;
  for (unsigned ring = limits->vertices / QR_WORD_BITS;
       banking < limits->banking && ring < words && ring < (layers + 1) * widest_layer; ring *= 2) {
    banking++;
  }
  return banking;
}
