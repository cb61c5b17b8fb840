// Writes each stage's rows from the faults of its own round and of the one before.
#include <stdlib.h>
#include <string.h>

#include "driver/failure.h"
#include "host/fragments/graph.h"
#include "host/graph/settings.h"
#include "host/graph/weights.h"

enum { ROW_BYTES = QR_ROW_STRIDE * sizeof(uint32_t) };

// An edge as one of its ends sees it.
typedef struct arm {
  uint32_t place;
  int offset;
  uint8_t observables;
  bool between_layers;
  double probability;
} arm;

typedef struct row_maker {
  qr_fragment_graph *graph;
  QR_ARRAY(arm) arms;
  qr_span *arms_of;  // each stage
  uint8_t *weights;  // of each arm
} row_maker;

// The faults of a fragment touch a stage through the flows of one kind.
static qreact_status add_arms(row_maker *maker, unsigned patch, uint32_t fragment,
                              qr_flow_kind kind) {
  const qr_fragment_graph *graph = maker->graph;
  const qr_flow *flows = graph->file->flows.items;
  const qr_span span = graph->faults.of_fragment[fragment];
  for (uint32_t index = span.first; index < span.first + span.count; index++) {
    const qr_fault *fault = &graph->faults.items[index];
    for (uint32_t i = 0; i < 2 * fault->symptoms.count; i++) {
      const qr_symptom *symptom = &graph->faults.symptoms.items[fault->symptoms.first + i / 2];
      const uint32_t near = symptom->flows[i % 2], far = symptom->flows[1 - i % 2];
      if (near == QR_NO_FLOW || flows[near].kind != kind) continue;
      arm next = {flows[near].index, 0, symptom->observables, false, fault->probability};
      if (graph->file->places.items[next.place].patch != patch) continue;
      if (far != QR_NO_FLOW) {
        const qr_seat from = graph->seats[next.place], to = graph->seats[flows[far].index];
        const int layers = (flows[far].kind == QR_FLOW_BEGINS) - (kind == QR_FLOW_BEGINS);
        next.between_layers = layers != 0;
        next.offset = layers * (int)(graph->layer_words[from.engine] * QR_WORD_BITS) + (int)to.bit -
                      (int)from.bit;
      }
      QR_TRY(qr_array_push(&maker->arms, next));
    }
  }
  return QREACT_OK;
}

static int compare_arms(const void *left, const void *right) {
  const arm *a = left, *b = right;
  if (a->place != b->place) return a->place < b->place ? -1 : 1;
  if (a->offset != b->offset) return a->offset < b->offset ? -1 : 1;
  if (a->observables != b->observables) return a->observables < b->observables ? -1 : 1;
  return (a->probability > b->probability) - (a->probability < b->probability);
}

static double either(double p, double q) {
  return p + q * (1 - 2 * p);
}

// Where a line passes from one observable to another between two rounds, errors on the same edge
// differ in their observables. Either is right, and the likelier is kept.
static size_t merge_arms(arm *arms, size_t count) {
  size_t kept = 0;
  double likeliest = 0;
  qsort(arms, count, sizeof *arms, compare_arms);
  for (size_t i = 0; i < count;) {
    arm next = arms[i++];
    for (; i < count && arms[i].place == next.place && arms[i].offset == next.offset &&
           arms[i].observables == next.observables;
         i++) {
      next.probability = either(next.probability, arms[i].probability);
    }
    arm *last = kept ? &arms[kept - 1] : NULL;
    const bool rival = last && last->place == next.place && last->offset == next.offset;
    if (!rival || next.probability > likeliest) {
      likeliest = next.probability;
    } else {
      next.observables = last->observables;
    }
    if (rival) next.probability = either(next.probability, last->probability);
    arms[rival ? kept - 1 : kept++] = next;
  }
  return kept;
}

