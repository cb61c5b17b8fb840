// Shortens a model's long `repeat` blocks to a few iterations each, and notes what was left out.
#pragma once

#include "driver/array.h"
#include "qreact/dem.h"

// A period's edges end in the periods on either side. So four alike give two with equal rows.
enum { QR_FOLD_PERIODS = 4 };

// A stretch of the shortened model that repeats for QR_FOLD_PERIODS periods, counted from anywhere
// in its first. The whole model has `left_out` more of them.
typedef struct qr_fold {
  uint32_t first, period;  // in detectors
  uint64_t left_out;
} qr_fold;

typedef QR_ARRAY(qr_fold) qr_folds;  // each comes after those inside it

// `*shortened` is NULL if nothing can be left out. Free it and the folds even after a failure.
qreact_status qr_fold_model(const qreact_dem *dem, qreact_dem **shortened, qr_folds *folds);
