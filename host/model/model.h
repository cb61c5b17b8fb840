// The C model of the whole decoder: one engine model for each of a schedule's engines.
#pragma once

#include "host/graph/schedule.h"
#include "host/model/engine.h"

// One engine's share of the schedule's layers, word after word.
typedef struct qr_track {
  qr_engine *engine;
  uint32_t *rows;    // of each word
  uint32_t *starts;  // each layer's first word, and then the number of words
  uint32_t layer;    // the first that has not ended
  uint32_t word;     // the first that the engine has not taken
} qr_track;

typedef struct qr_site {
  uint32_t layer;
  uint16_t engine;
  uint16_t from_end;  // positions from the detector to the end of its layer's words
} qr_site;

typedef struct qr_model {
  const qr_schedule *schedule;
  qr_track tracks[QR_MAX_ENGINES];
  qr_site *sites;    // of each detector of the schedule's layers
  uint8_t *presets;  // the same, in the b8 layout
  qr_correction total;
} qr_model;

// `schedule` must outlive the model. Free the model whether or not this succeeds.
qreact_status qr_model_create(const qr_schedule *schedule, qr_model *model);
void qr_model_free(qr_model *model);

// What the device answers for a shot (b8 layout) whose raw parities are 0.
qr_correction qr_model_decode(qr_model *model, const uint8_t *detections);
