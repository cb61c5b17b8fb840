// Writes each layer as rows of edges. Offsets are relative, so equal layers give equal rows.
#include <stdlib.h>
#include <string.h>

#include "driver/failure.h"
#include "host/graph/layout.h"

enum { ROW_BYTES = QR_ROW_STRIDE * sizeof(uint32_t) };

typedef struct row_maker {
  const qr_layout *layout;
  unsigned first_observable, observable_mask;
  QR_ARRAY(uint32_t) words;
  const qr_layer_part **templates;  // a hash table of the parts that have rows of their own
  size_t table_size;
} row_maker;

static void insert_by_weight(uint32_t *row, uint32_t edge) {
  unsigned lane = 0;
  while (qr_edge_present(row[lane])) lane++;
  for (; lane > 0 && qr_edge_weight(row[lane - 1]) > qr_edge_weight(edge); lane--) {
    row[lane] = row[lane - 1];
  }
  row[lane] = edge;
}

// Fills the zeroed rows of a detector and its twins.
static void fill_rows(const row_maker *maker, uint32_t detector, uint32_t *rows) {
  const qr_layout *layout = maker->layout;
  for (size_t twin = 1; twin <= layout->twins.counts[detector]; twin++) {
    insert_by_weight(&rows[(twin - 1) * QR_ROW_STRIDE], qr_edge_word(1, 0, 0));
    insert_by_weight(&rows[twin * QR_ROW_STRIDE], qr_edge_word(-1, 0, 0));
  }
  const size_t *starts = &layout->adjacency.starts[detector];
  for (size_t i = starts[0]; i < starts[1]; i++) {
    const uint32_t index = layout->adjacency.edges[i];
    if (layout->weights[index] == QR_DROPPED) continue;
    const qr_edge *edge = &layout->graph->edges[index];
    const int length = qr_edge_length(layout, index);
    const size_t seat = *qr_seat(&layout->twins, layout->graph, index, detector);
    const unsigned flips = edge->observables >> maker->first_observable & maker->observable_mask;
    insert_by_weight(
        &rows[seat * QR_ROW_STRIDE],
        qr_edge_word(edge->from == detector ? length : -length, layout->weights[index], flips));
  }
}

static uint64_t hash_words(const uint32_t *words, size_t count) {
  uint64_t hash = count;
  for (size_t i = 0; i < count; i++) hash = (hash ^ hash >> 29 ^ words[i]) * 0x9e3779b97f4a7c15u;
  return hash >> 32;
}

// The part's rows lie just past the others. They are kept unless an earlier part has the same.
static void keep_if_new(row_maker *maker, qr_layer_part *part) {
  const size_t count = (size_t)part->detectors * QR_ROW_STRIDE;
  const uint32_t *rows = &maker->words.items[maker->words.count];
  size_t place = hash_words(rows, count) % maker->table_size;
  for (; maker->templates[place]; place = (place + 1) % maker->table_size) {
    const qr_layer_part *known = maker->templates[place];
    if (known->detectors == part->detectors &&
        !memcmp(&maker->words.items[(size_t)known->row * QR_ROW_STRIDE], rows,
                count * sizeof *rows)) {
      part->row = known->row;
      return;
    }
  }
  maker->templates[place] = part;
  part->row = (unsigned)(maker->words.count / QR_ROW_STRIDE);
  maker->words.count += count;
}

static qreact_status make_engine_rows(row_maker *maker, unsigned engine, qr_schedule *schedule) {
  const qr_layout *layout = maker->layout;
  // Even an engine without rows has memory for one.
  QR_TRY(
      qr_array_grow(&maker->words.items, &maker->words.capacity, QR_ROW_STRIDE, sizeof(uint32_t)));
  for (size_t i = 0; i < schedule->layer_count; i++) {
    qr_layer *layer = &schedule->layers[i];
    qr_layer_part *part = &layer->parts[engine];
    const size_t rows = part->detectors;
    if (!rows) continue;
    QR_TRY(qr_array_reserve(&maker->words, maker->words.count + rows * QR_ROW_STRIDE));
    uint32_t *row = memset(&maker->words.items[maker->words.count], 0, rows * ROW_BYTES);
    for (uint32_t detector = layer->first; detector < layer->first + layer->detectors; detector++) {
      if (layout->engine_of[detector] != engine) continue;
      fill_rows(maker, detector, row);
      row += (1 + (size_t)layout->twins.counts[detector]) * QR_ROW_STRIDE;
    }
    keep_if_new(maker, part);
  }
  return QREACT_OK;
}

qreact_status qr_make_rows(const qr_layout *layout, unsigned first_observable,
                           qr_schedule *schedule) {
  for (unsigned engine = 0; engine < schedule->limits.engines; engine++) {
    row_maker maker = {.layout = layout,
                       .first_observable = first_observable,
                       .observable_mask = (1u << schedule->limits.observables) - 1,
                       .table_size = 2 * schedule->layer_count};
    maker.templates = calloc(maker.table_size, sizeof(const qr_layer_part *));
    if (!maker.templates) return qr_out_of_memory();
    const qreact_status status = make_engine_rows(&maker, engine, schedule);
    free(maker.templates);
    qr_engine_image *image = &schedule->engines[engine];
    image->edges = maker.words.items;
    image->rows = (unsigned)(maker.words.count / QR_ROW_STRIDE);
    schedule->paged |= image->rows > schedule->limits.rows;
    QR_TRY(status);
  }
  return QREACT_OK;
}
