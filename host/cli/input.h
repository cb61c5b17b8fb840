// The error model and the shots that a command's flags name.
#pragma once

#include "host/cli/command.h"
#include "host/cli/measurements.h"
#include "host/shots/reader.h"
#include "qreact/dem.h"

extern const qr_flag qr_dem_flags[];          // --dem and --circuit
extern const qr_flag qr_shot_flags[];         // --in, its format and kind, and --sweep
extern const qr_flag qr_observables_flags[];  // --obs_in and its format

enum { QR_INPUT_BATCH = 1024 };  // the most shots in a batch

typedef struct qr_input {
  qr_shot_reader *shots, *observables;  // the second is NULL without --obs_in
  bool has_observables;                 // the true flips are known
  qr_measurements *measurements;        // NULL if the shots are detection events

  // The latest batch.
  size_t count, capacity;
  size_t shot_size;
  uint8_t *detections;  // in the b8 layout, `shot_size` bytes a shot
  uint64_t *flips;
} qr_input;

qreact_status qr_input_read_dem(const qr_arguments *arguments, qreact_dem **dem);

// Close `input` whether or not this fails.
qreact_status qr_input_open(const qr_arguments *arguments, const qreact_dem *dem, qr_input *input);

// Reads the next batch, which is empty after the last shot. A pipe's shots are not held back
// until the batch is full.
qreact_status qr_input_next(qr_input *input);

// Draws the progress bar.
void qr_input_show_progress(const qr_input *input);

// Accepts a zeroed `input`.
void qr_input_close(qr_input *input);
