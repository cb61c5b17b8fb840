// Finds what an odd cluster would meet first, were it to grow.
#include "host/model/state.h"

static const qr_vertex BOUNDARY = {.kind = QR_GROUNDED};

static void scan_node(const qr_engine *engine, unsigned slot, qr_node *node, qr_contact *best) {
  const uint32_t *settings = engine->image->settings;
  const uint32_t *row = qr_row_of(engine, node);
  const uint32_t newest = engine->words * QR_WORD_BITS - 1;
  const uint32_t visible = settings[QR_ENGINE_HORIZON] * QR_WORD_BITS;
  int frontier_weight = 0;
  node->frontier = 0;

  for (unsigned lane = 0; lane < engine->limits.lanes && qr_edge_present(row[lane]); lane++) {
    const int offset = qr_edge_offset(row[lane]), weight = qr_edge_weight(row[lane]);
    const uint32_t position = node->vertex + (uint32_t)offset;
    if (offset != 0 && newest - position >= visible) continue;

    const qr_vertex *other = offset == 0 ? &BOUNDARY : qr_vertex_at(engine, position);
    qr_kind kind = (qr_kind)other->kind;
    if (kind == QR_EVEN && qr_is_older(other->cluster, engine->node_tail)) kind = QR_EMPTY;
    if (kind == QR_ODD && other->cluster == slot) continue;

    const int arrival = node->birth + 2 * weight;
    int rank;
    if (kind == QR_EMPTY) {
      if (!node->frontier) {
        frontier_weight = weight + (int)settings[QR_ENGINE_SPREAD];
        node->frontier_time = (int16_t)arrival;
      }
      if (weight <= frontier_weight) node->frontier |= 1u << lane;
      rank = 4 * (arrival + (int)settings[QR_ENGINE_SLACK]) + 1;
    } else {
      // Two odd clusters grow towards each other, and meet in half the time.
      rank = (kind == QR_ODD ? 2 : 4) * (arrival + other->birth);
    }
    if (rank < best->rank) {
      *best =
          (qr_contact){rank, kind, other->cluster,
                       node->label ^ qr_edge_observables(row[lane]) ^ other->label, other->side};
    }
  }
}

qr_contact qr_scan_cluster(qr_engine *engine, unsigned slot) {
  qr_contact best = {.rank = QR_NO_RANK};
  for (uint32_t number = engine->slots[slot].first;;) {
    qr_node *node = qr_node_at(engine, number);
    scan_node(engine, slot, node, &best);
    if (node->last) return best;
    number = node->next;
  }
}
