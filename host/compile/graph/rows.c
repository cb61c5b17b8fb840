#include "host/compile/graph/rows.h"

#include <stdlib.h>
#include <string.h>

#include "base/array.h"
#include "base/failure.h"
#include "base/random.h"
#include "host/compile/graph/banks.h"
#include "host/compile/graph/row_index.h"
#include "host/compile/graph/settings.h"

enum { ROW_BYTES = QR_ROW_STRIDE * sizeof(uint32_t) };

typedef struct block {
  unsigned first, count;  // rows
} block;

// The part's rows lie just past the engine's others.
struct qr_rows {
  const qreact_limits *limits;
  unsigned banking;
  QR_ARRAY(uint32_t) words;
  block *blocks;  // a hash table of those so far
  size_t table_size;

  qr_census census;
  QR_ARRAY(uint8_t) lightest_between;  // of each of the part's vertices, or 0
  double events;                       // that the part expects
};

static uint32_t *new_row(const qr_rows *rows, unsigned vertex) {
  return &rows->words.items[rows->words.count + (size_t)vertex * QR_ROW_STRIDE];
}

// Hints name edges by their lanes, which so must not depend on weights. Edges to the layer before
// fill the lanes from their far end, so that those on either side do not depend on the other's.
static bool insert(uint32_t *lanes, int count, qr_half_edge edge) {
  const int step = edge.between_layers && edge.offset < 0 ? -1 : 1;
  uint32_t *first = lanes + (step > 0 ? 0 : count - 1);
  int lane = 0;
  while (lane < count && qr_edge_present(first[lane * step])) lane++;
  if (lane == count) return false;
  for (; lane > 0 && qr_edge_offset(first[(lane - 1) * step]) > edge.offset; lane--) {
    first[lane * step] = first[(lane - 1) * step];
  }
  first[lane * step] = qr_edge_word(edge.offset, edge.weight, edge.observables);
  return true;
}

// In a banked row an edge to the boundary can take any lane, so it waits in a spare word until the
// others have theirs.
enum { SPARE_WORD = QR_ROW_STRIDE - 1 };

bool qr_rows_add(qr_rows *rows, unsigned vertex, qr_half_edge edge) {
  uint8_t *between = &rows->lightest_between.items[vertex];
  if (edge.between_layers && edge.weight && (!*between || edge.weight < *between))
    *between = edge.weight;
  rows->events += edge.probability;
  rows->census.observables |= edge.observables;
  uint32_t *row = new_row(rows, vertex);
  if (!rows->banking) return insert(row, QR_LANES, edge);

  unsigned taken = qr_edge_present(row[SPARE_WORD]);
  for (unsigned lane = 0; lane < QR_LANES; lane++) taken += qr_edge_present(row[lane]);
  if (taken == QR_LANES) return false;
  if (!edge.offset) return insert(&row[SPARE_WORD], 1, edge);
  const size_t lanes = QR_LANES / qr_bank_count(rows->banking);
  return insert(&row[lanes * qr_bank_of(rows->banking, vertex + (unsigned)edge.offset)], (int)lanes,
                edge);
}

static void seat_boundary(uint32_t *row) {
  unsigned lane = 0;
  while (row[SPARE_WORD] && qr_edge_present(row[lane])) lane++;
  row[lane] |= row[SPARE_WORD];
  row[SPARE_WORD] = 0;
}

void qr_rows_ground(qr_rows *rows, unsigned vertex) {
  uint32_t *row = memset(new_row(rows, vertex), 0, ROW_BYTES);
  *row = qr_edge_word(0, 0, 0);
}

void qr_rows_add_hole(qr_rows *rows, unsigned vertex, uint8_t observables) {
  qr_set_hole(new_row(rows, vertex), observables);
}

void qr_rows_set_stripe(qr_rows *rows, unsigned vertex, unsigned stripe) {
  qr_set_row_field(new_row(rows, vertex), QR_ROW_STRIPE_LANE, stripe);
}

static bool are_alike(const qr_rows *rows, block known) {
  return !memcmp(&rows->words.items[(size_t)known.first * QR_ROW_STRIDE], new_row(rows, 0),
                 (size_t)known.count * ROW_BYTES);
}

// Returns the first of the new rows, which are kept unless the engine has them already.
static unsigned keep_rows(qr_rows *rows, unsigned count) {
  if (!count) return 0;
  size_t place = qr_hash_words(new_row(rows, 0), (size_t)count * QR_ROW_STRIDE) % rows->table_size;
  for (; rows->blocks[place].count; place = (place + 1) % rows->table_size) {
    const block known = rows->blocks[place];
    if (known.count == count && are_alike(rows, known)) return known.first;
  }
  // They may also lie within others. That search is slow, and stops once the rows must be paged.
  const unsigned end = (unsigned)(rows->words.count / QR_ROW_STRIDE);
  block found = {end <= rows->limits->rows ? 0 : end, count};
  while (found.first + count <= end && !are_alike(rows, found)) found.first++;
  if (found.first + count > end) {
    found.first = end;
    rows->words.count += (size_t)count * QR_ROW_STRIDE;
  }
  rows->blocks[place] = found;
  return found.first;
}

