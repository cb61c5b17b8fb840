#include "host/graph/loop.h"

#include <string.h>

#include "host/dem/dem.h"

enum {
  SHORTEST_LOOP = 64,  // iterations
  // A period's edges end in the periods on either side, so three must be seen to be alike. Two
  // more leave room for where the layers happen to be cut, and for the end of the block.
  PERIODS_COMPARED = 3,
  PERIODS_COMPILED = 5,
};

static bool names_detector_in(const qreact_dem *dem, uint64_t low, uint64_t high,
                              uint32_t except_block) {
  const qr_dem_block *top = dem->blocks.items;
  for (size_t i = 0; i < top->errors.count; i++) {
    const qr_dem_error *error = &top->errors.items[i];
    for (uint32_t k = 0; k < error->piece_count; k++) {
      const qr_dem_piece *piece = &dem->pieces.items[error->first_piece + k];
      for (uint32_t t = 0; t < piece->target_count; t++) {
        const uint64_t detector = dem->targets.items[piece->first_target + t];
        if (detector >= low && detector < high) return true;
      }
    }
  }
  for (size_t i = 0; i < top->repeats.count; i++) {
    const qr_dem_repeat *repeat = &top->repeats.items[i];
    const qr_dem_block *body = &dem->blocks.items[repeat->block];
    if (repeat->block == except_block || !repeat->count) continue;
    const uint64_t start = repeat->start.detector;
    const uint64_t end = start + (repeat->count - 1) * body->shift.detector + body->detectors;
    if (start < high && end > low) return true;
  }
  return false;
}

bool qr_plan_loop(const qreact_dem *dem, qr_loop_plan *plan) {
  qr_long_repeat repeat;
  if (!qr_dem_long_repeat(dem, &repeat) || repeat.count < SHORTEST_LOOP) return false;
  const uint64_t reach = repeat.reach / repeat.shift + 1;  // in iterations
  // A narrow graph without coordinates is cut into whole words, whatever its own period.
  const uint64_t unit = repeat.shift < QR_WORD_BITS ? QR_WORD_BITS : 1;
  const uint64_t period = (reach + unit - 1) / unit * unit;
  const uint64_t lead = 3 * reach, fewest = lead + PERIODS_COMPILED * period;
  if (repeat.count < fewest + period) return false;

  const uint64_t left = (repeat.count - fewest) / period;
  *plan = (qr_loop_plan){repeat.count - left * period, repeat.first_detector + lead * repeat.shift,
                         period * repeat.shift, left};
  return !names_detector_in(dem, plan->steady_from - reach * repeat.shift,
                            repeat.first_detector + repeat.count * repeat.shift, repeat.block);
}

static bool layers_match(const qr_schedule *schedule, const qr_layer *a, const qr_layer *b) {
  for (unsigned engine = 0; engine < schedule->limits.engines; engine++) {
    const qr_layer_part *x = &a->parts[engine], *y = &b->parts[engine];
    if (x->detectors != y->detectors || x->row != y->row || x->closes || y->closes) return false;
  }
  return !memcmp(&schedule->places[a->first], &schedule->places[b->first],
                 a->detectors * sizeof *schedule->places);
}

bool qr_close_loop(const qr_loop_plan *plan, qr_schedule *schedule) {
  const qr_layer *layers = schedule->layers;
  const size_t count = schedule->layer_count;
  size_t first = 0, length = 0;
  while (first < count && layers[first].first < plan->steady_from) first++;
  while (first + length < count &&
         layers[first + length].first - layers[first].first < plan->period) {
    length++;
  }
  if (first + PERIODS_COMPARED * length >= count ||
      layers[first + length].first - layers[first].first != plan->period) {
    return false;
  }
  for (size_t i = first; i < first + (PERIODS_COMPARED - 1) * length; i++) {
    if (!layers_match(schedule, &layers[i], &layers[i + length])) return false;
  }
  schedule->loop_first = first + length;
  schedule->loop_length = length;
  schedule->loop_repeats = plan->periods_left;
  schedule->detectors += plan->periods_left * plan->period;
  schedule->shot_layers += plan->periods_left * length;
  return true;
}
