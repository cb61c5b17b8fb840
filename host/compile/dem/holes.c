#include "host/compile/dem/holes.h"

#include <stdlib.h>

#include "base/failure.h"
#include "host/compile/graph/horizon.h"

// From here on an edge in time is so light that a cluster outlasts the horizon on a run of them.
static const double TOSS_UP = 0.38;
// A place that the model expects to fire so much more than the mean would often be warm.
static const double MOST_EXCESS = 1.5;

#define NONE UINT32_MAX

// A line is one place in successive layers. It is named by its first detector.
typedef struct place {
  uint32_t hops;  // to the boundary within its layer, or 0
  uint32_t earlier, line;
  uint32_t run;  // of toss-ups along its line, in edges

  uint32_t length;  // these are of the line that it names
  double events;
  bool unfit;
} place;

typedef struct search {
  const qr_layout *layout;
  qr_hole *holes;
  place *places;
  uint32_t *queue;
  size_t queued;
} search;

static bool joins_one_place(const qr_layout *layout, const qr_edge *edge) {
  return edge->to != QR_BOUNDARY &&
         layout->layer_of[edge->to] == layout->layer_of[edge->from] + 1 &&
         layout->vertex_of[edge->to] == layout->vertex_of[edge->from];
}

// Ties go by the observables, so that layers that are alike agree, whatever their weights.
static void reach(search *self, uint32_t detector, uint32_t hops, uint64_t flips) {
  place *own = &self->places[detector];
  if (own->hops && (own->hops < hops || self->holes[detector].flips <= flips)) return;
  if (!own->hops) self->queue[self->queued++] = detector;
  own->hops = hops;
  self->holes[detector].flips = flips;
}

static void find_boundaries(search *self) {
  const qr_layout *layout = self->layout;
  for (size_t i = 0; i < layout->kept.edge_count; i++) {
    const qr_edge *edge = &layout->kept.edges[i];
    if (edge->to == QR_BOUNDARY) reach(self, edge->from, 1, edge->observables);
  }
  for (size_t next = 0; next < self->queued; next++) {
    const uint32_t here = self->queue[next];
    for (size_t i = layout->adjacency.starts[here]; i < layout->adjacency.starts[here + 1]; i++) {
      const uint32_t index = layout->adjacency.edges[i];
      const qr_edge *edge = &layout->matching->edges[index];
      const uint32_t there = qr_far_end(edge, here);
      if (layout->weights[index] == QR_DROPPED || there == QR_BOUNDARY ||
          layout->layer_of[there] != layout->layer_of[here])
        continue;
      reach(self, there, self->places[here].hops + 1, self->holes[here].flips ^ edge->observables);
    }
  }
}

// A leak's events go to the boundary one by one, so all of its line must have the same one.
static void extend_line(search *self, uint32_t detector) {
  const qr_layout *layout = self->layout;
  place *own = &self->places[detector];
  own->earlier = NONE;
  own->line = detector;
  double events = 0;
  bool unfit = !own->hops || layout->splits.counts[detector];
  for (size_t i = layout->adjacency.starts[detector]; i < layout->adjacency.starts[detector + 1];
       i++) {
    const uint32_t index = layout->adjacency.edges[i];
    const qr_edge *edge = &layout->matching->edges[index];
    events += edge->probability;
    if (edge->to != detector || layout->weights[index] == QR_DROPPED ||
        !joins_one_place(layout, edge))
      continue;
    own->earlier = edge->from;
    own->line = self->places[edge->from].line;
    if (edge->probability >= TOSS_UP) own->run = self->places[edge->from].run + 1;
    unfit |= (self->holes[edge->from].flips ^ edge->observables) != self->holes[detector].flips;
  }
  place *line = &self->places[own->line];
  line->length++;
  line->events += events;
  line->unfit |= unfit;
}

// A fold leaves only a few layers of a run that never ends.
static bool outlasts_horizon(const qr_layout *layout, bool endless, uint32_t detector,
                             const place *own, const place *line) {
  const qr_engine_layout *engine = &layout->engines[layout->engine_of[detector]];
  const unsigned ring = (layout->limits.vertices << engine->banking) / QR_WORD_BITS;
  if (!own->run || (!endless && engine->words <= ring)) return false;
  return own->run * engine->widest >= qr_stream_horizon(ring, engine->widest) ||
         (endless && own->run + 2 >= line->length && line->length > QR_FOLD_PERIODS);
}

static void open_holes(const search *self, bool endless) {
  for (uint32_t detector = self->layout->matching->detectors; detector-- > 0;) {
    const place *own = &self->places[detector], *line = &self->places[own->line];
    qr_hole *hole = &self->holes[detector];
    if (!line->unfit && outlasts_horizon(self->layout, endless, detector, own, line))
      hole->kind = QR_OPEN_HOLE;
    if (hole->kind == QR_OPEN_HOLE && own->run) self->holes[own->earlier].kind = QR_OPEN_HOLE;
  }
}

static void take_census(const search *self, unsigned engine, qr_hole_census *census) {
  const qr_layout *layout = self->layout;
  double events = 0, detectors = 0;
  *census = (qr_hole_census){0};
  for (uint32_t detector = 0, width = 0; detector < layout->matching->detectors; detector++) {
    if (layout->starts[detector]) width = 0;
    if (layout->engine_of[detector] != engine) continue;
    if (++width > census->width) census->width = width;
    events += self->places[detector].events;
    detectors++;
  }
  if (detectors) census->event_rate = events / detectors;
  for (uint32_t detector = 0; detector < layout->matching->detectors; detector++) {
    const place *own = &self->places[detector], *line = &self->places[own->line];
    if (layout->engine_of[detector] != engine || self->holes[detector].kind || own->hops < 2 ||
        line->unfit || line->length < 2 ||
        line->events > MOST_EXCESS * census->event_rate * line->length)
      continue;
    self->holes[detector].kind = QR_SHUT_HOLE;
    if (own->hops > census->depth) census->depth = own->hops;
  }
}

qreact_status qr_find_holes(const qr_layout *layout, bool endless, qr_hole *holes,
                            qr_hole_census *censuses) {
  const uint32_t detectors = layout->matching->detectors;
  search self = {layout, holes, calloc((size_t)detectors + 1, sizeof *self.places),
                 calloc((size_t)detectors + 1, sizeof *self.queue), 0};
  const bool allocated = self.places && self.queue;
  if (allocated) {
    find_boundaries(&self);
    for (uint32_t detector = 0; detector < detectors; detector++) extend_line(&self, detector);
    open_holes(&self, endless);
    for (unsigned engine = 0; engine < layout->limits.engines; engine++)
      take_census(&self, engine, &censuses[engine]);
  }
  free(self.places);
  free(self.queue);
  return allocated ? QREACT_OK : qr_out_of_memory();
}

bool qr_is_replaced(const qr_layout *layout, const qr_hole *holes, uint32_t index) {
  const qr_edge *edge = &layout->matching->edges[index];
  return holes[edge->from].kind == QR_OPEN_HOLE &&
         (edge->to == QR_BOUNDARY ||
          (holes[edge->to].kind == QR_OPEN_HOLE && joins_one_place(layout, edge)));
}
