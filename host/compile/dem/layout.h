// A graph with each detector placed in an engine and a layer: what rows and settings are made from.
#pragma once

#include "host/compile/dem/fold.h"
#include "host/compile/dem/partners.h"
#include "host/compile/dem/split.h"
#include "host/compile/graph/graph.h"
#include "host/compile/graph/weights.h"

typedef struct qr_engine_layout {
  unsigned banking;
  bool banks_for_pace;  // and otherwise has no need to
  unsigned patches;     // each has whole words of a layer to itself
  uint32_t observables[1 << QR_PATCH_BITS], last_layers[1 << QR_PATCH_BITS];
  uint32_t columns[1 << QR_PATCH_BITS];  // the most vertices that each has in a layer
  bool keeps_columns;                    // so wide in every layer, even where it has none
  uint64_t words;                        // in all the layers
  unsigned widest;                       // layer, in words
} qr_engine_layout;

// An engine with wider layers than this, in words, is busy for most of a microsecond. A read-out
// would find it still at work on the round before, so that round neither gives nor waits for edges'
// hints.
enum { QR_CROWDED_WORDS = 8 };

typedef struct qr_layout {
  const qr_matching_graph *matching;
  qr_matching_graph kept;  // the same, but for the edges that are dropped
  bool timed;              // the coordinates say that the detectors are in time order
  qr_adjacency adjacency;
  qr_partners partners;
  qr_splits splits;
  uint8_t *weights;    // of each edge
  uint8_t *engine_of;  // the rest are of each detector
  bool *starts;        // it is the first of its layer
  uint32_t *layer_of;
  uint8_t *patch_of;
  uint8_t *colour_of;
  uint32_t *vertex_of;  // in its engine's part of the layer
  uint32_t *positions;  // in its engine's stream, where each layer is padded to whole words

  qreact_limits limits;
  qr_engine_layout engines[QR_MAX_ENGINES];
  bool reorders_readout;
  bool holds_all;  // the observables are too many for one group, but need only one pass
} qr_layout;

// Free the layout even after a failure.
qreact_status qr_layout_build(const qr_matching_graph *matching, const qr_folds *folds,
                              const qreact_limits *limits, bool correlates, qr_layout *layout);
void qr_layout_free(qr_layout *layout);

// Makes the layout repeat wherever `folds` say that the graph does.
qreact_status qr_layout_repeat(const qr_folds *folds, qr_layout *layout);

// The steps of placing the detectors, once they have their layers. The first sets their vertices
// and positions, and the engines' words, from the patches and colours so far.
void qr_place_detectors(qr_layout *layout);
qreact_status qr_choose_patches(qr_layout *layout);
qreact_status qr_choose_banks(qr_layout *layout, bool endless);

// One past the last detector of the layer that has this one.
static inline uint32_t qr_layer_end(const qr_layout *layout, uint32_t detector) {
  do {
    detector++;
  } while (detector < layout->matching->detectors && !layout->starts[detector]);
  return detector;
}

// How many positions an edge spans, or 0 if it leads to the boundary.
int qr_edge_length(const qr_layout *layout, uint32_t edge);

// Fills the engines' rows, and points each layer's parts at theirs. Equal parts share rows.
qreact_status qr_make_rows(const qr_layout *layout, unsigned first_observable, bool endless,
                           qr_graph *graph);

// Adds the hints to those rows.
qreact_status qr_make_hints(const qr_layout *layout, qr_graph *graph);

// Chooses the engines' horizons, once the graph has its layers, rows and loops.
qreact_status qr_choose_horizons(const qr_layout *layout, bool warn, qr_graph *graph);
