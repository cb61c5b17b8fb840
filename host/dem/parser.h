// The grammar of Stim's detector error models.
#pragma once

#include "host/dem/dem.h"

// Replaces the count of one `repeat`. Block 0 stands for none.
typedef struct qr_dem_override {
  uint32_t block;
  uint64_t count;
} qr_dem_override;

// Fills a zeroed `dem` from its text.
qreact_status qr_dem_parse_text(qreact_dem *dem, qr_dem_override override);
