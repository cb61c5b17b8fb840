// The C model of one union-find engine. It makes the same moves in the same order as
// rtl/decoder/qreact_engine.sv, and so gives the same bits; docs/decoder.md explains the moves.
#pragma once

#include "driver/engine_image.h"
#include "driver/limits.h"
#include "qreact/status.h"

typedef struct qr_engine qr_engine;

typedef struct qr_correction {
  uint8_t observables, flags;
} qr_correction;

// `image` must outlive the engine.
qreact_status qr_engine_create(const qr_limits *limits, const qr_engine_image *image,
                               qr_engine **engine);
void qr_engine_free(qr_engine *engine);

// Takes a layer whose first detector has `row`. If it `closes` the graph, the result is the shot's
// and the engine is left empty; otherwise the result is zero.
qr_correction qr_engine_take_layer(qr_engine *engine, const uint32_t *events, unsigned words,
                                   unsigned row, bool closes);
