// Writes each layer as rows of edges. Offsets are relative, so equal layers give equal rows.
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "driver/failure.h"
#include "host/graph/layout.h"

enum { ROW_BYTES = QR_ROW_STRIDE * sizeof(uint32_t) };

typedef struct row_maker {
  const qr_layout *layout;
  const qr_limits *limits;
  unsigned first_observable;
  uint32_t *scratch;  // the rows of one part
} row_maker;

static void insert_by_weight(uint32_t *row, unsigned count, uint32_t edge) {
  for (; count > 0 && qr_edge_weight(row[count - 1]) > qr_edge_weight(edge); count--) {
    row[count] = row[count - 1];
  }
  row[count] = edge;
}

static qreact_status make_row(const row_maker *maker, uint32_t detector, unsigned horizon,
                              uint32_t *row) {
  const qr_layout *layout = maker->layout;
  const size_t *starts = &layout->adjacency.starts[detector];
  unsigned count = 0;
  memset(row, 0, ROW_BYTES);
  for (size_t i = starts[0]; i < starts[1]; i++) {
    const uint32_t index = layout->adjacency.edges[i];
    if (layout->weights[index] == QR_DROPPED) continue;
    if (count == maker->limits->lanes) {
      return qr_fail(QREACT_ERROR_LIMIT,
                     "D%" PRIu32 " has %zu edges, and the device holds %u for each detector",
                     detector, starts[1] - starts[0], maker->limits->lanes);
    }
    const qr_edge *edge = &layout->graph->edges[index];
    const uint32_t other = qr_far_end(edge, detector);
    const int64_t offset =
        other == QR_BOUNDARY ? 0 : (int64_t)layout->positions[other] - layout->positions[detector];
    if (llabs(offset) >= (int64_t)horizon * QR_WORD_BITS) {
      return qr_fail(QREACT_ERROR_LIMIT,
                     "the edge from D%" PRIu32 " to D%" PRIu32
                     " is too long: the device remembers %u detectors of that graph",
                     detector, other, horizon * QR_WORD_BITS);
    }
    const unsigned observables =
        edge->observables >> maker->first_observable & ((1u << maker->limits->observables) - 1);
    insert_by_weight(row, count++, qr_edge_word((int)offset, layout->weights[index], observables));
  }
  return QREACT_OK;
}

static qreact_status store_rows(const row_maker *maker, qr_engine_image *image,
                                qr_layer_part *part) {
  const size_t size = (size_t)part->detectors * ROW_BYTES;
  for (part->row = 0; part->row + part->detectors <= image->rows; part->row++) {
    if (!memcmp(&image->edges[(size_t)part->row * QR_ROW_STRIDE], maker->scratch, size)) {
      return QREACT_OK;
    }
  }
  if (image->rows + part->detectors > maker->limits->rows) {
    return qr_fail(QREACT_ERROR_LIMIT,
                   "the model has too many distinct layers: the device holds %u distinct detector "
                   "rows for each of its %u engines",
                   maker->limits->rows, maker->limits->engines);
  }
  part->row = image->rows;
  memcpy(&image->edges[(size_t)part->row * QR_ROW_STRIDE], maker->scratch, size);
  image->rows += part->detectors;
  return QREACT_OK;
}

static qreact_status make_engine_rows(const row_maker *maker, unsigned engine,
                                      qr_schedule *schedule) {
  qr_engine_image *image = &schedule->engines[engine];
  image->edges = calloc(maker->limits->rows, ROW_BYTES);
  if (!image->edges) return qr_out_of_memory();
  for (qr_layer *layer = schedule->layers; layer < schedule->layers + schedule->layer_count;
       layer++) {
    uint32_t *row = maker->scratch;
    for (uint32_t detector = layer->first; detector < layer->first + layer->detectors; detector++) {
      if (maker->layout->engine_of[detector] != engine) continue;
      QR_TRY(make_row(maker, detector, image->settings[QR_ENGINE_HORIZON], row));
      row += QR_ROW_STRIDE;
    }
    QR_TRY(store_rows(maker, image, &layer->parts[engine]));
  }
  return QREACT_OK;
}

qreact_status qr_make_rows(const qr_layout *layout, unsigned first_observable,
                           qr_schedule *schedule) {
  const row_maker maker = {layout, &schedule->limits, first_observable,
                           calloc((size_t)schedule->widest_layer * QR_WORD_BITS + 1, ROW_BYTES)};
  qreact_status status = maker.scratch ? QREACT_OK : qr_out_of_memory();
  for (unsigned engine = 0; engine < schedule->limits.engines && status == QREACT_OK; engine++) {
    status = make_engine_rows(&maker, engine, schedule);
  }
  free(maker.scratch);
  return status;
}
