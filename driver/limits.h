// The sizes of a device's decoder, as the device reports them.
#pragma once

#include "qreact_constants.h"

typedef struct qr_limits {
  unsigned clock_mhz;  // 0 if this configuration is not routed
  unsigned engines, lanes, observables;
  unsigned rows, vertices, nodes, slots;  // for each engine; powers of two
} qr_limits;

// Those of the configuration that this library was built with.
#define QR_BUILT_LIMITS                                                                          \
  {                                                                                              \
    QR_CLOCK_MHZ, QR_ENGINES, QR_LANES, QR_OBSERVABLES, 1u << QR_ROW_BITS, 1u << QR_VERTEX_BITS, \
        1u << QR_NODE_BITS, 1u << QR_SLOT_BITS                                                   \
  }
