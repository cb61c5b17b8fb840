// The rules behind an engine's settings, for any compiler of rows.
#pragma once

#include <stdint.h>

// Layers that the horizon must span to be usable, and to cost no accuracy.
enum { QR_FEWEST_LAYERS = 3, QR_AMPLE_LAYERS = 7 };

// From the weights of the lightest edge, and of the lightest between layers.
void qr_set_growth(unsigned lightest, unsigned lightest_between, uint32_t *settings);

// A node lives for one horizon, and its vertex may be one horizon old when it is made. The ring
// must not lap that vertex, even while the next layer comes in. All three are in words.
static inline unsigned qr_stream_horizon(unsigned ring, unsigned widest_layer) {
  return widest_layer < ring ? (ring - widest_layer) / 2 : 0;
}
