// An error model compiled for a device: the engines' rows, and the layers that make up a shot.
#pragma once

#include <stddef.h>

#include "driver/engine_image.h"
#include "driver/limits.h"
#include "qreact/dem.h"

#define QR_MAX_LAYER_WORDS 255

// One engine's share of a layer. Its detectors keep their order, 32 to a word.
typedef struct qr_layer_part {
  unsigned detectors, words;  // a crowded detector's twins count too (twins.h)
  unsigned row;               // of its first detector
  bool closes;                // this engine has no later layer
} qr_layer_part;

// A run of consecutive detectors that arrive together. Its words are those of its parts in turn.
typedef struct qr_layer {
  uint32_t first, detectors;  // `first` indexes the schedule's places
  unsigned words;
  size_t first_word;  // indexes the schedule's presets
  qr_layer_part parts[QR_MAX_ENGINES];
} qr_layer;

// From its layer `from` up to `until`, a shot goes on repeating the `period` layers before `from`.
typedef struct qr_loop {
  uint64_t from, until, period;
  size_t next;  // indexes the schedule's layers: the one at `until`
} qr_loop;

typedef struct qr_schedule {
  qr_limits limits;
  qr_engine_image engines[QR_MAX_ENGINES];
  bool paged;  // there are more rows than the device holds, so that only a qr_feeder can load them
  uint64_t detectors, shot_layers;  // in a whole shot

  // A shot is these layers in order, but for the loops, which are in order of `from`.
  qr_layer *layers;
  qr_loop *loops;
  size_t layer_count, loop_count;
  unsigned widest_layer;  // in words

  uint32_t *places;  // for each detector of `layers`, its bit among its layer's words
  // Errors likelier than not are taken to have happened: a layer's words start as its presets,
  // and these observables are flipped in the raw parity.
  uint32_t *presets;
  uint8_t flipped_observables;
} qr_schedule;

// Fills `count` schedules, which differ in their observables: the first has as many as the device
// holds, the second the next as many, and so on. On failure there is nothing to free.
qreact_status qr_schedule_compile(const qreact_dem *dem, const qr_limits *limits,
                                  qr_schedule *schedules, unsigned count);
void qr_schedule_free(qr_schedule *schedule);

// For a stream that comes only once: refuses a model with more observables than the device holds.
qreact_status qr_schedule_compile_single(const qreact_dem *dem, const qr_limits *limits,
                                         qr_schedule *schedule);

// Refuses `other` unless a stream can change over to it at any layer.
qreact_status qr_check_interchangeable(const qr_schedule *schedule, const qr_schedule *other);

// The layer that comes `index` layers into a shot, and how many from it on lie side by side.
const qr_layer *qr_schedule_run(const qr_schedule *schedule, uint64_t index, size_t *count);

static inline const qr_layer *qr_schedule_layer(const qr_schedule *schedule, uint64_t index) {
  size_t count;
  return qr_schedule_run(schedule, index, &count);
}

// Fills the layer's words from the bits of `detections` (b8 layout) that start at `first_bit`.
void qr_layer_gather(const qr_schedule *schedule, const qr_layer *layer, const uint8_t *detections,
                     uint64_t first_bit, uint32_t *words);

// Whether two layers make the same words of the same detection events. Their rows may differ.
bool qr_layers_alike(const qr_schedule *of_a, const qr_layer *a, const qr_schedule *of_b,
                     const qr_layer *b);