static void count_part(qr_rows *rows, unsigned patch, unsigned used) {
  qr_patch_census *most = &rows->census.patches[patch];
  unsigned detectors = 0;
  if (rows->events > most->events) most->events = rows->events;
  for (unsigned vertex = 0; vertex < used; vertex++) {
    int lightest = 0;
    unsigned degree = 0;
    for (unsigned lane = 0; lane < rows->limits->lanes; lane++) {
      const int weight = qr_edge_weight(new_row(rows, vertex)[lane]);
      if (weight && (!lightest || weight < lightest)) lightest = weight;
      degree += qr_edge_present(new_row(rows, vertex)[lane]);
    }
    if (degree > rows->census.degree) rows->census.degree = degree;
    detectors += lightest != 0;
    rows->census.lightest[lightest]++;
    rows->census.lightest_between[rows->lightest_between.items[vertex]]++;
  }
  if (detectors > most->detectors) most->detectors = detectors;
}

static qreact_status start_part(qr_rows *rows, unsigned vertices) {
  // Even an engine without rows has memory for one.
  QR_TRY(
      qr_array_reserve(&rows->words, rows->words.count + (vertices + (size_t)1) * QR_ROW_STRIDE));
  QR_TRY(qr_array_reserve(&rows->lightest_between, vertices + (size_t)1));
  memset(new_row(rows, 0), 0, (size_t)vertices * ROW_BYTES);
  memset(rows->lightest_between.items, 0, vertices);
  rows->events = 0;
  return QREACT_OK;
}

static qreact_status fill_engine(qr_graph *graph, unsigned engine, qr_edge_source *source,
                                 const void *context, qr_rows *rows) {
  for (size_t layer = 0; layer < graph->layer_count; layer++) {
    qr_part *part = &graph->layers[layer].parts[engine];
    unsigned used = part->vertices;
    QR_TRY(start_part(rows, used));
    if (used) QR_TRY(source(context, layer, part, rows, &used));
    for (unsigned vertex = 0; vertex < used; vertex++) seat_boundary(new_row(rows, vertex));
    count_part(rows, part->patch, used);
    part->row = keep_rows(rows, used);
    part->rows = used;
  }
  return QREACT_OK;
}

static qreact_status compile_engine(qr_graph *graph, unsigned engine, qr_edge_source *source,
                                    const void *context, qr_census *census) {
  qr_rows rows = {.limits = &graph->limits,
                  .banking = graph->engines[engine].settings[QR_ENGINE_BANKING],
                  .blocks = calloc(2 * graph->layer_count, sizeof(block)),
                  .table_size = 2 * graph->layer_count};
  if (!rows.blocks) return qr_out_of_memory();
  const qreact_status status = fill_engine(graph, engine, source, context, &rows);
  free(rows.blocks);
  free(rows.lightest_between.items);
  qr_engine_image *image = &graph->engines[engine];
  free(image->edges);
  image->edges = rows.words.items;
  image->rows = (unsigned)(rows.words.count / QR_ROW_STRIDE);
  *census = rows.census;
  QR_TRY(status);
  return engine < graph->limits.engines ? qr_index_rows(graph, engine) : QREACT_OK;
}

qreact_status qr_compile_rows(qr_graph *graph, qr_edge_source *source, const void *context) {
  for (unsigned engine = 0; engine <= graph->limits.engines; engine++) {
    qr_census census;
    QR_TRY(compile_engine(graph, engine, source, context, &census));
    qr_choose_settings(&census, graph->limits.nodes, &graph->engines[engine]);
  }
  return QREACT_OK;
}

typedef struct annotation {
  const qr_graph *graph;
  qr_hint_word_source *source;
  void *context;
} annotation;

static qreact_status annotate_part(const void *context, size_t layer, const qr_part *part,
                                   qr_rows *rows, unsigned *used) {
  const annotation *self = context;
  const qr_engine_image *old = &self->graph->engines[part->engine];
  *used = part->rows;
  memcpy(new_row(rows, 0), &old->edges[(size_t)part->row * QR_ROW_STRIDE],
         (size_t)*used * ROW_BYTES);
  return self->source(self->context, layer, part, new_row(rows, 0) + QR_ROW_HINT_WORD);
}

qreact_status qr_set_hint_words(qr_graph *graph, qr_hint_word_source *source, void *context) {
  for (unsigned engine = 0; engine <= graph->limits.engines; engine++) {
    QR_TRY(compile_engine(graph, engine, annotate_part, &(annotation){graph, source, context},
                          &(qr_census){0}));
  }
  return QREACT_OK;
}

int qr_lane_of(const qr_graph *graph, const qr_part *part, unsigned vertex, int offset) {
  if (vertex >= part->rows) return -1;
  const uint32_t *row =
      &graph->engines[part->engine].edges[((size_t)part->row + vertex) * QR_ROW_STRIDE];
  for (unsigned lane = 0; lane < graph->limits.lanes; lane++) {
    if (qr_edge_present(row[lane]) && qr_edge_offset(row[lane]) == offset) return (int)lane;
  }
  return -1;
}
