// An error model's correlations, as the hint compiler takes them.
#include <stdlib.h>

#include "base/failure.h"
#include "host/compile/dem/layout.h"
#include "host/compile/graph/hints.h"
#include "host/compile/graph/rows.h"

typedef struct correlations {
  const qr_layout *layout;
  const qr_graph *graph;
  uint32_t (*ends)[QR_MAX_ENGINES];  // of each layer: the position after each engine's part
} correlations;

// An engine whose graph has closed is already in the next shot.
static qreact_status add_end(const correlations *self, size_t round, qr_correlation next,
                             uint32_t edge, uint32_t detector, qr_correlations *found) {
  const qr_layout *layout = self->layout;
  next.engine = layout->engine_of[detector];
  const uint32_t end = self->ends[round][next.engine];
  if (end == self->ends[self->graph->layer_count - 1][next.engine]) return QREACT_OK;
  if (next.back && round + 2 == self->graph->layer_count &&
      layout->engines[next.engine].widest > QR_CROWDED_WORDS)
    return QREACT_OK;
  const uint32_t split = *qr_vertex_of_end(&layout->splits, layout->matching, edge, detector);
  const int length = qr_edge_length(layout, edge);
  const int lane =
      qr_lane_of(self->graph, &self->graph->layers[layout->layer_of[detector]].parts[next.engine],
                 layout->vertex_of[detector] + split,
                 layout->matching->edges[edge].from == detector ? length : -length);
  next.lane = (unsigned)lane;
  next.offset = (int)(layout->positions[detector] + split - end);
  return lane < 0 ? QREACT_OK : qr_array_push(found, next);
}

static qreact_status add_evidence(const correlations *self, uint32_t detector, uint32_t index,
                                  qr_correlations *found) {
  const qr_layout *layout = self->layout;
  const qr_partners *partners = &layout->partners;
  const qr_edge *evidence = &layout->matching->edges[index];
  const uint32_t other =
      evidence->from == detector && evidence->to != QR_BOUNDARY ? evidence->to : evidence->from;
  qr_correlation next = {.vertex = layout->vertex_of[detector],
                         .back = layout->positions[detector] - layout->positions[other],
                         .evidence = evidence->probability};
  const size_t round = layout->layer_of[detector];
  next.from_end =
      self->graph->layers[round].parts[layout->engine_of[detector]].words * QR_WORD_BITS -
      next.vertex;
  for (size_t i = partners->starts[index]; i < partners->starts[index + 1]; i++) {
    const qr_partner partner = partners->partners[i];
    const qr_edge *edge = &layout->matching->edges[partner.edge];
    if (layout->weights[partner.edge] == QR_DROPPED) continue;
    next.error = partner.error;
    next.unhinted = partners->unhinted[partner.edge];
    QR_TRY(add_end(self, round, next, partner.edge, edge->from, found));
    if (edge->to != QR_BOUNDARY) QR_TRY(add_end(self, round, next, partner.edge, edge->to, found));
  }
  return QREACT_OK;
}

// Evidence is complete at its later end.
static qreact_status add_part(const void *context, size_t index, const qr_part *part,
                              qr_correlations *found) {
  const correlations *self = context;
  const qr_layout *layout = self->layout;
  const qr_layer *layer = &self->graph->layers[index];
  for (uint32_t detector = layer->first; detector < layer->first + layer->detectors; detector++) {
    if (layout->engine_of[detector] != part->engine) continue;
    const size_t *starts = &layout->adjacency.starts[detector];
    for (size_t i = starts[0]; i < starts[1]; i++) {
      const uint32_t edge = layout->adjacency.edges[i];
      const int length =
          qr_edge_length(layout, edge) * (layout->matching->edges[edge].to == detector ? 1 : -1);
      const bool ends_here = length > 0 && layout->weights[edge] != QR_DROPPED;
      if (ends_here || layout->partners.heralds[detector])
        QR_TRY(add_evidence(self, detector, edge, found));
    }
  }
  return QREACT_OK;
}

qreact_status qr_make_hints(const qr_layout *layout, qr_graph *graph) {
  if (!layout->partners.starts[layout->matching->edge_count]) return QREACT_OK;
  correlations self = {layout, graph, calloc(graph->layer_count, sizeof *self.ends)};
  if (!self.ends) return qr_out_of_memory();
  for (size_t i = 0; i < graph->layer_count; i++) {
    for (unsigned engine = 0; engine < graph->limits.engines; engine++) {
      self.ends[i][engine] =
          (i ? self.ends[i - 1][engine] : 0) + graph->layers[i].parts[engine].words * QR_WORD_BITS;
    }
  }
  const qreact_status status = qr_compile_hints(graph, add_part, &self);
  free(self.ends);
  for (size_t i = 0; i < graph->layer_count && graph->hints.budget; i++) {
    qr_part *last = &graph->layers[i].parts[graph->limits.engines];
    while (!last->words) last--;
    last->request.ends_round = true;
  }
  return status;
}
