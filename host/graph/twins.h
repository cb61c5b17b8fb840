// A detector with more edges than a row holds becomes a chain of vertices, joined by edges of no
// weight. The first takes its detection events and its lightest edges; its twins never fire.
#pragma once

#include "host/graph/adjacency.h"

typedef struct qr_twins {
  uint32_t *counts;  // of each detector: its vertices but the first
  uint32_t *seats;   // of each edge, at `from` and then at `to`: which vertex holds that end
} qr_twins;

// Free the twins whether or not this succeeds.
qreact_status qr_find_twins(const qr_matching_graph *graph, const qr_adjacency *adjacency,
                            const uint8_t *weights, unsigned lanes, qr_twins *twins);
void qr_twins_free(qr_twins *twins);

static inline uint32_t *qr_seat(const qr_twins *twins, const qr_matching_graph *graph,
                                uint32_t edge, uint32_t detector) {
  return &twins->seats[2 * (size_t)edge + (graph->edges[edge].from != detector)];
}
