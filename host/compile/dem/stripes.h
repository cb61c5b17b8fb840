// Cuts each patch into stripes between its two sides, from which the device tells how near a
// cluster is to either (docs/correlations.md, "Confidence").
#pragma once

#include "host/compile/dem/layout.h"

// Sets each detector's stripe, and for each engine the fields of QR_ENGINE_DOUBT above the labels.
// An engine has none unless all its graphs with observables have two sides, about as far apart.
qreact_status qr_find_stripes(const qr_layout *layout, uint8_t *stripes, uint32_t *fields);
