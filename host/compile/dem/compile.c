#include "host/compile/dem/compile.h"

#include "host/compile/graph/graph.h"

#include <stdlib.h>

#include "base/failure.h"
#include "host/compile/dem/layout.h"
#include "host/compile/dem/loop.h"
#include "host/compile/dem/reorder.h"
#include "host/compile/dem/timing.h"
#include "host/formats/dem/dem.h"

static void count_parts(const qr_layout *layout, qr_graph *graph) {
  for (uint32_t detector = 0; detector < layout->matching->detectors; detector++) {
    qr_layer *layer = &graph->layers[layout->layer_of[detector]];
    if (!layer->detectors++) layer->first = detector;
    qr_part *part = &layer->parts[layout->engine_of[detector]];
    const uint32_t end = layout->vertex_of[detector] + 1 + layout->splits.counts[detector];
    if (end > part->vertices) part->vertices = end;
    while (part->words * QR_WORD_BITS < part->vertices) {
      part->words++;
      layer->words++;
    }
  }
  // A model without detectors still needs a word to carry its read-out.
  if (!layout->matching->detectors) graph->layers->words = graph->layers->parts->words = 1;

  for (unsigned engine = 0; engine < graph->limits.engines; engine++) {
    size_t end = graph->layer_count;
    while (end > 0 && !graph->layers[end - 1].parts[engine].words) end--;
    if (end > 0) graph->layers[end - 1].parts[engine].closes = true;
  }
}

// The engine's last layer closes all its patches.
static void seal_patches(const qr_layout *layout, unsigned engine, qr_graph *graph) {
  const qr_engine_layout *own = &layout->engines[engine];
  for (unsigned patch = 0; patch < own->patches; patch++) {
    for (uint32_t left = own->observables[patch]; left; left &= left - 1) {
      uint32_t *groups = &graph->engines[engine].groups[patch];
      *groups = qr_with_group(*groups, (unsigned)__builtin_ctz(left));
    }
    if (own->last_layers[patch] >= graph->layer_count) continue;
    qr_part *part = &graph->layers[own->last_layers[patch]].parts[engine];
    if (!part->closes) part->request.seals |= 1u << patch;
  }
  graph->engines[engine].settings[QR_ENGINE_BANKING] = own->banking;
  graph->shuffled |= own->banking || own->patches > 1 || layout->reorders_readout;
}

// A layer with a request waits for no hints, and sealing a patch that is not there does nothing
// else.
static void hurry_last_round(const qr_layout *layout, unsigned engine, qr_graph *graph) {
  const qr_engine_layout *own = &layout->engines[engine];
  if (own->widest <= QR_CROWDED_WORDS || own->patches == graph->limits.patches ||
      graph->layer_count < 2)
    return;
  qr_layer *layer = &graph->layers[graph->layer_count - 2];
  if (!layer->parts[engine].closes && !layout->engines[graph->limits.engines].words)
    layer->parts[engine].request.seals |= 1u << own->patches;
}

static void place_bits(const qr_layout *layout, qr_layer *layer, qr_graph *graph) {
  for (unsigned engine = 0, word = 0; engine < QR_MAX_ENGINES; engine++) {
    qr_part *part = &layer->parts[engine];
    part->engine = engine;
    part->first_word = word;
    part->ends_layer = true;
    part->word_patches = &graph->word_patches[layer->first_preset + word];
    word += part->words;
  }
  for (uint32_t detector = layer->first; detector < layer->first + layer->detectors; detector++) {
    const uint32_t place = graph->places[detector] =
        layer->parts[layout->engine_of[detector]].first_word * QR_WORD_BITS +
        layout->vertex_of[detector];
    graph->word_patches[layer->first_preset + place / QR_WORD_BITS] = layout->patch_of[detector];
    const uint32_t flipped = layout->matching->flipped_detectors[detector / 8] >> detector % 8 & 1;
    graph->presets[layer->first_preset + place / QR_WORD_BITS] |= flipped << place % QR_WORD_BITS;
  }
}

