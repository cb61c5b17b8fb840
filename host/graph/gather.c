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
