// Compiles the engines' rows, whatever the edges come from. Offsets are relative, so parts that are
// alike share their rows.
#pragma once

#include "host/compile/graph/graph.h"

// An edge as one of its ends sees it.
typedef struct qr_half_edge {
  int offset;  // 0 leads to the boundary
  uint8_t weight, observables;
  bool between_layers;
  double probability;
} qr_half_edge;

// The rows of one part, while they are being filled.
typedef struct qr_rows qr_rows;

// Returns false if the row is full.
bool qr_rows_add(qr_rows *rows, unsigned vertex, qr_half_edge edge);

// Makes a vertex a stand-in for the boundary.
void qr_rows_ground(qr_rows *rows, unsigned vertex);

// These come after a vertex's edges.
void qr_rows_add_hole(qr_rows *rows, unsigned vertex, uint8_t observables);
void qr_rows_set_stripe(qr_rows *rows, unsigned vertex, unsigned stripe);

// Adds a part's edges. It lowers `*used` if the vertices from there on are never read.
typedef qreact_status qr_edge_source(const void *context, size_t layer, const qr_part *part,
                                     qr_rows *rows, unsigned *used);

// For a graph that has its layers, with their parts in the order of the engines. Sets each part's
// row, and all of the engines' settings but the horizon.
qreact_status qr_compile_rows(qr_graph *graph, qr_edge_source *source, const void *context);

// Sets the hint word of each of a part's rows, which lie QR_ROW_STRIDE apart.
typedef qreact_status qr_hint_word_source(void *context, size_t layer, const qr_part *part,
                                          uint32_t *words);

// Parts then share their rows only if those words are alike too.
qreact_status qr_set_hint_words(qr_graph *graph, qr_hint_word_source *source, void *context);

// Where a vertex has its edge with this offset, or -1.
int qr_lane_of(const qr_graph *graph, const qr_part *part, unsigned vertex, int offset);
