// The compiler's outline: graph, layout, layers, settings, rows, loop.
#include "host/graph/schedule.h"

#include <stdlib.h>

#include "driver/failure.h"
#include "host/graph/layout.h"
#include "host/graph/loop.h"

static void count_parts(const qr_layout *layout, qr_schedule *schedule) {
  for (uint32_t detector = 0; detector < layout->graph->detectors; detector++) {
    qr_layer *layer = &schedule->layers[layout->layer_of[detector]];
    if (!layer->detectors++) layer->first = detector;
    qr_layer_part *part = &layer->parts[layout->engine_of[detector]];
    if (part->detectors++ % QR_WORD_BITS == 0) {
      part->words++;
      layer->words++;
    }
  }
  // A model without detectors still needs a word to carry its read-out.
  if (!layout->graph->detectors) schedule->layers->words = schedule->layers->parts->words = 1;

  for (unsigned engine = 0; engine < schedule->limits.engines; engine++) {
    size_t end = schedule->layer_count;
    while (end > 0 && !schedule->layers[end - 1].parts[engine].words) end--;
    if (end > 0) schedule->layers[end - 1].parts[engine].closes = true;
  }
}

static void place_bits(const qr_layout *layout, const qr_layer *layer, qr_schedule *schedule) {
  uint32_t next[QR_MAX_ENGINES] = {0};
  for (unsigned engine = 1; engine < QR_MAX_ENGINES; engine++) {
    next[engine] = next[engine - 1] + layer->parts[engine - 1].words * QR_WORD_BITS;
  }
  for (uint32_t detector = layer->first; detector < layer->first + layer->detectors; detector++) {
    const uint32_t place = schedule->places[detector] = next[layout->engine_of[detector]]++;
    const uint32_t flipped = layout->graph->flipped_detectors[detector / 8] >> detector % 8 & 1;
    schedule->presets[layer->first_word + place / QR_WORD_BITS] |= flipped << place % QR_WORD_BITS;
  }
}

static qreact_status make_layers(const qr_layout *layout, qr_schedule *schedule) {
  const uint32_t detectors = layout->graph->detectors;
  schedule->detectors = detectors;
  schedule->shot_layers = schedule->layer_count =
      detectors ? (size_t)layout->layer_of[detectors - 1] + 1 : 1;
  schedule->layers = calloc(schedule->layer_count, sizeof *schedule->layers);
  schedule->places = calloc((size_t)detectors + 1, sizeof *schedule->places);
  if (!schedule->layers || !schedule->places) return qr_out_of_memory();
  count_parts(layout, schedule);

  size_t words = 0;
  for (size_t i = 0; i < schedule->layer_count; i++) {
    qr_layer *layer = &schedule->layers[i];
    if (layer->words > QR_MAX_LAYER_WORDS) {
      return qr_fail(QREACT_ERROR_LIMIT, "a layer has %u detectors, far more than the device holds",
                     layer->detectors);
    }
    if (layer->words > schedule->widest_layer) schedule->widest_layer = layer->words;
    layer->first_word = words;
    words += layer->words;
  }
  schedule->presets = calloc(words + 1, sizeof *schedule->presets);
  if (!schedule->presets) return qr_out_of_memory();
  for (size_t i = 0; i < schedule->layer_count; i++) {
    place_bits(layout, &schedule->layers[i], schedule);
  }
  return QREACT_OK;
}

static bool has_flips(const qr_matching_graph *graph) {
  for (size_t i = 0; i < ((size_t)graph->detectors + 7) / 8; i++) {
    if (graph->flipped_detectors[i]) return true;
  }
  return graph->flipped_observables != 0;
}

static void free_all(qr_schedule *schedules, unsigned count) {
  for (unsigned i = 0; i < count; i++) qr_schedule_free(&schedules[i]);
}

static qreact_status compile_pass(const qr_layout *layout, unsigned pass, bool loops,
                                  qr_schedule *schedule) {
  const unsigned observables = schedule->limits.observables, first = pass * observables;
  schedule->flipped_observables =
      layout->graph->flipped_observables >> first & ((1u << observables) - 1);
  QR_TRY(make_layers(layout, schedule));
  QR_TRY(qr_choose_settings(layout, loops, pass == 0, schedule));
  return qr_make_rows(layout, first, schedule);
}

static qreact_status compile_graph(const qr_matching_graph *graph, const qr_limits *limits,
                                   bool loops, qr_schedule *schedules, unsigned count) {
  for (unsigned pass = 0; pass < count; pass++) schedules[pass] = (qr_schedule){.limits = *limits};
  qr_layout layout;
  qreact_status status = qr_layout_build(graph, limits->engines, &layout);
  for (unsigned pass = 0; pass < count && status == QREACT_OK; pass++) {
    status = compile_pass(&layout, pass, loops, &schedules[pass]);
  }
  qr_layout_free(&layout);
  if (status != QREACT_OK) free_all(schedules, count);
  return status;
}

static qreact_status try_loop(const qreact_dem *dem, const qr_loop_plan *plan,
                              const qr_limits *limits, qr_schedule *schedules, unsigned count,
                              bool *closed) {
  qr_matching_graph graph;
  QR_TRY(qr_matching_graph_build_cut(dem, plan->iterations, &graph));
  *closed = !has_flips(&graph) &&
            graph.detectors + plan->periods_left * plan->period == qreact_dem_detectors(dem);
  const qreact_status status =
      *closed ? compile_graph(&graph, limits, true, schedules, count) : QREACT_OK;
  qr_matching_graph_free(&graph);
  if (status != QREACT_OK || !*closed) return status;

  for (unsigned pass = 0; pass < count && *closed; pass++) {
    *closed = qr_close_loop(plan, &schedules[pass]);
  }
  if (!*closed) free_all(schedules, count);
  return QREACT_OK;
}

qreact_status qr_schedule_compile(const qreact_dem *dem, const qr_limits *limits,
                                  qr_schedule *schedules, unsigned count) {
  qr_loop_plan plan;
  if (qr_plan_loop(dem, &plan)) {
    bool closed;
    QR_TRY(try_loop(dem, &plan, limits, schedules, count, &closed));
    if (closed) return QREACT_OK;
  }
  qr_matching_graph graph;
  QR_TRY(qr_matching_graph_build(dem, &graph));
  const qreact_status status = compile_graph(&graph, limits, false, schedules, count);
  qr_matching_graph_free(&graph);
  return status;
}

void qr_schedule_free(qr_schedule *schedule) {
  for (unsigned engine = 0; engine < QR_MAX_ENGINES; engine++) {
    free(schedule->engines[engine].edges);
  }
  free(schedule->layers);
  free(schedule->places);
  free(schedule->presets);
  *schedule = (qr_schedule){0};
}
