#include "host/graph/loop.h"

#include <stdlib.h>
#include <string.h>

#include "driver/failure.h"

// A fold's second period, which is the one that is repeated.
typedef struct body {
  size_t first, end;  // layers
  uint64_t repeats;
} body;

// How much of a shot comes before a layer's first turn.
typedef struct progress {
  uint64_t layers, detectors;
} progress;

void qr_repeat_cuts(const qr_folds *folds, bool *starts) {
  for (size_t i = 0; i < folds->count; i++) {
    const qr_fold *fold = &folds->items[i];
    const bool *found = memchr(&starts[fold->first], true, fold->period);
    bool *cuts = &starts[found ? found - starts : fold->first];
    cuts[0] = true;
    for (size_t k = fold->period; k <= (size_t)QR_FOLD_PERIODS * fold->period; k++) {
      cuts[k] = cuts[k - fold->period];
    }
  }
}

static size_t first_layer_from(const qr_schedule *schedule, uint32_t detector) {
  size_t low = 0;
  for (size_t high = schedule->layer_count; low < high;) {
    const size_t middle = low + (high - low) / 2;
    if (schedule->layers[middle].first < detector) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  return low;
}

static bool find_body(const qr_schedule *schedule, const qr_fold *fold, body *found) {
  const qr_layer *layers = schedule->layers;
  const size_t start = first_layer_from(schedule, fold->first);
  if (start == schedule->layer_count) return false;
  const size_t length = first_layer_from(schedule, layers[start].first + fold->period) - start;
  *found = (body){start + length, start + 2 * length, fold->left_out};
  if (found->end + length >= schedule->layer_count) return false;
  for (const qr_layer *layer = &layers[found->first]; layer < &layers[found->end]; layer++) {
    if (layer[length].first - layer->first != fold->period ||
        !qr_layers_alike(schedule, layer, schedule, &layer[length])) {
      return false;
    }
    for (unsigned engine = 0; engine < schedule->limits.engines; engine++) {
      if (layer->parts[engine].row != layer[length].parts[engine].row) return false;
    }
  }
  return true;
}

static int compare_ends(const void *left, const void *right) {
  const body *a = left, *b = right;
  return (a->end > b->end) - (a->end < b->end);
}

static void make_loops(const body *bodies, size_t count, progress *before, qr_schedule *schedule) {
  progress now = {0};
  for (size_t i = 0; i < schedule->layer_count; i++) {
    for (; schedule->loop_count < count && bodies->end == i; bodies++) {
      const progress *start = &before[bodies->first];
      qr_loop *loop = &schedule->loops[schedule->loop_count++];
      *loop = (qr_loop){.from = now.layers, .period = now.layers - start->layers, .next = i};
      loop->until = now.layers += bodies->repeats * loop->period;
      now.detectors += bodies->repeats * (now.detectors - start->detectors);
    }
    before[i] = now;
    now.layers++;
    now.detectors += schedule->layers[i].detectors;
  }
  schedule->shot_layers = now.layers;
  schedule->detectors = now.detectors;
}

qreact_status qr_close_loops(const qr_folds *folds, qr_schedule *schedule, bool *closed) {
  *closed = true;
  if (!folds->count) return QREACT_OK;
  body *bodies = calloc(folds->count, sizeof *bodies);
  progress *before = calloc(schedule->layer_count, sizeof *before);
  schedule->loops = calloc(folds->count, sizeof *schedule->loops);
  const bool allocated = bodies && before && schedule->loops;
  *closed = allocated;
  for (size_t i = 0; i < folds->count && *closed; i++) {
    *closed = find_body(schedule, &folds->items[i], &bodies[i]);
  }
  if (*closed) {
    qsort(bodies, folds->count, sizeof *bodies, compare_ends);
    make_loops(bodies, folds->count, before, schedule);
  }
  free(bodies);
  free(before);
  return allocated ? QREACT_OK : qr_out_of_memory();
}

const qr_layer *qr_schedule_run(const qr_schedule *schedule, uint64_t index, size_t *count) {
  for (size_t begun = schedule->loop_count;;) {
    for (size_t low = 0; low < begun;) {
      const size_t middle = low + (begun - low) / 2;
      if (schedule->loops[middle].from <= index) {
        low = middle + 1;
      } else {
        begun = middle;
      }
    }
    *count = (begun < schedule->loop_count ? schedule->loops[begun].from : schedule->shot_layers) -
             index;
    if (!begun) return &schedule->layers[index];
    const qr_loop *loop = &schedule->loops[begun - 1];
    if (index >= loop->until) return &schedule->layers[loop->next + (index - loop->until)];
    index = loop->from - loop->period + (index - loop->from) % loop->period;
  }
}
