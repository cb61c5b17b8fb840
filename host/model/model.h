// The C model of the whole decoder: one engine model for each of a schedule's engines.
#pragma once

#include "host/graph/schedule.h"
#include "host/model/engine.h"

typedef struct qr_model {
  const qr_schedule *schedule;
  qr_engine *engines[QR_MAX_ENGINES];
} qr_model;

// `schedule` must outlive the model. Free the model whether or not this succeeds.
qreact_status qr_model_create(const qr_schedule *schedule, qr_model *model);
void qr_model_free(qr_model *model);

// What the device answers for a shot (b8 layout) whose raw parities are 0.
qr_correction qr_model_decode(qr_model *model, const uint8_t *detections);
