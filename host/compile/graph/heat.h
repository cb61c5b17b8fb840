// Chooses how readily an engine takes a place for a leaked one (docs/decoder.md, "Leaks").
#pragma once

#include <stdint.h>

// For layers of so many `detectors`, which each fire at `event_rate`, and holes up to `depth` edges
// from the boundary. The step is 0 if no setting tells a leak from such noise.
void qr_choose_heat(double event_rate, unsigned detectors, unsigned depth, uint32_t *settings);
