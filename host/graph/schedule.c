// The compiler's outline: folds, graph, layout, layers, rows, loops, settings.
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
    part->detectors += 1 + layout->twins.counts[detector];
    while (part->words * QR_WORD_BITS < part->detectors) {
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
    const uint32_t place = schedule->places[detector] = next[layout->engine_of[detector]];
    next[layout->engine_of[detector]] += 1 + layout->twins.counts[detector];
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

typedef struct compilation {
  const qr_limits *limits;
  qr_schedule *schedules;
  unsigned passes;
  uint64_t detectors;  // of the whole model
  qr_folds folds;
  bool closed;  // the loops make up for all that the folds left out
} compilation;

static qreact_status compile_pass(compilation *work, const qr_layout *layout, unsigned pass) {
  qr_schedule *schedule = &work->schedules[pass];
  const unsigned observables = schedule->limits.observables, first = pass * observables;
  schedule->flipped_observables =
      layout->graph->flipped_observables >> first & ((1u << observables) - 1);
  QR_TRY(make_layers(layout, schedule));
  QR_TRY(qr_make_rows(layout, first, schedule));
  QR_TRY(qr_close_loops(&work->folds, schedule, &work->closed));
  work->closed &= schedule->detectors == work->detectors;
  return work->closed ? qr_choose_settings(layout, pass == 0, schedule) : QREACT_OK;
}

// Leaves nothing to free unless it succeeds with the loops closed.
static qreact_status compile_model(compilation *work, const qreact_dem *dem) {
  qr_matching_graph graph;
  QR_TRY(qr_matching_graph_build(dem, &graph));
  for (unsigned pass = 0; pass < work->passes; pass++) {
    work->schedules[pass] = (qr_schedule){.limits = *work->limits};
  }
  qr_layout layout;
  qreact_status status = qr_layout_build(&graph, &work->folds, work->limits, &layout);
  work->closed = true;
  for (unsigned pass = 0; pass < work->passes && status == QREACT_OK && work->closed; pass++) {
    status = compile_pass(work, &layout, pass);
  }
  qr_layout_free(&layout);
  qr_matching_graph_free(&graph);
  if (status != QREACT_OK || !work->closed) {
    for (unsigned pass = 0; pass < work->passes; pass++) qr_schedule_free(&work->schedules[pass]);
  }
  return status;
}

static qreact_status compile_shortened(compilation *work, const qreact_dem *dem) {
  qreact_dem *shortened;
  qreact_status status = qr_fold_model(dem, &shortened, &work->folds);
  if (status == QREACT_OK && shortened) status = compile_model(work, shortened);
  qreact_dem_free(shortened);
  free(work->folds.items);
  work->folds = (qr_folds){0};
  return status;
}

qreact_status qr_schedule_compile(const qreact_dem *dem, const qr_limits *limits,
                                  qr_schedule *schedules, unsigned count) {
  compilation work = {.limits = limits,
                      .schedules = schedules,
                      .passes = count,
                      .detectors = qreact_dem_detectors(dem)};
  // A shot that the engines might hold whole is best compiled whole.
  if (work.detectors > (uint64_t)limits->engines * limits->vertices) {
    QR_TRY(compile_shortened(&work, dem));
  }
  return work.closed ? QREACT_OK : compile_model(&work, dem);
}

qreact_status qr_schedule_compile_single(const qreact_dem *dem, const qr_limits *limits,
                                         qr_schedule *schedule) {
  if (qreact_dem_observables(dem) > limits->observables) {
    return qr_fail(QREACT_ERROR_LIMIT,
                   "the model has %u observables, and the device follows %u in real time",
                   qreact_dem_observables(dem), limits->observables);
  }
  return qr_schedule_compile(dem, limits, schedule, 1);
}

void qr_schedule_free(qr_schedule *schedule) {
  for (unsigned engine = 0; engine < QR_MAX_ENGINES; engine++) {
    free(schedule->engines[engine].edges);
  }
  free(schedule->layers);
  free(schedule->loops);
  free(schedule->places);
  free(schedule->presets);
  *schedule = (qr_schedule){0};
}
