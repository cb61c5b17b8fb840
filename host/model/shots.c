// Goes from one detection event to the next. An engine sees each layer only while it has an odd
// cluster; otherwise it takes all the quiet ones at once.
#include "host/model/shots.h"

#include <stdlib.h>
#include <string.h>

#include "base/bits.h"
#include "base/failure.h"
#include "base/hot.h"

enum { CHUNK_BITS = 56 };  // as many as eight bytes hold, wherever in a byte they start

static uint32_t detectors_before(const qr_layer *layers, size_t end) {
  return layers[end - 1].first + layers[end - 1].detectors;
}

static qreact_status make_track(const qr_graph *graph, unsigned engine, qr_track *track) {
  track->starts = calloc(graph->layer_count + 1, sizeof *track->starts);
  if (!track->starts) return qr_out_of_memory();
  for (size_t i = 0; i < graph->layer_count; i++) {
    track->starts[i + 1] = track->starts[i] + graph->layers[i].parts[engine].words;
  }
  if (engine == graph->limits.engines) return QREACT_OK;
  track->words = calloc((size_t)track->starts[graph->layer_count] + 1, sizeof *track->words);
  if (!track->words) return qr_out_of_memory();
  for (size_t i = 0; i < graph->layer_count; i++) {
    const qr_part *part = &graph->layers[i].parts[engine];
    for (unsigned word = 0; word < part->words; word++) {
      track->words[track->starts[i] + word] =
          (qr_word_place){part->row + word * QR_WORD_BITS, word};
    }
  }
  return qr_engine_create(&graph->limits, &graph->engines[engine], NULL, &track->engine);
}

static void locate_detectors(qr_shot_model *model, uint32_t index) {
  const qr_layer *layer = &model->graph->layers[index];
  const uint32_t *presets = &model->graph->presets[layer->first_preset];
  for (uint32_t detector = layer->first; detector < layer->first + layer->detectors; detector++) {
    const uint32_t place = model->graph->places[detector];
    uint32_t end = layer->parts[0].words * QR_WORD_BITS;
    uint8_t engine = 0;
    while (end <= place) end += layer->parts[++engine].words * QR_WORD_BITS;
    const qr_part *part = &layer->parts[engine];
    const size_t row = part->row + place - part->first_word * QR_WORD_BITS;
    model->sites[detector] = (qr_site){
        index, engine, (uint8_t)qr_word_patch(part, place / QR_WORD_BITS - part->first_word),
        (uint16_t)(end - place),
        model->graph->engines[engine].edges[row * QR_ROW_STRIDE + QR_ROW_HINT_WORD]};
    if (presets[place / QR_WORD_BITS] >> place % QR_WORD_BITS & 1) {
      qr_b8_flip(model->presets, detector);
      model->has_presets = true;
    }
  }
}

static qreact_status invert_shifts(qr_shot_model *model, uint32_t detectors) {
  model->turns = calloc((size_t)detectors + 1, sizeof *model->turns);
  model->ordered = calloc(qr_b8_size(detectors) + 1, 1);
  if (!model->turns || !model->ordered) return qr_out_of_memory();
  for (uint32_t i = 0; i < detectors; i++) model->turns[(int64_t)i + model->graph->shifts[i]] = i;
  return QREACT_OK;
}

qreact_status qr_shot_model_create(const qr_graph *graph, qr_shot_model *model) {
  const size_t detectors = detectors_before(graph->layers, graph->layer_count);
  *model = (qr_shot_model){.graph = graph,
                           .sites = calloc(detectors + 1, sizeof *model->sites),
                           .presets = calloc(qr_b8_size(detectors) + sizeof(uint64_t), 1)};
  if (!model->sites || !model->presets) return qr_out_of_memory();
  for (uint32_t i = 0; i < graph->layer_count; i++) locate_detectors(model, i);
  for (unsigned engine = 0; engine <= graph->limits.engines; engine++) {
    QR_TRY(make_track(graph, engine, &model->tracks[engine]));
  }
  if (graph->shuffled &&
      !(model->held = calloc(QR_MAX_LAYER_WORDS, QR_WORD_BITS * sizeof(qr_site))))
    return qr_out_of_memory();
  return graph->shifts ? invert_shifts(model, (uint32_t)detectors) : QREACT_OK;
}

