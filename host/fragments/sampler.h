// Draws the fragments' faults, round by round, and gives the words that the detector former would.
#pragma once

#include "host/fragments/conductor.h"
#include "host/fragments/graph.h"

// A patch's words for one engine.
typedef struct qr_sampled_share {
  qr_share share;
  unsigned patch, words;
  const uint32_t *events;
  qr_answer answer;  // completed by this share, if it has observables
  uint8_t flips;     // what the faults did to those
} qr_sampled_share;

typedef uint32_t qr_layer_bits[QR_MAX_ENGINES][QR_MAX_COLUMN_WORDS];

// Zeroed to start, but for the first two fields.
typedef struct qr_fragment_sampler {
  const qr_fragment_graph *graph;
  uint64_t random;
  qr_layer_bits events, begun;
  uint8_t flips;
  unsigned count;
  qr_sampled_share shares[QR_MAX_PATCHES * QR_MAX_ENGINES];
} qr_fragment_sampler;

// Fills the shares, for the round that the conductor is at.
void qr_sample_round(qr_fragment_sampler *sampler, const qr_conductor *conductor);
