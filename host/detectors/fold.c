// Finds the loops in a shot's list of routines.
#include "driver/failure.h"
#include "host/detectors/plan.h"

enum { LONGEST_PERIOD = 32 };

typedef struct run {
  size_t period, passes;
} run;

// The loop from `packets` on that saves the most states.
static run best_run(const qr_planned_packet *packets, size_t count) {
  run best = {1, 1};
  for (size_t period = 1; period <= LONGEST_PERIOD && 2 * period <= count; period++) {
    size_t length = period;
    while (length < count && packets[length].routine == packets[length - period].routine) length++;
    const run found = {period, length / period};
    if (found.period * (found.passes - 1) > best.period * (best.passes - 1)) best = found;
  }
  return best;
}

qreact_status qr_plan_fold(qr_plan *plan) {
  qr_tables *tables = &plan->tables;
  for (size_t done = 0; done < plan->packets.count;) {
    const qr_planned_packet *packets = plan->packets.items + done;
    const run loop = best_run(packets, plan->packets.count - done);
    const unsigned first = (unsigned)tables->states.count;
    done += loop.period * loop.passes;
    for (unsigned i = 0; i < loop.period; i++) {
      const bool ends_loop = i + 1 == loop.period;
      const qr_state state = {.routine = packets[i].routine,
                              .jump = ends_loop ? QR_JUMP_LOOP : QR_JUMP_GO,
                              .next = ends_loop && done == plan->packets.count ? 0 : first + i + 1,
                              .other = first,
                              .passes = (uint32_t)loop.passes};
      QR_TRY(qr_tables_add_state(tables, state));
    }
  }
  tables->armed[0] = true;
  return QREACT_OK;
}
