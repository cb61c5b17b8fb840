// The C model behind the device's commands, as rtl/host/qreact_interpreter.sv is in front of the
// engines. It takes what a qr_feeder sends, and has no clock, log or controller.
#pragma once

#include <stddef.h>

#include "host/model/engine.h"

typedef struct qr_interpreter {
  qr_limits limits;
  qr_engine_image images[QR_MAX_ENGINES];
  qr_engine *engines[QR_MAX_ENGINES];
  qr_request request;
  bool reads_out;
  qr_correction gathered;  // towards the next outcome
  qr_correction outcome;   // the latest
} qr_interpreter;

// The interpreter must not be moved. Free it whether or not this succeeds.
qreact_status qr_interpreter_create(const qr_limits *limits, qr_interpreter *interpreter);
void qr_interpreter_free(qr_interpreter *interpreter);

// `words` holds whole commands.
void qr_interpreter_run(qr_interpreter *interpreter, const uint32_t *words, size_t count);
