// Shares a graph's connected components among engines.
#pragma once

#include "host/dem/matching_graph.h"

// Sets each detector's engine. Edges to the boundary connect nothing.
qreact_status qr_assign_engines(const qr_matching_graph *graph, unsigned engines,
                                uint8_t *engine_of);
