// Puts the words that a device echoes, as its detector former makes them, back together as shots.
#pragma once

#include "host/graph/schedule.h"

// Where the next word belongs. Zero it to start.
typedef struct qr_echo {
  uint64_t shot, layer, detector;
  unsigned filled;
  uint32_t words[QR_MAX_LAYER_WORDS];
} qr_echo;

// `detections` (b8 layout) is the current shot's, and starts zeroed. Tells whether it is complete.
bool qr_echo_take(qr_echo *echo, const qr_schedule *schedule, uint32_t word, uint8_t *detections);
