// A graph with each detector placed in an engine and a layer: what rows and settings are made from.
#pragma once

#include "host/graph/schedule.h"
#include "host/graph/weights.h"

typedef struct qr_layout {
  const qr_matching_graph *graph;
  qr_adjacency adjacency;
  uint8_t *weights;    // of each edge
  uint8_t *engine_of;  // the rest are of each detector
  bool *starts;        // it is the first of its layer
  uint32_t *layer_of;
  uint32_t *positions;  // in its engine's stream, where each layer is padded to whole words
} qr_layout;

// Free the layout whether or not this succeeds.
qreact_status qr_layout_build(const qr_matching_graph *graph, unsigned engines, qr_layout *layout);
void qr_layout_free(qr_layout *layout);

// Fills the engines' rows, and points each layer's parts at theirs. Equal parts share rows.
qreact_status qr_make_rows(const qr_layout *layout, unsigned first_observable,
                           qr_schedule *schedule);

// Chooses the engines' settings, once the schedule has its layers. With `loops` a shot will have
// more layers than those.
qreact_status qr_choose_settings(const qr_layout *layout, bool loops, bool warn,
                                 qr_schedule *schedule);
