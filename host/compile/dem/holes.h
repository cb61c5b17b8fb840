// Finds the detectors that may stand in for their nearest boundary (docs/decoder.md, "Leaks").
#pragma once

#include "host/compile/dem/layout.h"

typedef enum qr_hole_kind {
  QR_NO_HOLE,
  QR_SHUT_HOLE,  // the device opens it while the detector's place is warm
  QR_OPEN_HOLE,  // the model itself says that the place reads at random
} qr_hole_kind;

typedef struct qr_hole {
  uint64_t flips;  // on the way to that boundary
  qr_hole_kind kind;
} qr_hole;

// What an engine's shut holes have to tell a leak from.
typedef struct qr_hole_census {
  double event_rate;  // of a detector
  unsigned width;     // the most detectors in a layer
  unsigned depth;     // the most edges from one of them to the boundary; 0 if it has none
} qr_hole_census;

// Fills a hole for each detector, and a census for each engine. An `endless` layout is a folded
// one.
qreact_status qr_find_holes(const qr_layout *layout, bool endless, qr_hole *holes,
                            qr_hole_census *censuses);

// An open hole has no need of its edges to the boundary and to the same place.
bool qr_is_replaced(const qr_layout *layout, const qr_hole *holes, uint32_t edge);
