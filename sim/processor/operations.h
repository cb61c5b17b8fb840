// What a step's operations do to the logical qubits.
#pragma once

#include "driver/step.h"
#include "sim/processor/state_vector.h"

// The true outcome of a step so far.
typedef struct qr_true_bits {
  unsigned bits, count;
} qr_true_bits;

qreact_status qr_operate(qr_state *state, const qreact_operation *operation, unsigned basis,
                         qr_true_bits *outcome);
