// Where the simulated processor gets the noisy data that stands for an outcome.
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "driver/commands.h"
#include "qreact/step.h"

// Up to 32 detection events of one layer.
typedef struct qr_noisy_word {
  uint32_t events;
  unsigned row, engine;
  bool ends_layer, closes;  // for its engine
  bool ends_round, ends_outcome;
  unsigned patch;
  qr_request request;
} qr_noisy_word;

typedef struct qr_noise {
  // Draws the errors of one step, done in `basis`, and returns the raw parities that they flip. A
  // NULL `step` is the delivery of a Y state.
  uint8_t (*draw)(void *context, const qreact_step *step, unsigned basis);
  // The syndromes of those same errors, up to the word that ends the outcome.
  qr_noisy_word (*next)(void *context);
  void *context;
  unsigned bits;  // the most that one outcome can hold
} qr_noise;
