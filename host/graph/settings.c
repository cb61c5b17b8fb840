// Chooses how far back each engine remembers and how eagerly it grows. docs/decoder.md says what
// each setting trades.
#include "host/graph/settings.h"

#include <inttypes.h>

#include "driver/failure.h"
#include "host/graph/layout.h"

enum {
  // In percent of the lightest edge between layers.
  CONE_START = 140,
  CONE_STEP = 100,
  // In percent of the lightest edge.
  SLACK = 12,
  REACH = 12,
  SPREAD = 25,
  DELAY = 30,
};

static unsigned percent_of(unsigned whole, unsigned percent) {
  return (whole * percent + 50) / 100;
}

void qr_set_growth(unsigned lightest, unsigned lightest_between, uint32_t *settings) {
  // Growth crosses an edge in twice its weight.
  settings[QR_ENGINE_CONE_START] = percent_of(2 * lightest_between, CONE_START);
  settings[QR_ENGINE_CONE_STEP] = percent_of(2 * lightest_between, CONE_STEP);
  settings[QR_ENGINE_SLACK] = percent_of(2 * lightest, SLACK);
  settings[QR_ENGINE_REACH] = percent_of(2 * lightest, REACH);
  settings[QR_ENGINE_SPREAD] = percent_of(lightest, SPREAD);
  settings[QR_ENGINE_DELAY] = percent_of(2 * lightest, DELAY);
}

static void choose_growth(const qr_layout *layout, unsigned engine, uint32_t *settings) {
  unsigned lightest = QR_ORDINARY_WEIGHT, lightest_between = QR_ORDINARY_WEIGHT;
  for (size_t i = 0; i < layout->graph->edge_count; i++) {
    const qr_edge *edge = &layout->graph->edges[i];
    const unsigned weight = layout->weights[i];
    if (layout->engine_of[edge->from] != engine || weight == 0) continue;
    if (weight < lightest) lightest = weight;
    if (edge->to != QR_BOUNDARY && layout->layer_of[edge->to] != layout->layer_of[edge->from] &&
        weight < lightest_between) {
      lightest_between = weight;
    }
  }
  qr_set_growth(lightest, lightest_between, settings);
}

static qreact_status choose_horizon(qr_schedule *schedule, unsigned engine, bool warn) {
  // A paged row has to stay in the device for as long as its vertex does.
  const qr_limits *limits = &schedule->limits;
  const bool lacks_rows = schedule->paged && limits->rows < limits->vertices;
  const unsigned ring = (lacks_rows ? limits->rows : limits->vertices) / QR_WORD_BITS;
  uint64_t total = 0;
  unsigned widest = 0, most_detectors = 0;
  for (size_t i = 0; i < schedule->layer_count; i++) {
    const qr_layer_part *part = &schedule->layers[i].parts[engine];
    total += part->words;
    if (part->detectors <= most_detectors) continue;
    most_detectors = part->detectors;
    widest = part->words;
  }
  uint32_t *horizon = &schedule->engines[engine].settings[QR_ENGINE_HORIZON];
  *horizon = ring;
  if (!total || (total <= ring && !schedule->loop_count)) return QREACT_OK;

  *horizon = lacks_rows ? qr_unlapped_horizon(ring, widest) : qr_stream_horizon(ring, widest);
  if (*horizon < QR_FEWEST_LAYERS * widest) {
    return qr_fail(QREACT_ERROR_LIMIT,
                   "a layer has %u connected detectors, and the device streams at most %u",
                   most_detectors, ring / (2 * QR_FEWEST_LAYERS + 1) * QR_WORD_BITS);
  }
  const uint64_t layers_back = *horizon * schedule->layer_count / total;
  if (warn && layers_back < QR_AMPLE_LAYERS) {
    qr_warn(
        "with %u connected detectors in a layer the device looks back %u layers, which may "
        "cost accuracy",
        most_detectors, (unsigned)layers_back);
  }
  return QREACT_OK;
}

static qreact_status check_lengths(const qr_layout *layout, const qr_schedule *schedule) {
  for (uint32_t i = 0; i < layout->graph->edge_count; i++) {
    const qr_edge *edge = &layout->graph->edges[i];
    const uint32_t *settings = schedule->engines[layout->engine_of[edge->from]].settings;
    const int visible = (int)settings[QR_ENGINE_HORIZON] * QR_WORD_BITS;
    if (layout->weights[i] == QR_DROPPED || qr_edge_length(layout, i) < visible) continue;
    return qr_fail(QREACT_ERROR_LIMIT,
                   "the edge from D%" PRIu32 " to D%" PRIu32
                   " is too long: the device remembers %d detectors of that graph",
                   edge->from, edge->to, visible);
  }
  return QREACT_OK;
}

qreact_status qr_choose_settings(const qr_layout *layout, bool warn, qr_schedule *schedule) {
  for (unsigned engine = 0; engine < schedule->limits.engines; engine++) {
    choose_growth(layout, engine, schedule->engines[engine].settings);
    QR_TRY(choose_horizon(schedule, engine, warn));
  }
  return check_lengths(layout, schedule);
}
