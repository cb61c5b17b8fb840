// What `qreact run` saw, as text and as JSON.
#pragma once

#include "host/bench/histogram.h"
#include "host/program/program.h"
#include "host/syntax/names.h"

typedef struct qr_count {
  char *bits;  // bit 0 last
  uint64_t shots;
} qr_count;

// Zeroed to start, but for `program`.
typedef struct qr_run_figures {
  const qreact_program *program;
  unsigned distance, clock_mhz;
  bool on_board;
  double noise;
  const char *syndromes;  // the model that they are drawn from
  uint64_t shots, flagged, retries, disagreements;
  uint32_t controller[QR_CONTROLLER_REGISTER_COUNT];
  qr_names seen;
  QR_ARRAY(qr_count) counts;
  qr_histogram reaction;  // in cycles
} qr_run_figures;

qreact_status qr_run_count(qr_run_figures *figures, const qreact_shot *shot);

// Call it once, after the last shot.
void qr_run_write(FILE *stream, qr_run_figures *figures, bool as_json);

void qr_run_figures_free(qr_run_figures *figures);
