// The C model of rtl/decoder/qreact_hinter.sv: a round's detection events in, its hints out.
#pragma once

#include <stdbool.h>

#include "driver/engine_image.h"
#include "driver/hint_image.h"

enum { QR_MOST_HINTS = 1 << QR_BUDGET_BITS, QR_HISTORY = 1 << (QR_MARK_BITS - 1) };

typedef struct qr_hinter_event {
  uint64_t position;
  uint32_t row_word;
} qr_hinter_event;

typedef struct qr_hinter_source {
  uint64_t fired[QR_HISTORY];  // the stamp of the latest event there
  uint64_t end;                // the position after its words, once it has an event in the round
  qr_hinter_event events[QR_MOST_HINTS];
  unsigned event_count, word_count;
} qr_hinter_source;

// Zeroed to start.
typedef struct qr_hinter {
  qr_hinter_source sources[QR_MAX_ENGINES];
  unsigned fired_sources;  // a bit for each that has an event in the round
} qr_hinter;

// Never 0, even for a position just before the first.
static inline uint64_t qr_stamp_of(uint64_t position) {
  return 2 * position + 1;
}

// A source's events come in order, and its positions count on from shot to shot.
static inline void qr_hinter_take(qr_hinter *hinter, unsigned from, qr_hinter_event event) {
  qr_hinter_source *source = &hinter->sources[from];
  hinter->fired_sources |= 1u << from;
  source->fired[event.position % QR_HISTORY] = qr_stamp_of(event.position);
  if (source->event_count == QR_MOST_HINTS) return;
  const qr_hinter_event *next = &source->events[source->event_count];
  source->word_count +=
      !source->event_count || next[-1].position / QR_WORD_BITS != event.position / QR_WORD_BITS;
  if (source->word_count <= QR_EVENT_WORDS) source->events[source->event_count++] = event;
}

// Returns how many `hints` there are, at most QR_MOST_HINTS.
unsigned qr_hinter_end_round(qr_hinter *hinter, const qr_hint_image *image, qr_hint *hints);
