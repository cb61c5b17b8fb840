// The C model of one union-find engine. It makes the same moves in the same order as
// rtl/decoder/qreact_engine.sv, and so gives the same bits; docs/decoder.md explains the moves.
#pragma once

#include "driver/commands.h"
#include "driver/engine_image.h"
#include "driver/hint_image.h"
#include "qreact/device.h"
#include "qreact/status.h"

typedef struct qr_engine qr_engine;

typedef struct qr_correction {
  uint32_t observables;
  uint8_t flags, doubt;
} qr_correction;

static inline void qr_add_correction(qr_correction *total, qr_correction more) {
  total->observables ^= more.observables;
  total->flags |= more.flags;
  if (more.doubt > total->doubt) total->doubt = more.doubt;
}

static inline uint8_t qr_confidence_of(qr_correction correction) {
  return correction.flags ? 0 : QR_DOUBT_LEVELS + 1 - correction.doubt;
}

// `image` must outlive the engine, as must `sites`, which holds the row of each, or is NULL if they
// are the same.
qreact_status qr_engine_create(const qreact_limits *limits, const qr_engine_image *image,
                               const uint16_t *sites, qr_engine **engine);
void qr_engine_free(qr_engine *engine);

// Saves the time that confidences take, if nobody is going to read them.
void qr_engine_ignore_doubt(qr_engine *engine);

// Takes one patch's share of a layer, whose first detector has `row`.
void qr_engine_take_words(qr_engine *engine, const uint32_t *events, unsigned words, unsigned row,
                          unsigned patch);

typedef struct qr_word_place {
  uint32_t row;     // of its first detector
  uint32_t column;  // its number within the engine's share of its layer
} qr_word_place;

// The same in two steps: words with these places and no events, and then each event in order, by
// how many positions it lies before the end of those words.
void qr_engine_take_blank_words(qr_engine *engine, const qr_word_place *places, unsigned words);
void qr_engine_seed(qr_engine *engine, unsigned from_end, unsigned patch);

// Lowers some edges of a vertex for as long as it is in the ring.
void qr_engine_take_hint(qr_engine *engine, qr_hint hint);

// While it is idle, layers that have no events may be taken and ended as one.
bool qr_engine_is_idle(const qr_engine *engine);
// A cheaper end for such layers, if they ask for nothing. It may come before their last `words`.
void qr_engine_skip_layers(qr_engine *engine, unsigned words);

// Settles the layer, and returns the corrections that are asked for. A layer that `closes` the
// graph asks for all of them, and leaves the engine empty.
qr_correction qr_engine_end_layer(qr_engine *engine, qr_request request, bool closes);
