#include "host/detectors/echo.h"

#include "host/shots/format.h"

bool qr_echo_take(qr_echo *echo, const qr_schedule *schedule, uint32_t word, uint8_t *detections) {
  const qr_layer *layer = qr_schedule_layer(schedule, echo->layer);
  echo->words[echo->filled] = word ^ schedule->presets[layer->first_word + echo->filled];
  if (++echo->filled < layer->words) return false;

  for (uint32_t i = 0; i < layer->detectors; i++, echo->detector++) {
    const uint32_t place = schedule->places[layer->first + i];
    if (echo->words[place / QR_WORD_BITS] >> place % QR_WORD_BITS & 1) {
      qr_b8_flip(detections, echo->detector);
    }
  }
  echo->filled = 0;
  if (++echo->layer < schedule->shot_layers) return false;
  echo->layer = echo->detector = 0;
  echo->shot++;
  return true;
}
