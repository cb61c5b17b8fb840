// The C model's fast path, for whole shots: it reads a graph where the compiler left it, and needs
// no commands.
#pragma once

#include "host/compile/graph/graph.h"
#include "host/model/engine.h"
#include "host/model/hinter.h"

// One engine's share of the graph's layers, word after word. The heralds' has no engine.
typedef struct qr_track {
  qr_engine *engine;
  qr_word_place *words;
  uint32_t *starts;  // each layer's first word, and then the number of words
  uint32_t layer;    // the first that has not ended
  uint32_t word;     // the first that the engine has not taken
  uint64_t origin;   // for the hinter: the position that the first layer would have in this run
} qr_track;

typedef struct qr_site {
  uint32_t layer;
  uint8_t engine, patch;
  uint16_t from_end;  // positions from the detector to the end of its layer's words
  uint32_t hint_word;
} qr_site;

typedef struct qr_shot_model {
  const qr_graph *graph;
  qr_track tracks[QR_MAX_ENGINES];
  qr_site *sites;    // of each detector of the graph's layers
  uint8_t *presets;  // the same, in the b8 layout
  bool has_presets;
  // For a model that is declared out of order.
  uint32_t *turns;   // of each bit of a shot without loops: its detector in the layers
  uint8_t *ordered;  // a run's detection events, in the order of the layers
  // For a model whose vertices are not in the order of its detectors: a layer's events, in theirs.
  qr_site *held;
  size_t held_count;
  qr_correction total;
  qr_hinter hinter;
  uint32_t round;  // the layer of the events that the hinter holds
} qr_shot_model;

// `graph` must outlive the model. Free the model whether or not this succeeds.
qreact_status qr_shot_model_create(const qr_graph *graph, qr_shot_model *model);
void qr_shot_model_free(qr_shot_model *model);

// Saves the time that confidences take.
void qr_shot_model_ignore_doubt(qr_shot_model *model);

// What the device answers for a shot (b8 layout) whose raw parities are 0.
qr_correction qr_shot_model_decode(qr_shot_model *model, const uint8_t *detections);
