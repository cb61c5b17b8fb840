// Gives each place an engine, and a bit in its patch's column.
#include <stdlib.h>

#include "driver/failure.h"
#include "host/fragments/graph.h"
#include "host/graph/components.h"
#include "host/graph/settings.h"

static uint32_t place_of(const qr_fragment_graph *graph, uint32_t flow) {
  return graph->file->flows.items[flow].index;
}

// Places that an error joins in any fragment stay together.
static qreact_status assign_engines(qr_fragment_graph *graph) {
  const qr_faults *faults = &graph->faults;
  qr_matching_graph joined = {.detectors = (uint32_t)graph->file->places.count,
                              .edges = calloc(faults->symptoms.count + 1, sizeof *joined.edges)};
  uint8_t *engine_of = calloc(joined.detectors + 1, 1);
  qreact_status status = joined.edges && engine_of ? QREACT_OK : qr_out_of_memory();
  for (size_t i = 0; i < faults->symptoms.count && status == QREACT_OK; i++) {
    const uint32_t *flows = faults->symptoms.items[i].flows;
    if (flows[1] == QR_NO_FLOW) continue;
    joined.edges[joined.edge_count++] =
        (qr_edge){.from = place_of(graph, flows[0]), .to = place_of(graph, flows[1])};
  }
  if (status == QREACT_OK) {
    status = qr_assign_engines(&joined, &(qr_folds){0}, graph->limits.engines, engine_of);
  }
  for (uint32_t place = 0; place < joined.detectors && status == QREACT_OK; place++) {
    graph->seats[place].engine = engine_of[place];
  }
  free(joined.edges);
  free(engine_of);
  return status;
}

static void find_observables(qr_fragment_graph *graph) {
  uint8_t flipped = 0;
  for (size_t i = 0; i < graph->faults.symptoms.count; i++) {
    const qr_symptom *symptom = &graph->faults.symptoms.items[i];
    if (symptom->flows[0] == QR_NO_FLOW) continue;
    graph->observables[graph->seats[place_of(graph, symptom->flows[0])].engine] |=
        symptom->observables;
    flipped |= symptom->observables;
  }
  graph->observables[0] |= ~flipped;  // some engine has to be asked
}

// Even an empty column has a word, which can carry a request.
static qreact_status lay_columns(qr_fragment_graph *graph, unsigned engine) {
  const qr_fragments *file = graph->file;
  unsigned words = 0;
  for (unsigned patch = 0; patch < file->patch_count; patch++) {
    qr_column *column = &graph->columns[patch][engine];
    column->first_word = words;
    for (size_t place = 0; place < file->places.count; place++) {
      qr_seat *seat = &graph->seats[place];
      if (seat->engine != engine || file->places.items[place].patch != patch) continue;
      seat->bit = words * QR_WORD_BITS + column->places++;
    }
    column->words = column->places ? (column->places + QR_WORD_BITS - 1) / QR_WORD_BITS : 1;
    words += column->words;
  }
  graph->layer_words[engine] = words;

  const unsigned ring = graph->limits.vertices / QR_WORD_BITS;
  const unsigned widest = ring / (2 * QR_FEWEST_LAYERS + 1);
  if (words > widest || words > QR_MAX_COLUMN_WORDS) {
    return qr_fail(QREACT_ERROR_LIMIT,
                   "%s: the patches' detectors fill %u words of %d in one engine, and the device "
                   "streams at most %u a round",
                   file->name, words, QR_WORD_BITS,
                   widest < QR_MAX_COLUMN_WORDS ? widest : QR_MAX_COLUMN_WORDS);
  }
  graph->engines[engine].settings[QR_ENGINE_HORIZON] = qr_stream_horizon(ring, words);
  return QREACT_OK;
}

qreact_status qr_seat_places(qr_fragment_graph *graph) {
  QR_TRY(assign_engines(graph));
  find_observables(graph);
  for (unsigned engine = 0; engine < graph->limits.engines; engine++) {
    QR_TRY(lay_columns(graph, engine));
  }
  for (unsigned engine = 0; engine < graph->limits.engines && graph->faults.count; engine++) {
    const unsigned horizon = graph->engines[engine].settings[QR_ENGINE_HORIZON];
    const unsigned words = graph->layer_words[engine];
    const unsigned rounds = words > 0 ? horizon / words : QR_AMPLE_LAYERS;
    if (rounds >= QR_AMPLE_LAYERS) continue;
    qr_warn("%s: with so many detectors the device looks back %u rounds, which may cost accuracy",
            graph->file->name, rounds);
    break;
  }
  return QREACT_OK;
}
