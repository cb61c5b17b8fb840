// Shares a graph's connected components among engines.
#pragma once

#include "host/dem/matching_graph.h"
#include "host/graph/fold.h"

// Sets each detector's engine. Edges to the boundary connect nothing. The periods of a fold are
// all shared alike.
qreact_status qr_assign_engines(const qr_matching_graph *graph, const qr_folds *folds,
                                unsigned engines, uint8_t *engine_of);
