// A long `repeat` is compiled from a few iterations, and becomes a loop over layers.
#pragma once

#include "host/graph/schedule.h"

typedef struct qr_loop_plan {
  uint64_t iterations;    // to compile
  uint64_t steady_from;   // from this detector on, the graph repeats...
  uint64_t period;        // ...after this many
  uint64_t periods_left;  // that were not compiled
} qr_loop_plan;

// Returns false if the model is short, or if anything else reaches into its `repeat`.
bool qr_plan_loop(const qreact_dem *dem, qr_loop_plan *plan);

// Sets the schedule's loop. Returns false if its layers do not repeat as planned.
bool qr_close_loop(const qr_loop_plan *plan, qr_schedule *schedule);