void qr_shot_model_free(qr_shot_model *model) {
  for (qr_track *track = model->tracks; track < model->tracks + QR_MAX_ENGINES; track++) {
    qr_engine_free(track->engine);
    free(track->words);
    free(track->starts);
  }
  free(model->sites);
  free(model->presets);
  free(model->held);
  free(model->turns);
  free(model->ordered);
}

void qr_shot_model_ignore_doubt(qr_shot_model *model) {
  for (unsigned engine = 0; engine < model->graph->limits.engines; engine++) {
    qr_engine_ignore_doubt(model->tracks[engine].engine);
  }
}

static void take_words_before(qr_track *track, uint32_t layer) {
  qr_engine_take_blank_words(track->engine, &track->words[track->word],
                             track->starts[layer] - track->word);
  track->word = track->starts[layer];
}

// Ends the layers up to `end`, of which all but the first are quiet.
static void end_layers(qr_shot_model *model, qr_track *track, uint32_t end) {
  const uint32_t first_word = track->starts[track->layer];
  track->layer = end;
  if (track->starts[end] == first_word) return;
  if (track->word != track->starts[end]) take_words_before(track, end);
  const bool closes = track->word == track->starts[model->graph->layer_count];
  const qr_part *part = &model->graph->layers[end - 1].parts[track - model->tracks];
  const qr_correction found = qr_engine_end_layer(track->engine, part->request, closes);
  if (closes) qr_add_correction(&model->total, found);
}

static void end_layers_before(qr_shot_model *model, qr_track *track, uint32_t end) {
  while (track->layer < end)
    end_layers(model, track, qr_engine_is_idle(track->engine) ? end : track->layer + 1);
}

static void open_layer(qr_shot_model *model, qr_track *track, uint32_t layer) {
  while (track->layer < layer && !qr_engine_is_idle(track->engine))
    end_layers(model, track, track->layer + 1);
  if (track->starts[layer] == track->starts[model->graph->layer_count]) {
    end_layers_before(model, track, layer);
  } else if (track->layer < layer) {
    qr_engine_skip_layers(track->engine, track->starts[layer] - track->word);
    track->layer = layer;
  }
  take_words_before(track, layer + 1);
}

// Leaves the layer itself open, for its events and its round's hints.
static inline void reach_layer(qr_shot_model *model, qr_track *track, uint32_t layer) {
  if (track->layer != layer || track->word != track->starts[layer + 1])
    open_layer(model, track, layer);
}

static void give_hints(qr_shot_model *model) {
  if (!model->hinter.fired_sources) return;
  qr_hint hints[QR_MOST_HINTS];
  const unsigned count = qr_hinter_end_round(&model->hinter, &model->graph->hints, hints);
  for (const qr_hint *hint = hints; hint < hints + count; hint++) {
    qr_track *track = &model->tracks[hint->engine];
    if (qr_requests(model->graph->layers[model->round].parts[hint->engine].request)) {
      end_layers_before(model, track, model->round + 1);
    } else {
      reach_layer(model, track, model->round);
    }
    qr_engine_take_hint(track->engine, *hint);
  }
}

static void take_event(qr_shot_model *model, qr_site site) {
  qr_track *track = &model->tracks[site.engine];
  if (model->graph->hints.budget) {
    if (site.layer != model->round) give_hints(model);
    model->round = site.layer;
    const uint64_t end = track->origin + (uint64_t)track->starts[site.layer + 1] * QR_WORD_BITS;
    model->hinter.sources[site.engine].end = end;
    qr_hinter_take(&model->hinter, site.engine,
                   (qr_hinter_event){end - site.from_end, site.hint_word});
  }
  if (!track->engine) return;
  reach_layer(model, track, site.layer);
  qr_engine_seed(track->engine, site.from_end, site.patch);
}

static void take_held(qr_shot_model *model) {
  for (size_t i = 0; model->held && i < model->held_count; i++) take_event(model, model->held[i]);
  model->held_count = 0;
}