static qreact_status make_layers(const qr_layout *layout, qr_graph *graph) {
  const uint32_t detectors = layout->matching->detectors;
  graph->detectors = detectors;
  graph->shot_layers = graph->layer_count =
      detectors ? (size_t)layout->layer_of[detectors - 1] + 1 : 1;
  graph->layers = calloc(graph->layer_count, sizeof *graph->layers);
  graph->places = calloc((size_t)detectors + 1, sizeof *graph->places);
  if (!graph->layers || !graph->places) return qr_out_of_memory();
  count_parts(layout, graph);

  size_t words = 0;
  for (size_t i = 0; i < graph->layer_count; i++) {
    qr_layer *layer = &graph->layers[i];
    if (layer->words > QR_MAX_LAYER_WORDS) {
      return qr_fail(QREACT_ERROR_LIMIT, "a layer has %u detectors, far more than the device holds",
                     layer->detectors);
    }

    layer->first_preset = words;
    words += layer->words;
  }
  graph->presets = calloc(words + 1, sizeof *graph->presets);
  graph->word_patches = calloc(words + 1, sizeof *graph->word_patches);
  if (!graph->presets || !graph->word_patches) return qr_out_of_memory();
  for (unsigned engine = 0; engine < graph->limits.engines; engine++) {
    seal_patches(layout, engine, graph);
    hurry_last_round(layout, engine, graph);
  }
  for (size_t i = 0; i < graph->layer_count; i++) {
    place_bits(layout, &graph->layers[i], graph);
  }
  return QREACT_OK;
}

typedef enum ordering { AS_DECLARED, AS_FOUND, AS_MEASURED } ordering;

typedef enum outcome {
  COMPILED,
  NO_LOOPS,      // none was found, or they do not make up for all that the folds left out
  OUT_OF_ORDER,  // and the folds have no room to mend that
  OUT_OF_PACE,   // with the measurements
} outcome;

// A model may take several attempts: shortened before whole, and in one order before another.
typedef struct compilation {
  const qreact_limits *limits;
  qr_graph *graphs;
  unsigned most_passes, passes;
  uint64_t detectors;      // of the whole model
  const double *measured;  // or NULL
  bool correlates, has_warned;

  ordering ordering;
  qr_folds folds;
  bool roomy;
  outcome outcome;
} compilation;

static qreact_status compile_pass(compilation *work, const qr_layout *layout, unsigned pass) {
  qr_graph *graph = &work->graphs[pass];
  const unsigned first = pass * QR_LABEL_BITS;
  graph->observables_held = layout->holds_all ? layout->matching->observables : QR_LABEL_BITS;
  graph->flipped_observables = (uint32_t)(layout->matching->flipped_observables >> first &
                                          ((UINT64_C(1) << graph->observables_held) - 1));
  graph->ordered_by_circuit = work->ordering == AS_MEASURED;
  QR_TRY(make_layers(layout, graph));
  QR_TRY(qr_set_shifts(layout->matching, graph));
  QR_TRY(qr_make_rows(layout, first, work->folds.count, graph));
  QR_TRY(qr_make_hints(layout, graph));
  bool closed;
  QR_TRY(qr_close_loops(&work->folds, graph, &closed));
  if (!closed || graph->detectors != work->detectors) {
    work->outcome = NO_LOOPS;
  } else if (work->measured && work->ordering == AS_FOUND &&
             !qr_keeps_pace(graph, work->measured)) {
    work->outcome = OUT_OF_PACE;
  }
  return work->outcome == COMPILED ? qr_choose_horizons(layout, pass == 0, graph) : QREACT_OK;
}

static qreact_status lay_out(compilation *work, qr_matching_graph *matching, qr_layout *layout) {
  QR_TRY(qr_layout_build(matching, &work->folds, work->limits, work->correlates, layout));
  if (work->ordering == AS_DECLARED) return QREACT_OK;
  // Only the order at hand is known to have banks, but no wider one is going to replace it.
  qreact_limits banked = *work->limits;
  for (unsigned engine = 0; engine < banked.engines; engine++) {
    if (layout->engines[engine].banking && !layout->engines[engine].banks_for_pace)
      banked.vertices = work->limits->vertices << layout->engines[engine].banking;
  }
  QR_TRY(
      qr_reorder(layout, work->ordering == AS_MEASURED ? work->measured : NULL, &banked, matching));
  if (!matching->declared) return QREACT_OK;
  if (work->folds.count && !work->roomy) {
    work->outcome = OUT_OF_ORDER;
    return QREACT_OK;
  }
  qr_layout_free(layout);
  return qr_layout_build(matching, &work->folds, work->limits, work->correlates, layout);
}

