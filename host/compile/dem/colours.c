// Banks the ring of an engine whose layers are too wide for it. Layers that are alike within
// themselves get the same colours, so they still share their rows, whatever their weights.
#include <stdlib.h>
#include <string.h>

#include "base/failure.h"
#include "base/random.h"
#include "host/compile/dem/layout.h"
#include "host/compile/graph/banks.h"
#include "host/compile/graph/horizon.h"

enum { MOST_KINDS = 64 };

typedef struct kind_of_layer {
  uint64_t hash;
  uint32_t size, first_place;
} kind_of_layer;

typedef struct colouring {
  qr_layout *layout;
  unsigned engine;
  uint32_t *place_of;  // of each detector: what it has in common with those of layers alike
  uint32_t places;
  kind_of_layer kinds[MOST_KINDS];
  unsigned kind_count;
  QR_ARRAY(qr_neighbours) rows;
  size_t *latest_rows;  // of each place: one more than its index, or 0
  uint8_t *colours;
} colouring;

static qr_neighbours neighbours_of(const qr_layout *layout, uint32_t detector) {
  qr_neighbours found = {0};
  const size_t *starts = &layout->adjacency.starts[detector];
  for (size_t i = starts[0]; i < starts[1]; i++) {
    const qr_edge *edge = &layout->matching->edges[layout->adjacency.edges[i]];
    if (layout->weights[layout->adjacency.edges[i]] == QR_DROPPED || edge->to == QR_BOUNDARY)
      continue;
    found.vertices[found.count++] = edge->from == detector ? edge->to : edge->from;
  }
  return found;
}

// The vertices of a split detector must lie side by side, and so can have no colours.
static bool find_places(colouring *self, uint32_t first, uint32_t end) {
  const qr_layout *layout = self->layout;
  kind_of_layer own = {.first_place = self->places};
  for (uint32_t detector = first; detector < end; detector++) {
    if (layout->engine_of[detector] != self->engine) continue;
    if (layout->splits.counts[detector]) return false;
    const uint32_t place = self->place_of[detector] = layout->vertex_of[detector];
    if (place >= own.size) own.size = place + 1;
    const qr_neighbours row = neighbours_of(layout, detector);
    for (const uint32_t *other = row.vertices; other < row.vertices + row.count; other++) {
      if (*other < first || *other > detector) continue;
      own.hash += qr_hash_words((uint32_t[]){place, self->place_of[*other]}, 2);
    }
  }
  const kind_of_layer *kind = self->kinds, *const last = self->kinds + self->kind_count;
  while (kind < last && (kind->hash != own.hash || kind->size != own.size)) kind++;
  if (kind == last) {
    if (self->kind_count == MOST_KINDS) return false;
    self->kinds[self->kind_count++] = own;
    self->places += own.size;
  }
  for (uint32_t detector = first; detector < end; detector++) {
    if (layout->engine_of[detector] == self->engine) self->place_of[detector] += kind->first_place;
  }
  return true;
}

static qreact_status list_rows(colouring *self) {
  const qr_layout *layout = self->layout;
  for (uint32_t detector = 0; detector < layout->matching->detectors; detector++) {
    if (layout->engine_of[detector] != self->engine) continue;
    qr_neighbours row = neighbours_of(layout, detector);
    for (uint32_t i = 0; i < row.count; i++) row.vertices[i] = self->place_of[row.vertices[i]];
    size_t *latest = &self->latest_rows[self->place_of[detector]];
    if (*latest && !memcmp(&self->rows.items[*latest - 1], &row, sizeof row)) continue;
    QR_TRY(qr_array_push(&self->rows, row));
    *latest = self->rows.count;
  }
  return QREACT_OK;
}

static qreact_status colour(colouring *self, unsigned wanted) {
  qr_layout *layout = self->layout;
  const uint32_t detectors = layout->matching->detectors;
  for (uint32_t first = 0; first < detectors; first = qr_layer_end(layout, first)) {
    if (!find_places(self, first, qr_layer_end(layout, first))) return QREACT_OK;
  }
  self->latest_rows = calloc((size_t)self->places + 1, sizeof *self->latest_rows);
  self->colours = malloc((size_t)self->places + 1);
  if (!self->latest_rows || !self->colours) return qr_out_of_memory();
  QR_TRY(list_rows(self));
  bool found = false;
  for (; wanted && !found; wanted--) {
    QR_TRY(qr_find_colours(self->rows.items, self->rows.count, self->places, wanted, self->colours,
                           &found));
    if (found) layout->engines[self->engine].banking = wanted;
  }
  for (uint32_t detector = 0; detector < detectors && found; detector++) {
    if (layout->engine_of[detector] == self->engine)
      layout->colour_of[detector] = self->colours[self->place_of[detector]];
  }
  return QREACT_OK;
}

qreact_status qr_choose_banks(qr_layout *layout, bool endless) {
  for (unsigned engine = 0; engine < layout->limits.engines; engine++) {
    qr_engine_layout *own = &layout->engines[engine];
    const uint64_t words = endless ? UINT64_MAX : own->words;
    unsigned wanted = qr_wanted_banking(&layout->limits, own->widest, QR_UNLAPPED_LAYERS, words);
    // Whatever the noise, since a recalibration must find the detectors in the same places.
    own->banks_for_pace = !wanted;
    if (!wanted)
      wanted = qr_wanted_banking(&layout->limits, own->widest, QR_FEWEST_PACED_LAYERS, words);
    if (!wanted) continue;
    colouring self = {.layout = layout,
                      .engine = engine,
                      .place_of = calloc(layout->matching->detectors, sizeof *self.place_of)};
    const qreact_status status = self.place_of ? colour(&self, wanted) : qr_out_of_memory();
    free(self.place_of);
    free(self.rows.items);
    free(self.latest_rows);
    free(self.colours);
    QR_TRY(status);
    if (own->banking) qr_place_detectors(layout);
    // Six colours leave no two rows of a patch alike, so they must be so from patch to patch.
    own->keeps_columns = own->banking > 1;
    if (own->keeps_columns) qr_place_detectors(layout);
  }
  return QREACT_OK;
}
