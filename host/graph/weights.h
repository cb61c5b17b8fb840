// Turns probabilities into the device's small integer weights.
#pragma once

#include "host/graph/adjacency.h"

// The weight of the least likely ordinary edge. The levels above it are for outliers.
#define QR_ORDINARY_WEIGHT 31
#define QR_DROPPED 0xff

// Sets each edge's weight. An outlier too heavy for any level is QR_DROPPED if a likelier path
// joins its ends, since no best correction then uses it, and otherwise gets the top level.
qreact_status qr_quantize_weights(const qr_matching_graph *graph, const qr_adjacency *adjacency,
                                  uint8_t *weights);