static qreact_status find_arms(row_maker *maker, size_t index) {
  const qr_stage *stages = maker->graph->stages->items, *stage = &stages[index];
  for (size_t i = 0; i < index; i++) {
    if (stages[i].patch == stage->patch && stages[i].fragment == stage->fragment &&
        stages[i].previous == stage->previous) {
      maker->arms_of[index] = maker->arms_of[i];
      return QREACT_OK;
    }
  }
  const size_t first = maker->arms.count;
  QR_TRY(add_arms(maker, stage->patch, stage->previous, QR_FLOW_BEGINS));
  QR_TRY(add_arms(maker, stage->patch, stage->fragment, QR_FLOW_CLOSES));
  if (maker->arms.count == first) return QREACT_OK;
  const size_t count = merge_arms(&maker->arms.items[first], maker->arms.count - first);
  maker->arms.count = first + count;
  maker->arms_of[index] = (qr_span){(uint32_t)first, (uint32_t)count};
  return QREACT_OK;
}

// All stages share one scale. Each arm stands alone, so that none is dropped for a detour.
static qreact_status weigh_arms(row_maker *maker) {
  const uint32_t count = (uint32_t)maker->arms.count;
  qr_matching_graph lone = {
      .detectors = count, .edges = calloc(count + 1, sizeof *lone.edges), .edge_count = count};
  qr_adjacency adjacency = {0};
  maker->weights = calloc(count + 1, 1);
  qreact_status status = lone.edges && maker->weights ? QREACT_OK : qr_out_of_memory();
  for (uint32_t i = 0; i < count && status == QREACT_OK; i++) {
    lone.edges[i] = (qr_edge){i, QR_BOUNDARY, maker->arms.items[i].probability, 0};
  }
  if (status == QREACT_OK) status = qr_adjacency_build(&lone, &adjacency);
  if (status == QREACT_OK) status = qr_quantize_weights(&lone, &adjacency, maker->weights);
  qr_adjacency_free(&adjacency);
  free(lone.edges);
  return status;
}

static qreact_status add_edge(const qr_fragment_graph *graph, const qr_flow *flow, uint32_t edge,
                              uint32_t *row) {
  unsigned count = 0;
  while (count < graph->limits.lanes && qr_edge_present(row[count])) count++;
  if (count == graph->limits.lanes) {
    return qr_fragments_fail(graph->file, flow->line, QREACT_ERROR_LIMIT,
                             "this detector has more edges than the %u that the device holds",
                             graph->limits.lanes);
  }
  for (; count > 0 && qr_edge_weight(row[count - 1]) > qr_edge_weight(edge); count--) {
    row[count] = row[count - 1];
  }
  row[count] = edge;
  return QREACT_OK;
}

static qreact_status fill_rows(const row_maker *maker, size_t index, unsigned engine,
                               uint32_t *rows) {
  const qr_fragment_graph *graph = maker->graph;
  const qr_stage *stage = &graph->stages->items[index];
  const qr_column *column = &graph->columns[stage->patch][engine];
  const qr_span span = maker->arms_of[index];
  for (uint32_t i = span.first; i < span.first + span.count; i++) {
    const arm *next = &maker->arms.items[i];
    const qr_seat seat = graph->seats[next->place];
    if (seat.engine != engine) continue;
    uint32_t *row = &rows[(seat.bit - column->first_word * QR_WORD_BITS) * QR_ROW_STRIDE];
    const qr_flow *flow = qr_find_flow(graph->file, qr_stage_fragment(graph->stages, stage),
                                       QR_FLOW_CLOSES, next->place);
    if (flow) {
      QR_TRY(add_edge(graph, flow, qr_edge_word(next->offset, maker->weights[i], next->observables),
                      row));
    } else {
      *row = qr_edge_word(0, 0, 0);
    }
  }
  return QREACT_OK;
}

