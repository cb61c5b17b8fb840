// What can be done with one layer of a schedule.
#include <string.h>

#include "host/graph/schedule.h"

void qr_layer_gather(const qr_schedule *schedule, const qr_layer *layer, const uint8_t *detections,
                     uint64_t first_bit, uint32_t *words) {
  memcpy(words, &schedule->presets[layer->first_word], layer->words * sizeof *words);
  const uint32_t *places = &schedule->places[layer->first];
  const uint8_t *bytes = detections + first_bit / 8;
  const uint32_t skipped = first_bit % 8, end = skipped + layer->detectors;
  for (uint32_t bit = 0; bit < end; bit += 8) {
    for (unsigned fired = bytes[bit / 8]; fired; fired &= fired - 1) {
      const uint32_t detector = bit + (uint32_t)__builtin_ctz(fired) - skipped;
      if (detector >= layer->detectors) continue;  // a neighbouring layer's, on either side
      words[places[detector] / QR_WORD_BITS] ^= 1u << places[detector] % QR_WORD_BITS;
    }
  }
}

bool qr_layers_alike(const qr_schedule *of_a, const qr_layer *a, const qr_schedule *of_b,
                     const qr_layer *b) {
  if (a->detectors != b->detectors) return false;
  for (unsigned engine = 0; engine < QR_MAX_ENGINES; engine++) {
    const qr_layer_part *x = &a->parts[engine], *y = &b->parts[engine];
    if (x->detectors != y->detectors || x->closes != y->closes) return false;
  }
  return !memcmp(&of_a->places[a->first], &of_b->places[b->first],
                 a->detectors * sizeof *of_a->places) &&
         !memcmp(&of_a->presets[a->first_word], &of_b->presets[b->first_word],
                 a->words * sizeof *of_a->presets);
}
