// Shares an engine's connected components among its patches. A patch has its own meaning for each
// label, so more than one group of observables can be followed at once. And it is sealed in its own
// last layer, so a graph that ends early leaves nothing for the read-out.
#include <stdlib.h>
#include <string.h>

#include "base/failure.h"
#include "host/compile/dem/layout.h"
#include "host/compile/graph/components.h"
#include "host/compile/graph/horizon.h"

typedef struct component {
  uint32_t observables, last_layer;
  uint8_t engine, patch;
} component;

typedef struct sharing {
  qr_layout *layout;
  uint32_t *component_of, count;
  component *components;
} sharing;

static bool has_distinct_labels(uint32_t observables) {
  return __builtin_popcount(qr_labels_of(observables)) == __builtin_popcount(observables);
}

static unsigned widest_part(const qr_layout *layout) {
  unsigned widest = 0;
  for (unsigned engine = 0; engine < layout->limits.engines; engine++) {
    if (layout->engines[engine].widest > widest) widest = layout->engines[engine].widest;
  }
  return widest;
}

// A code's two graphs share errors, and are measured together. An engine that had both would have
// to finish one just before the other's read-out, and in a very wide layer the detector former
// lacks the steps to hold its words back. So if all components are such pairs, each of two engines
// gets the same graph of every code.
static void part_pairs(const sharing *self) {
  enum { MOST = 2 << QR_PATCH_BITS };
  qr_layout *layout = self->layout;
  if (self->count > MOST || layout->limits.engines != 2 || widest_part(layout) <= QR_CROWDED_WORDS)
    return;
  const qr_matching_graph *graph = &layout->kept;
  uint64_t partners[MOST] = {0};
  for (size_t i = 0; i < graph->joint_pieces.count; i++) {
    const qr_joint_piece *piece = &graph->joint_pieces.items[i];
    if (!piece->later) continue;
    const uint32_t a = self->component_of[piece[0].from], b = self->component_of[piece[1].from];
    partners[a] |= (uint64_t)(a != b) << b;
    partners[b] |= (uint64_t)(a != b) << a;
  }
  for (uint32_t i = 0; i < self->count; i++) {
    if (__builtin_popcountll(partners[i]) != 1) return;
  }
  for (uint32_t detector = 0; detector < graph->detectors; detector++) {
    const uint32_t own = self->component_of[detector];
    if (!layout->partners.heralds[detector]) layout->engine_of[detector] = !(partners[own] >> own);
  }
  qr_place_detectors(layout);
}

static void describe_components(sharing *self, bool with_observables) {
  const qr_layout *layout = self->layout;
  for (uint32_t detector = 0; detector < layout->kept.detectors; detector++) {
    component *own = &self->components[self->component_of[detector]];
    own->engine = layout->engine_of[detector];
    own->last_layer = layout->layer_of[detector];
  }
  for (size_t i = 0; i < layout->kept.edge_count && with_observables; i++) {
    const qr_edge *edge = &layout->kept.edges[i];
    self->components[self->component_of[edge->from]].observables |= (uint32_t)edge->observables;
  }
}

static void use_one_patch(qr_layout *layout) {
  memset(layout->patch_of, 0, layout->kept.detectors);
  for (unsigned engine = 0; engine < QR_MAX_ENGINES; engine++) {
    layout->engines[engine] = (qr_engine_layout){.patches = 1, .last_layers = {UINT32_MAX}};
  }
  qr_place_detectors(layout);
}

// With `merges`, components that end together share a patch, as far as their labels allow.
static bool share(sharing *self, bool merges) {
  qr_layout *layout = self->layout;
  for (unsigned engine = 0; engine < layout->limits.engines; engine++) {
    layout->engines[engine] = (qr_engine_layout){0};
  }
  for (component *next = self->components; next < self->components + self->count; next++) {
    if (next->engine == layout->limits.engines) continue;
    qr_engine_layout *own = &layout->engines[next->engine];
    unsigned patch = merges ? 0 : own->patches;
    while (patch < own->patches &&
           (own->last_layers[patch] != next->last_layer ||
            !has_distinct_labels(own->observables[patch] | next->observables))) {
      patch++;
    }
    if (patch == layout->limits.patches || !has_distinct_labels(next->observables)) return false;
    own->patches += patch == own->patches;
    own->observables[patch] |= next->observables;
    own->last_layers[patch] = next->last_layer;
    next->patch = (uint8_t)patch;
  }
  for (uint32_t detector = 0; detector < layout->kept.detectors; detector++) {
    layout->patch_of[detector] = self->components[self->component_of[detector]].patch;
  }
  qr_place_detectors(layout);
  return true;
}

// Padding must not cost a model its place in the ring, unless it needs banks anyway.
static void choose(sharing *self) {
  qr_layout *layout = self->layout;
  const unsigned ring = layout->limits.vertices / QR_WORD_BITS;
  const unsigned packed = widest_part(layout), unbanked = ring / (2 * QR_FEWEST_LAYERS + 1);
  const unsigned harmless = packed > unbanked ? packed + packed / 3 : packed;
  const bool needs_groups = layout->kept.observables > QR_LABEL_BITS &&
                            layout->kept.observables <= layout->limits.observables;
  describe_components(self, needs_groups);
  layout->holds_all = needs_groups;
  if (share(self, false) && widest_part(layout) <= harmless) return;
  if (needs_groups && share(self, true) && (widest_part(layout) <= unbanked || packed > unbanked))
    return;
  layout->holds_all = false;
  use_one_patch(layout);
}

qreact_status qr_choose_patches(qr_layout *layout) {
  use_one_patch(layout);
  sharing self = {layout, calloc((size_t)layout->kept.detectors + 1, sizeof(uint32_t)), 0, NULL};
  if (!self.component_of) return qr_out_of_memory();
  self.count = qr_number_components(&layout->kept, self.component_of);
  part_pairs(&self);
  self.components = calloc((size_t)self.count + 1, sizeof *self.components);
  const bool allocated = self.components;
  if (allocated) choose(&self);
  free(self.components);
  free(self.component_of);
  return allocated ? QREACT_OK : qr_out_of_memory();
}
