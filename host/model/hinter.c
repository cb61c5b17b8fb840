#include "host/model/hinter.h"

#include <stddef.h>

#include "base/hot.h"

static qr_clue first_that_holds(const qr_hinter_source *source, const qr_hint_image *image,
                                const qr_hinter_event *event) {
  const size_t pattern = qr_field(event->row_word, 0, QR_HINT_PATTERN_BITS);
  uint32_t first = 0;
  // Which of them holds is hard to predict, so all are tried.
#pragma GCC unroll 8
  for (unsigned k = QR_CLUES; k-- > 0;) {
    const uint32_t word = image->clues[pattern * QR_CLUE_STRIDE + k];
    const qr_clue clue = qr_clue_of(word);
    const uint64_t other = event->position - clue.back;
    const bool holds =
        (clue.count != 0) & (source->fired[other % QR_HISTORY] == qr_stamp_of(other));
    first ^= (first ^ word) & -(uint32_t)holds;
  }
  return qr_clue_of(first);
}

QR_HOT_PATH unsigned qr_hinter_end_round(qr_hinter *hinter, const qr_hint_image *image,
                                         qr_hint *hints) {
  unsigned count = 0, left = image->budget;
  while (hinter->fired_sources) {
    const unsigned from = 31 - (unsigned)__builtin_clz(hinter->fired_sources);
    hinter->fired_sources ^= 1u << from;
    qr_hinter_source *source = &hinter->sources[from];
    for (unsigned i = 0; i < source->event_count && left; i++) {
      const qr_hinter_event *event = &source->events[i];
      const unsigned anchor = qr_field(event->row_word, QR_HINT_PATTERN_BITS, QR_HINT_ANCHOR_BITS) +
                              (unsigned)(source->end - event->position);
      const qr_clue clue = first_that_holds(source, image, event);
      left -= !clue.count;
      for (unsigned k = 0; k < clue.count && left; k++, left--) {
        const size_t index = qr_field(clue.first + k, 0, QR_HINT_BITS);
        hints[count] = qr_decode_hint(&image->hints[index * QR_HINT_WORDS], anchor);
        hints[count++].engine ^= from;
      }
    }
    source->event_count = source->word_count = 0;
  }
  return count;
}