// A row is read only if its detector fires or an edge leads to it.
static unsigned rows_in_use(const qr_fragment_graph *graph, size_t index, unsigned engine,
                            const uint32_t *rows) {
  const qr_stage *stage = &graph->stages->items[index];
  const qr_fragment *fragment = qr_stage_fragment(graph->stages, stage);
  const unsigned first_bit = graph->columns[stage->patch][engine].first_word * QR_WORD_BITS;
  unsigned count = 0;
  for (uint32_t place = 0; place < graph->file->places.count; place++) {
    const qr_seat seat = graph->seats[place];
    if (seat.engine != engine || graph->file->places.items[place].patch != stage->patch) continue;
    if (rows[(seat.bit - first_bit) * QR_ROW_STRIDE] ||
        qr_find_flow(graph->file, fragment, QR_FLOW_CLOSES, place)) {
      count = seat.bit - first_bit + 1;
    }
  }
  return count;
}

// The rows are made just past the image's end, and stay there unless it has them already.
static qreact_status store_rows(const row_maker *maker, size_t index, unsigned engine) {
  qr_fragment_graph *graph = maker->graph;
  qr_engine_image *image = &graph->engines[engine];
  const qr_column *column = &graph->columns[graph->stages->items[index].patch][engine];
  uint32_t *rows = &image->edges[(size_t)image->rows * QR_ROW_STRIDE];
  memset(rows, 0, (size_t)column->places * ROW_BYTES);
  QR_TRY(fill_rows(maker, index, engine, rows));
  const unsigned count = rows_in_use(graph, index, engine, rows);
  unsigned *row = &graph->of_stage[index].shares[engine].row;
  for (*row = 0; *row + count <= image->rows; ++*row) {
    const uint32_t *known = &image->edges[(size_t)*row * QR_ROW_STRIDE];
    if (!memcmp(known, rows, (size_t)count * ROW_BYTES)) return QREACT_OK;
  }
  *row = image->rows;
  image->rows += count;
  if (image->rows <= graph->limits.rows) return QREACT_OK;
  return qr_fail(QREACT_ERROR_LIMIT,
                 "%s: the fragments and their joints need more than the %u distinct detector rows "
                 "that each of the device's engines holds",
                 graph->file->name, graph->limits.rows);
}

static void choose_growth(const row_maker *maker, unsigned engine) {
  unsigned lightest = QR_ORDINARY_WEIGHT, lightest_between = QR_ORDINARY_WEIGHT;
  for (size_t i = 0; i < maker->arms.count; i++) {
    const arm *next = &maker->arms.items[i];
    const unsigned weight = maker->weights[i];
    if (maker->graph->seats[next->place].engine != engine || weight == 0) continue;
    if (weight < lightest) lightest = weight;
    if (next->between_layers && weight < lightest_between) lightest_between = weight;
  }
  qr_set_growth(lightest, lightest_between, maker->graph->engines[engine].settings);
}

static qreact_status make_rows(row_maker *maker) {
  qr_fragment_graph *graph = maker->graph;
  for (size_t i = 0; i < graph->stages->count; i++) QR_TRY(find_arms(maker, i));
  QR_TRY(weigh_arms(maker));
  for (unsigned engine = 0; engine < graph->limits.engines; engine++) {
    graph->engines[engine].edges =
        calloc(graph->limits.rows + graph->layer_words[engine] * QR_WORD_BITS, ROW_BYTES);
    if (!graph->engines[engine].edges) return qr_out_of_memory();
    for (size_t i = 0; i < graph->stages->count; i++) QR_TRY(store_rows(maker, i, engine));
    choose_growth(maker, engine);
  }
  return QREACT_OK;
}

qreact_status qr_make_stage_rows(qr_fragment_graph *graph) {
  row_maker maker = {.graph = graph, .arms_of = calloc(graph->stages->count, sizeof(qr_span))};
  const qreact_status status = maker.arms_of ? make_rows(&maker) : qr_out_of_memory();
  free(maker.arms.items);
  free(maker.arms_of);
  free(maker.weights);
  return status;
}
