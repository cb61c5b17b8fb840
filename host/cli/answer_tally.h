// The answers of an open stream, counted by tag and observable.
#pragma once

#include "driver/events.h"
#include "host/fragments/fragments.h"
#include "host/io/output.h"

typedef struct qr_tag_tally {
  uint64_t answers, flagged, ones[QR_OBSERVABLES];
} qr_tag_tally;

// Zeroed to start.
typedef struct qr_answer_tally {
  qr_output *list;  // if not NULL, it gets a line for each answer
  uint64_t rounds, answers;
  qr_tag_tally tags[1 << QR_OUTCOME_TAG_BITS];
} qr_answer_tally;

// A qr_outcome_handler.
qreact_status qr_tally_answer(void *tally, qr_outcome outcome);

// Has a line for each observable of each ANSWER in `file`.
void qr_write_answer_tally(const qr_answer_tally *tally, const qr_fragments *file, bool as_json);
