// Chooses how far back each engine remembers.
#include "host/compile/graph/horizon.h"

#include <inttypes.h>

#include "base/failure.h"
#include "host/compile/dem/layout.h"

// Paces an engine that would gain by it, if it can then look back far enough.
static void choose_pace(qr_graph *graph, unsigned engine, unsigned banking, unsigned widest) {
  qr_engine_image *image = &graph->engines[engine];
  // A recalibration pages the rows, and a banked ring could then need more than there is room for.
  if (2 * image->rows > graph->limits.rows) banking = image->settings[QR_ENGINE_BANKING];
  const unsigned possible = (graph->limits.vertices << banking) / QR_WORD_BITS / widest - 1;
  const unsigned layers = possible < image->paced_layers ? possible : image->paced_layers;
  if (graph->paged || layers < QR_FEWEST_PACED_LAYERS) return;
  image->settings[QR_ENGINE_RULES] |= QR_RULE_PACE;
  image->settings[QR_ENGINE_BANKING] = banking;
  if (layers * widest > image->unpaced_horizon)
    image->settings[QR_ENGINE_HORIZON] = layers * widest;
}

static qreact_status choose_horizon(const qr_engine_layout *own, qr_graph *graph, unsigned engine,
                                    bool warn) {
  // A paged row has to stay in the device for as long as its vertex does.
  const qreact_limits *limits = &graph->limits;
  const bool lacks_rows = graph->paged && limits->rows < limits->vertices;
  if (graph->paged || own->banks_for_pace) graph->engines[engine].settings[QR_ENGINE_BANKING] = 0;
  const unsigned ring = lacks_rows ? limits->rows / QR_WORD_BITS : qr_ring_words(graph, engine);
  uint64_t total = 0;
  unsigned widest = 0, most_detectors = 0;
  for (size_t i = 0; i < graph->layer_count; i++) {
    const qr_part *part = &graph->layers[i].parts[engine];
    total += part->words;
    if (part->vertices <= most_detectors) continue;
    most_detectors = part->vertices;
    widest = part->words;
  }
  uint32_t *horizon = &graph->engines[engine].settings[QR_ENGINE_HORIZON];
  *horizon = graph->engines[engine].unpaced_horizon = ring;
  if (!total || (total <= ring && !graph->loop_count)) return QREACT_OK;

  *horizon = lacks_rows ? qr_unlapped_horizon(ring, widest) : qr_stream_horizon(ring, widest);
  if (*horizon < QR_FEWEST_LAYERS * widest) {
    const char *cause = graph->shifts
                            ? "; no order of the detectors was found that makes it narrower"
                        : graph->paged && limits->banking
                            ? " when, as here, the graph has so many distinct rows that it is paged"
                            : "";
    return qr_fail(QREACT_ERROR_LIMIT,
                   "a layer has %u connected detectors, and the device streams at most %u%s",
                   most_detectors, ring / (2 * QR_FEWEST_LAYERS + 1) * QR_WORD_BITS, cause);
  }
  const uint64_t layers_back = *horizon * graph->layer_count / total;
  if (warn && layers_back < QR_AMPLE_LAYERS) {
    qr_warn(
        "with %u connected detectors in a layer the device looks back %u layers, which may "
        "cost accuracy",
        most_detectors, (unsigned)layers_back);
  }
  graph->engines[engine].unpaced_horizon = *horizon;
  choose_pace(graph, engine, own->banking, widest);
  return QREACT_OK;
}

static qreact_status check_lengths(const qr_layout *layout, const qr_graph *graph) {
  for (uint32_t i = 0; i < layout->matching->edge_count; i++) {
    const qr_edge *edge = &layout->matching->edges[i];
    const uint32_t *settings = graph->engines[layout->engine_of[edge->from]].settings;
    const unsigned horizon = settings[QR_ENGINE_HORIZON] * QR_WORD_BITS;
    const int visible = (int)(horizon < graph->limits.vertices ? horizon : graph->limits.vertices);
    if (layout->weights[i] == QR_DROPPED || edge->to == QR_BOUNDARY ||
        qr_edge_length(layout, i) < visible)
      continue;
    return qr_fail(QREACT_ERROR_LIMIT,
                   "the edge from D%" PRIu32 " to D%" PRIu32
                   " is too long: the device remembers %d detectors of that graph",
                   qr_declared_number(layout->matching, edge->from),
                   qr_declared_number(layout->matching, edge->to), visible);
  }
  return QREACT_OK;
}

qreact_status qr_choose_horizons(const qr_layout *layout, bool warn, qr_graph *graph) {
  for (unsigned engine = 0; engine < graph->limits.engines; engine++) {
    QR_TRY(choose_horizon(&layout->engines[engine], graph, engine, warn));
  }
  return check_lengths(layout, graph);
}
