// Compares layers, and whole graphs, by all but their weights.
#include <inttypes.h>
#include <string.h>

#include "base/failure.h"
#include "host/compile/graph/graph.h"

// Schedules whose loops differ are compared through a whole shot, if it has no more layers.
enum { MOST_LAYERS_COMPARED = 1 << 24 };

static bool take_same_bits(const qr_graph *of_a, const qr_layer *a, const qr_graph *of_b,
                           const qr_layer *b) {
  for (uint32_t i = 0; (of_a->shifts || of_b->shifts) && i < a->detectors; i++) {
    if (qr_layer_bit(of_a, a, i, 0) != qr_layer_bit(of_b, b, i, 0)) return false;
  }
  return true;
}

bool qr_layers_alike(const qr_graph *of_a, const qr_layer *a, const qr_graph *of_b,
                     const qr_layer *b) {
  if (a->detectors != b->detectors || !take_same_bits(of_a, a, of_b, b)) return false;
  for (unsigned engine = 0; engine < QR_MAX_ENGINES; engine++) {
    const qr_part *x = &a->parts[engine], *y = &b->parts[engine];
    if (x->vertices != y->vertices || x->closes != y->closes) return false;
  }
  return !memcmp(&of_a->places[a->first], &of_b->places[b->first],
                 a->detectors * sizeof *of_a->places) &&
         !memcmp(&of_a->presets[a->first_preset], &of_b->presets[b->first_preset],
                 a->words * sizeof *of_a->presets);
}

static bool loops_alike(const qr_graph *a, const qr_graph *b) {
  if (a->layer_count != b->layer_count || a->loop_count != b->loop_count) return false;
  for (size_t i = 0; i < a->loop_count; i++) {
    const qr_loop *x = &a->loops[i], *y = &b->loops[i];
    if (x->from != y->from || x->until != y->until || x->period != y->period) return false;
  }
  return true;
}

static const char *difference(const qr_graph *a, const qr_graph *b) {
  if (a->flipped_observables != b->flipped_observables) return "errors that are likelier than not";
  if (a->longest_shift != b->longest_shift) return "order of detectors";
  if (a->shot_layers != b->shot_layers) return "layers";
  const bool same_loops = loops_alike(a, b);
  if (!same_loops && a->shot_layers > MOST_LAYERS_COMPARED) return "repeat blocks";
  for (uint64_t i = 0; i < (same_loops ? a->layer_count : a->shot_layers); i++) {
    if (!qr_layers_alike(a, same_loops ? &a->layers[i] : qr_graph_layer(a, i), b,
                         same_loops ? &b->layers[i] : qr_graph_layer(b, i))) {
      return "layers, or in errors that are likelier than not";
    }
  }
  for (unsigned engine = 0; engine < a->limits.engines; engine++) {
    if (a->engines[engine].unpaced_horizon != b->engines[engine].unpaced_horizon)
      return "need for paging";
  }
  return NULL;
}

qreact_status qr_check_interchangeable(const qr_graph *graph, const qr_graph *other) {
  if (other->detectors != graph->detectors) {
    return qr_fail(QREACT_ERROR_MISMATCH,
                   "the new model has %" PRIu64 " detectors, and the one in use has %" PRIu64,
                   other->detectors, graph->detectors);
  }
  const char *differs = difference(graph, other);
  if (!differs) return QREACT_OK;
  return qr_fail(QREACT_ERROR_MISMATCH,
                 "the new model differs from the one in use in its %s; only weights can change",
                 differs);
}