// Leaves nothing to free unless it succeeds with the model compiled.
static qreact_status compile_model(compilation *work, const qreact_dem *dem) {
  qr_matching_graph matching;
  QR_TRY((work->has_warned ? qr_matching_graph_rebuild : qr_matching_graph_build)(dem, &matching));
  work->has_warned = true;
  for (unsigned pass = 0; pass < work->most_passes; pass++) {
    work->graphs[pass] = (qr_graph){.limits = *work->limits};
  }
  qr_layout layout;
  work->outcome = COMPILED;
  qreact_status status = lay_out(work, &matching, &layout);
  if (status == QREACT_OK) status = qr_layout_repeat(&work->folds, &layout);
  work->passes = layout.holds_all ? 1 : work->most_passes;
  for (unsigned pass = 0; pass < work->passes && status == QREACT_OK && work->outcome == COMPILED;
       pass++) {
    status = compile_pass(work, &layout, pass);
  }
  qr_layout_free(&layout);
  qr_matching_graph_free(&matching);
  if (status != QREACT_OK || work->outcome != COMPILED) {
    for (unsigned pass = 0; pass < work->passes; pass++) qr_graph_free(&work->graphs[pass]);
  }
  return status;
}

static qreact_status compile_shortened(compilation *work, const qreact_dem *dem, bool roomy) {
  qreact_dem *shortened;
  work->roomy = roomy;
  work->outcome = NO_LOOPS;
  qreact_status status = qr_fold_model(dem, roomy, &shortened, &work->folds);
  if (roomy && status == QREACT_ERROR_LIMIT) {
    status = QREACT_OK;
  } else if (status == QREACT_OK && shortened) {
    status = compile_model(work, shortened);
  }
  qreact_dem_free(shortened);
  free(work->folds.items);
  work->folds = (qr_folds){0};
  return status;
}

static qreact_status compile_loops(compilation *work, const qreact_dem *dem) {
  QR_TRY(compile_shortened(work, dem, false));
  if (work->outcome != OUT_OF_ORDER) return QREACT_OK;
  QR_TRY(compile_shortened(work, dem, true));
  if (work->outcome != NO_LOOPS || qr_matching_graph_can_unroll(dem)) return QREACT_OK;
  static const char *const why =
      "the detectors are out of time order, in a way that does not repeat, and too many to unroll";
  work->ordering = AS_DECLARED;
  const qreact_status status = compile_shortened(work, dem, false);
  if (status == QREACT_ERROR_LIMIT) {
    return qr_fail(status, "%s: %s; as declared, %s", dem->text.name, why, qreact_last_error());
  }
  if (status == QREACT_OK && work->outcome == COMPILED) {
    qr_warn("%s: %s; they are taken as declared, which may cost accuracy", dem->text.name, why);
  }
  return status;
}

qreact_status qr_compile_measured_dem(const qreact_dem *dem, const double *measured,
                                      const qreact_limits *limits, bool correlates,
                                      qr_graph *graphs, unsigned count) {
  compilation work = {.limits = limits,
                      .graphs = graphs,
                      .most_passes = count,
                      .detectors = qreact_dem_detectors(dem),
                      .measured = qr_matching_graph_can_unroll(dem) ? measured : NULL,
                      .correlates = correlates,
                      .ordering = AS_FOUND,
                      .outcome = NO_LOOPS};
  // A shot that the engines might hold whole is best compiled whole.
  if (work.detectors > (uint64_t)limits->engines * limits->vertices) {
    QR_TRY(compile_loops(&work, dem));
  }
  if (work.outcome == NO_LOOPS) QR_TRY(compile_model(&work, dem));
  if (work.outcome == COMPILED) return QREACT_OK;
  work.ordering = AS_MEASURED;
  return compile_model(&work, dem);
}

qreact_status qr_compile_dem(const qreact_dem *dem, const qreact_limits *limits, bool correlates,
                             qr_graph *graphs, unsigned count) {
  double *measured;
  QR_TRY(qr_dem_read_times(dem, &measured));
  const qreact_status status =
      qr_compile_measured_dem(dem, measured, limits, correlates, graphs, count);
  free(measured);
  return status;
}
