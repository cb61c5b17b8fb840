#include "host/graph/twins.h"

#include <inttypes.h>
#include <stdlib.h>

#include "driver/engine_image.h"
#include "driver/failure.h"
#include "host/graph/weights.h"

enum { LINKS = 2 };  // lanes that a vertex inside a chain gives to its neighbours

qreact_status qr_find_twins(const qr_matching_graph *graph, const qr_adjacency *adjacency,
                            const uint8_t *weights, unsigned lanes, qr_twins *twins) {
  twins->counts = calloc((size_t)graph->detectors + 1, sizeof *twins->counts);
  twins->seats = calloc(2 * graph->edge_count + 1, sizeof *twins->seats);
  if (!twins->counts || !twins->seats) return qr_out_of_memory();

  for (uint32_t detector = 0; detector < graph->detectors; detector++) {
    const uint32_t *edges = &adjacency->edges[adjacency->starts[detector]];
    const size_t count = adjacency->starts[detector + 1] - adjacency->starts[detector];
    uint32_t kept = 0;
    for (size_t i = 0; i < count; i++) kept += weights[edges[i]] != QR_DROPPED;
    if (kept <= lanes) continue;
    if (lanes <= LINKS) {
      return qr_fail(QREACT_ERROR_LIMIT,
                     "D%" PRIu32 " has %" PRIu32
                     " edges, and the device holds %u for each detector",
                     detector, kept, lanes);
    }
    // Either end of the chain has room for one edge more.
    const uint32_t last = twins->counts[detector] = (kept - LINKS - 1) / (lanes - LINKS);
    uint32_t rank = 0;
    for (unsigned weight = 0; weight <= QR_MAX_WEIGHT; weight++) {
      for (size_t i = 0; i < count; i++) {
        if (weights[edges[i]] != weight) continue;
        const uint32_t seat = rank ? (rank - 1) / (lanes - LINKS) : 0;
        *qr_seat(twins, graph, edges[i], detector) = seat < last ? seat : last;
        rank++;
      }
    }
  }
  return QREACT_OK;
}

void qr_twins_free(qr_twins *twins) {
  free(twins->counts);
  free(twins->seats);
}
