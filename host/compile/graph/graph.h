// A decoding graph, compiled: the engines' rows, and the layers in which detection events come.
// An error model's layers follow each other to make up a shot. Fragments have a layer for each
// stage, and a round is one for each patch.
#pragma once

#include <stddef.h>

#include "driver/engine_image.h"
#include "driver/hint_image.h"
#include "driver/part.h"
#include "qreact/device.h"
#include "qreact/image.h"

#define QR_MAX_LAYER_WORDS 255

typedef struct qr_layer {
  qr_part parts[QR_MAX_ENGINES];  // in the order in which they are sent; some may have no words
  unsigned words;

  // Of an error model, whose parts are in the order of their engines.
  uint32_t first, detectors;  // `first` indexes the graph's places
  size_t first_preset;
  uint32_t span;  // from its own first bit in a shot, how many it takes to complete it
} qr_layer;

// From its layer `from` up to `until`, a shot goes on repeating the `period` layers before `from`.
typedef struct qr_loop {
  uint64_t from, until, period;
  size_t next;  // indexes the graph's layers: the one at `until`
} qr_loop;

typedef struct qr_graph {
  qreact_limits limits;
  qr_engine_image engines[QR_MAX_ENGINES];  // and then the heralds, whose rows have no edges
  qr_hint_image hints;
  qreact_hints hint_fit;
  // Where an engine has more rows than the device, but not more distinct ones: the number of each
  // among those, which are counted in the order in which they first come. Otherwise NULL.
  uint16_t *indices[QR_MAX_ENGINES];
  bool paged;  // not even those fit
  qr_layer *layers;
  size_t layer_count;
  uint32_t
      *places;  // for each detector of the layers, or place of the fragments: its bit in a round

  // An error model's shot is the layers in order, but for the loops, which are in order of `from`.
  uint64_t detectors, shot_layers;
  qr_loop *loops;
  size_t loop_count;
  // Errors likelier than not are taken to have happened: a layer's words start as its presets,
  // and these observables are flipped in the raw parity.
  uint32_t *presets;
  uint32_t flipped_observables;
  unsigned observables_held;  // by this pass
  uint8_t *word_patches;      // what the parts' point to, laid out as the presets are, or NULL
  bool shuffled;              // an engine's vertices may be in another order than their detectors
  // For a model that is declared out of order, or else NULL: how far each detector's bit in a shot
  // lies past its turn in the layers.
  int32_t *shifts;
  uint32_t longest_shift;
  bool ordered_by_circuit;  // the model alone would be compiled to other layers

  // Of fragments, for each engine: the words in a round, and the observables that it answers.
  unsigned round_words[QR_MAX_ENGINES];
  uint32_t observables[QR_MAX_ENGINES];
} qr_graph;

void qr_graph_free(qr_graph *graph);

static inline unsigned qr_ring_words(const qr_graph *graph, unsigned engine) {
  return (graph->limits.vertices << graph->engines[engine].settings[QR_ENGINE_BANKING]) /
         QR_WORD_BITS;
}

// The set of groups for which a shot has an outcome, or none if that is only group 0.
static inline uint8_t qr_shot_groups(const qr_graph *graph) {
  const unsigned count = (graph->observables_held + QR_LABEL_BITS - 1) / QR_LABEL_BITS;
  return count > 1 ? (uint8_t)((1u << count) - 1) : 0;
}

// The rows that an engine takes of the device, or would.
unsigned qr_stored_rows(const qr_graph *graph, unsigned engine);

// In words, of all sources.
unsigned qr_widest_round(const qr_graph *graph);

// The layer that comes `index` layers into a shot, and how many from it on lie side by side.
const qr_layer *qr_graph_run(const qr_graph *graph, uint64_t index, size_t *count);

static inline const qr_layer *qr_graph_layer(const qr_graph *graph, uint64_t index) {
  size_t count;
  return qr_graph_run(graph, index, &count);
}

// The bit in a shot of a layer's detector, if those of the layers before it number `first_bit`.
static inline uint64_t qr_layer_bit(const qr_graph *graph, const qr_layer *layer, uint32_t detector,
                                    uint64_t first_bit) {
  const int64_t shift = graph->shifts ? graph->shifts[layer->first + detector] : 0;
  return first_bit + detector + (uint64_t)shift;
}

// Fills the layer's words from its bits of `detections` (b8 layout).
void qr_layer_gather(const qr_graph *graph, const qr_layer *layer, const uint8_t *detections,
                     uint64_t first_bit, uint32_t *words);

// The reverse, into bits that are zero.
void qr_layer_scatter(const qr_graph *graph, const qr_layer *layer, const uint32_t *words,
                      uint8_t *detections, uint64_t first_bit);

// Whether two layers make the same words of the same detection events. Their rows may differ.
bool qr_layers_alike(const qr_graph *of_a, const qr_layer *a, const qr_graph *of_b,
                     const qr_layer *b);

// Refuses `other` unless a stream can change over to it at any layer.
qreact_status qr_check_interchangeable(const qr_graph *graph, const qr_graph *other);
