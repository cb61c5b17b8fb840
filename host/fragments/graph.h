// Fragments compiled for the engines. Every patch keeps a column of words in every layer, so an
// edge's offset never depends on what the other patches do. A stage's rows depend only on its round
// and the one before: edges always lead on to the detectors that a round begins, and one that the
// next round does not close becomes a stand-in for the boundary. So rows never wait for a choice.
#pragma once

#include "driver/commands.h"
#include "driver/device.h"
#include "driver/engine_image.h"
#include "host/fragments/faults.h"
#include "host/fragments/stages.h"

enum { QR_MAX_COLUMN_WORDS = 32 };  // of all the patches together, in one engine

typedef struct qr_column {
  unsigned first_word, words, places;
} qr_column;

typedef struct qr_seat {
  unsigned engine;
  unsigned bit;  // within the engine's layer
} qr_seat;

// A stage's words for one engine.
typedef struct qr_share {
  unsigned engine, row;
  bool ends_layer;
  qr_request request;
} qr_share;

typedef struct qr_stage_shares {
  qr_share shares[QR_MAX_ENGINES];  // in the order in which they are sent
} qr_stage_shares;

typedef struct qr_fragment_graph {
  const qr_fragments *file;
  const qr_stages *stages;
  qr_limits limits;
  qr_faults faults;

  qr_seat *seats;  // of each place
  qr_column columns[QR_MAX_PATCHES][QR_MAX_ENGINES];
  unsigned layer_words[QR_MAX_ENGINES];
  uint8_t observables[QR_MAX_ENGINES];  // those that its edges flip

  qr_engine_image engines[QR_MAX_ENGINES];
  qr_stage_shares *of_stage;
} qr_fragment_graph;

// Runs Stim. `stages` must outlive the graph. Free it even after a failure.
qreact_status qr_fragment_graph_compile(const qr_stages *stages, const qr_limits *limits,
                                        qr_fragment_graph *graph);
void qr_fragment_graph_free(qr_fragment_graph *graph);

// Resets the device first.
qreact_status qr_fragment_graph_load(const qr_fragment_graph *graph, qreact_device *device);

// The compiler's steps: seats and columns, and then rows and settings.
qreact_status qr_seat_places(qr_fragment_graph *graph);
qreact_status qr_make_stage_rows(qr_fragment_graph *graph);
