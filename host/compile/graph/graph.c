#include "host/compile/graph/graph.h"

#include <stdlib.h>
#include <string.h>

#include "base/bits.h"

void qr_graph_free(qr_graph *graph) {
  for (unsigned engine = 0; engine < QR_MAX_ENGINES; engine++) {
    free(graph->engines[engine].edges);
    free(graph->indices[engine]);
  }
  free(graph->word_patches);
  free(graph->hints.clues);
  free(graph->hints.hints);
  free(graph->layers);
  free(graph->loops);
  free(graph->places);
  free(graph->presets);
  free(graph->shifts);
  *graph = (qr_graph){0};
}

unsigned qr_stored_rows(const qr_graph *graph, unsigned engine) {
  const uint16_t *index = graph->indices[engine];
  if (!index) return graph->engines[engine].rows;
  unsigned count = 0;
  for (unsigned site = 0; site < graph->engines[engine].rows; site++) count += index[site] == count;
  return count;
}

const qr_layer *qr_graph_run(const qr_graph *graph, uint64_t index, size_t *count) {
  for (size_t begun = graph->loop_count;;) {
    for (size_t low = 0; low < begun;) {
      const size_t middle = low + (begun - low) / 2;
      if (graph->loops[middle].from <= index) {
        low = middle + 1;
      } else {
        begun = middle;
      }
    }
    *count = (begun < graph->loop_count ? graph->loops[begun].from : graph->shot_layers) - index;
    if (!begun) return &graph->layers[index];
    const qr_loop *loop = &graph->loops[begun - 1];
    if (index >= loop->until) return &graph->layers[loop->next + (index - loop->until)];
    index = loop->from - loop->period + (index - loop->from) % loop->period;
  }
}

void qr_layer_gather(const qr_graph *graph, const qr_layer *layer, const uint8_t *detections,
                     uint64_t first_bit, uint32_t *words) {
  memcpy(words, &graph->presets[layer->first_preset], layer->words * sizeof *words);
  const uint32_t *places = &graph->places[layer->first];
  if (graph->shifts) {
    for (uint32_t i = 0; i < layer->detectors; i++) {
      const uint32_t fired = qr_b8_get(detections, qr_layer_bit(graph, layer, i, first_bit));
      words[places[i] / QR_WORD_BITS] ^= fired << places[i] % QR_WORD_BITS;
    }
    return;
  }
  const uint8_t *bytes = detections + first_bit / 8;
  const uint32_t skipped = first_bit % 8, end = skipped + layer->detectors;
  for (uint32_t bit = 0; bit < end; bit += 8) {
    for (unsigned fired = bytes[bit / 8]; fired; fired &= fired - 1) {
      const uint32_t detector = bit + (uint32_t)__builtin_ctz(fired) - skipped;
      if (detector >= layer->detectors) continue;  // a neighbouring layer's, on either side
      words[places[detector] / QR_WORD_BITS] ^= 1u << places[detector] % QR_WORD_BITS;
    }
  }
}

void qr_layer_scatter(const qr_graph *graph, const qr_layer *layer, const uint32_t *words,
                      uint8_t *detections, uint64_t first_bit) {
  const uint32_t *presets = &graph->presets[layer->first_preset];
  for (uint32_t i = 0; i < layer->detectors; i++) {
    const uint32_t place = graph->places[layer->first + i], word = place / QR_WORD_BITS;
    if ((words[word] ^ presets[word]) >> place % QR_WORD_BITS & 1) {
      qr_b8_flip(detections, qr_layer_bit(graph, layer, i, first_bit));
    }
  }
}

unsigned qr_widest_round(const qr_graph *graph) {
  unsigned most = 0;
  for (unsigned engine = 0; engine < graph->limits.engines; engine++)
    most += graph->round_words[engine];
  for (size_t i = 0; i < graph->layer_count; i++) {
    if (graph->layers[i].words > most) most = graph->layers[i].words;
  }
  return most;
}