static void hold_event(qr_shot_model *model, qr_site site) {
  if (model->held_count && model->held->layer != site.layer) take_held(model);
  qr_site *place = &model->held[model->held_count++];
  for (; place > model->held && place[-1].from_end < site.from_end; place--) *place = place[-1];
  *place = site;
}

// At least CHUNK_BITS bits from `first` on, or as many as there are before `end`.
static uint64_t load_bits(const uint8_t *bytes, uint64_t first, uint64_t end) {
  const uint8_t *from = bytes + first / 8;
  const size_t available = qr_b8_size(end) - first / 8;
  uint64_t bits = 0;
  if (available >= sizeof bits && __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__) {
    memcpy(&bits, from, sizeof bits);
  } else {
    for (size_t i = 0; i < available && i < sizeof bits; i++) bits |= (uint64_t)from[i] << 8 * i;
  }
  return bits >> first % 8;
}

// Collects the events of a run of the layers' detectors, which lie within the longest shift of it.
// The order repeats that far on either side of a loop.
static void put_in_order(qr_shot_model *model, uint32_t first, uint32_t count,
                         const uint8_t *detections, uint64_t first_bit) {
  const qr_graph *graph = model->graph;
  const uint32_t after = detectors_before(graph->layers, graph->layer_count) - first - count;
  const uint32_t margin = graph->longest_shift;
  const uint64_t end = first_bit + count + (after < margin ? after : margin);
  memset(model->ordered, 0, qr_b8_size(count));
  for (uint64_t bit = first_bit - (first < margin ? first : margin);
       (bit = qr_b8_next(detections, bit, end)) < end; bit++) {
    const uint32_t turn = model->turns[first + bit - first_bit] - first;
    if (turn < count) qr_b8_flip(model->ordered, turn);
  }
}

// Decodes `count` layers that follow each other in the graph, and returns their detectors.
static uint32_t decode_run(qr_shot_model *model, const qr_layer *layers, size_t count,
                           const uint8_t *detections, uint64_t first_bit) {
  const qr_graph *graph = model->graph;
  const uint32_t first_layer = (uint32_t)(layers - graph->layers);
  qr_track *const tracks_end = model->tracks + graph->limits.engines + 1;
  for (qr_track *track = model->tracks; track < tracks_end; track++) {
    track->layer = first_layer;
    track->word = track->starts[first_layer];
    track->origin -= (uint64_t)track->word * QR_WORD_BITS;
  }
  const uint32_t first = layers->first, detectors = detectors_before(layers, count) - first;
  uint64_t end_bit = graph->detectors;
  if (graph->shifts) {
    put_in_order(model, first, detectors, detections, first_bit);
    detections = model->ordered;
    first_bit = 0;
    end_bit = detectors;
  }
  for (uint32_t done = 0; done < detectors; done += CHUNK_BITS) {
    const unsigned size = detectors - done < CHUNK_BITS ? detectors - done : CHUNK_BITS;
    uint64_t fired = load_bits(detections, first_bit + done, end_bit);
    if (model->has_presets)
      fired ^= load_bits(model->presets, first + done, (uint64_t)first + done + 64);
    for (fired &= (UINT64_C(1) << size) - 1; fired; fired &= fired - 1) {
      const qr_site site = model->sites[first + done + (unsigned)__builtin_ctzll(fired)];
      if (model->held) {
        hold_event(model, site);
      } else {
        take_event(model, site);
      }
    }
  }
  take_held(model);
  give_hints(model);
  for (qr_track *track = model->tracks; track < tracks_end; track++) {
    track->origin += (uint64_t)track->starts[first_layer + count] * QR_WORD_BITS;
    if (track->engine) end_layers_before(model, track, first_layer + (uint32_t)count);
  }
  return detectors;
}

QR_HOT_PATH qr_correction qr_shot_model_decode(qr_shot_model *model, const uint8_t *detections) {
  const qr_graph *graph = model->graph;
  model->total = (qr_correction){.observables = graph->flipped_observables};
  size_t count;
  for (uint64_t index = 0, bit = 0; index < graph->shot_layers; index += count) {
    const qr_layer *layers = qr_graph_run(graph, index, &count);
    bit += decode_run(model, layers, count, detections, bit);
  }
  return model->total;
}
