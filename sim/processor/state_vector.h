// The state of the logical qubits. A qubit is in the vector only from its first use until it is
// read out, and counts as |0> otherwise.
#pragma once

#include "driver/array.h"
#include "driver/pauli.h"

enum { QR_STATE_MAX_QUBITS = 26 };  // 1 GiB

typedef struct qr_amplitude {
  double re, im;
} qr_amplitude;

// Zeroed to start, but for the seed in `random`; then qr_state_reset().
typedef struct qr_state {
  uint64_t random;
  QR_ARRAY(qr_amplitude) amplitudes;
  unsigned count;
  uint8_t qubits[QR_STATE_MAX_QUBITS];  // by bit of an amplitude's index
} qr_state;

qreact_status qr_state_reset(qr_state *state);
bool qr_state_holds(const qr_state *state, unsigned qubit);

// Adds a qubit that is not held, in |+>.
qreact_status qr_state_add_plus(qr_state *state, unsigned qubit);

// Multiplies by exp(i radians) where all of the qubits are 1.
void qr_state_phase(qr_state *state, const uint8_t *qubits, unsigned count, double radians);

qreact_status qr_state_cnot(qr_state *state, unsigned control, unsigned target);
qreact_status qr_state_measure(qr_state *state, const qreact_pauli *product, bool *outcome);

// Measures a qubit in X or else in Z, and drops it.
bool qr_state_read(qr_state *state, unsigned qubit, bool in_x);

void qr_state_free(qr_state *state);
