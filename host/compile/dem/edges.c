// An error model's edges, as the row compiler takes them.
#include <stdlib.h>

#include "base/failure.h"
#include "host/compile/dem/holes.h"
#include "host/compile/dem/stripes.h"
#include "host/compile/graph/heat.h"
#include "host/compile/graph/rows.h"
#include "host/compile/graph/weights.h"

typedef struct edges {
  const qr_layout *layout;
  const qr_graph *graph;
  unsigned first_observable;
  qr_hole *holes;
  uint8_t *stripes;
  bool plain;  // without the stripes and shut holes
} edges;

static uint8_t labels_of(const edges *self, uint64_t observables) {
  const uint64_t flips = observables >> self->first_observable;
  return self->layout->holds_all ? qr_labels_of((uint32_t)flips) : (uint8_t)flips;
}

// Splitting has made room for every edge.
static void add_detector(const edges *self, uint32_t detector, unsigned first, qr_rows *rows) {
  const qr_layout *layout = self->layout;
  for (unsigned vertex = first; vertex < first + layout->splits.counts[detector]; vertex++) {
    qr_rows_add(rows, vertex, (qr_half_edge){.offset = 1});
    qr_rows_add(rows, vertex + 1, (qr_half_edge){.offset = -1});
  }
  const size_t *starts = &layout->adjacency.starts[detector];
  for (size_t i = starts[0]; i < starts[1]; i++) {
    const uint32_t index = layout->adjacency.edges[i];
    if (layout->weights[index] == QR_DROPPED || qr_is_replaced(layout, self->holes, index))
      continue;
    const qr_edge *edge = &layout->matching->edges[index];
    const int length = qr_edge_length(layout, index);
    qr_rows_add(rows, first + *qr_vertex_of_end(&layout->splits, layout->matching, index, detector),
                (qr_half_edge){edge->from == detector ? length : -length, layout->weights[index],
                               labels_of(self, edge->observables),
                               edge->to != QR_BOUNDARY &&
                                   layout->layer_of[edge->to] != layout->layer_of[edge->from],
                               edge->probability});
  }
  const qr_hole hole = self->holes[detector];
  if (hole.kind == QR_OPEN_HOLE) {
    qr_rows_add(rows, first,
                (qr_half_edge){.observables = labels_of(self, hole.flips), .probability = 0.5});
  } else if (hole.kind == QR_SHUT_HOLE && !self->plain &&
             self->graph->engines[layout->engine_of[detector]].settings[QR_ENGINE_HEAT_STEP]) {
    qr_rows_add_hole(rows, first, labels_of(self, hole.flips));
  }
  if (!self->plain) qr_rows_set_stripe(rows, first, self->stripes[detector]);
}

static qreact_status add_part(const void *context, size_t index, const qr_part *part, qr_rows *rows,
                              unsigned *used) {
  const edges *self = context;
  const qr_layer *layer = &self->graph->layers[index];
  *used = part->vertices;
  for (uint32_t detector = layer->first; detector < layer->first + layer->detectors; detector++) {
    if (self->layout->engine_of[detector] != part->engine) continue;
    if (!self->layout->partners.heralds[detector])
      add_detector(self, detector, self->layout->vertex_of[detector], rows);
  }
  return QREACT_OK;
}

static qreact_status compile(edges *self, bool plain, qr_graph *graph) {
  self->plain = plain;
  graph->paged = false;
  return qr_compile_rows(graph, add_part, self);
}

// Holes and stripes make more rows distinct, which must not be why a graph is paged.
static qreact_status compile_if_roomy(edges *self, bool endless, qr_graph *graph) {
  qr_hole_census censuses[QR_MAX_ENGINES];
  uint32_t doubts[QR_MAX_ENGINES];
  QR_TRY(qr_find_holes(self->layout, endless, self->holes, censuses));
  QR_TRY(qr_find_stripes(self->layout, self->stripes, doubts));
  for (unsigned engine = 0; engine < graph->limits.engines; engine++) {
    const qr_hole_census *census = &censuses[engine];
    qr_choose_heat(census->event_rate, census->width, census->depth,
                   graph->engines[engine].settings);
  }
  QR_TRY(compile(self, false, graph));
  if (graph->paged) QR_TRY(compile(self, true, graph));
  if (graph->paged) QR_TRY(compile(self, false, graph));
  for (unsigned engine = 0; engine < graph->limits.engines && !self->plain; engine++) {
    graph->engines[engine].settings[QR_ENGINE_DOUBT] |= doubts[engine];
  }
  return QREACT_OK;
}

qreact_status qr_make_rows(const qr_layout *layout, unsigned first_observable, bool endless,
                           qr_graph *graph) {
  const size_t room = (size_t)layout->matching->detectors + 1;
  edges self = {.layout = layout,
                .graph = graph,
                .first_observable = first_observable,
                .holes = calloc(room, sizeof *self.holes),
                .stripes = calloc(room, sizeof *self.stripes)};
  const qreact_status status =
      self.holes && self.stripes ? compile_if_roomy(&self, endless, graph) : qr_out_of_memory();
  free(self.holes);
  free(self.stripes);
  return status;
}
