// --in_kind measurements: shots of a circuit's raw results, with their sweep bits.
#pragma once

#include "host/circuit/circuit.h"
#include "host/cli/command.h"
#include "host/shots/reader.h"

typedef struct qr_measurements {
  qr_circuit circuit;
  qr_shot_layout layout;
  qr_shot_reader *sweeps;  // NULL without --sweep

  // The latest batch.
  uint8_t *inputs;  // the circuit's, padded to whole bytes for each shot
  uint64_t *flips;  // of the observables, as measured
} qr_measurements;

// Gives NULL if the shots are detection events. Close it even after a failure.
qreact_status qr_measurements_open(const qr_arguments *arguments, const qreact_dem *dem,
                                   size_t capacity, qr_measurements **measurements);

// Whatever --in_kind says. `dem` must have been read with its circuit.
qreact_status qr_measurements_create(const qreact_dem *dem, size_t capacity,
                                     qr_measurements **measurements);

// Reads shot `index` of a batch, and converts it as Stim would.
qreact_status qr_measurements_read(qr_measurements *measurements, qr_shot_reader *shots,
                                   size_t index, uint8_t *detections, uint64_t *flips, bool *found);

// Accepts NULL.
void qr_measurements_close(qr_measurements *measurements);
