// Finds what an odd cluster would meet first, were it to grow. Most of a node's neighbours are
// empty, and of those only the nearest matters, so the lanes are first sorted out without a branch.
#include "host/model/state.h"

static const qr_vertex BOUNDARY = {.kind = QR_GROUNDED};

// A lane with no edge, or with one to the boundary, leads back to the node and so counts as taken.
static unsigned taken_lanes(const qr_engine *engine, uint32_t position, const uint32_t *row) {
  bool *own = qr_taken_at(engine, position);
  const bool was_taken = *own;  // not if an older node on this vertex has retired
  *own = true;
  unsigned lanes = 0;
#pragma GCC unroll 16
  for (unsigned lane = QR_LANES; lane-- > 0;) {
    lanes = 2 * lanes + *qr_taken_at(engine, position + (uint32_t)qr_edge_offset(row[lane]));
  }
  *own = was_taken;
  return lanes;
}

// A record may be that of a vertex one ring earlier, or of a pair whose oldest node has retired.
static bool is_stale(const qr_engine *engine, const qr_vertex *vertex, uint32_t position) {
  return vertex->lap != qr_lap_of(engine, position) ||
         (vertex->kind == QR_EVEN && qr_is_older(vertex->cluster, engine->node_tail));
}

static void scan_node(const qr_engine *engine, unsigned slot, qr_node *node, qr_contact *best) {
  node->vacant = 0;
  if (qr_age(engine, node->vertex) >= engine->limits.vertices) return;  // the ring has lapped it
  const uint32_t *row = qr_row_of(engine, node);
  const unsigned taken = taken_lanes(engine, node->vertex, row);
  unsigned vacant = taken ^ ((1u << QR_LANES) - 1);
  for (unsigned lanes = taken; lanes; lanes &= lanes - 1) {
    const uint32_t edge = row[__builtin_ctz(lanes)];
    if (!qr_edge_present(edge)) break;
    const qr_vertex *other = &BOUNDARY;
    if (qr_edge_offset(edge)) {
      if (!qr_is_visible(engine, qr_neighbour(node, edge))) continue;
      other = qr_vertex_at(engine, qr_neighbour(node, edge));
      if (is_stale(engine, other, qr_neighbour(node, edge))) {
        vacant |= lanes & -lanes;
        continue;
      }
    }
    if (other->kind == QR_ODD && other->cluster == slot) continue;
    // Two odd clusters grow towards each other, and meet in half the time.
    const int rank = (other->kind == QR_ODD ? 2 : 4) * (qr_arrival(node, edge) + other->birth);
    if (rank < best->rank) {
      *best = (qr_contact){rank, (qr_kind)other->kind, other->cluster,
                           node->label ^ qr_edge_observables(edge) ^ other->label, other->side};
    }
  }

  // A row lists its edges lightest first.
  for (; vacant; vacant &= vacant - 1) {
    const uint32_t edge = row[__builtin_ctz(vacant)];
    if (!qr_is_visible(engine, qr_neighbour(node, edge))) continue;
    const int slack = (int)engine->image->settings[QR_ENGINE_SLACK];
    const int rank = 4 * (qr_arrival(node, edge) + slack) + 1;
    if (rank < best->rank) *best = (qr_contact){.rank = rank, .kind = QR_EMPTY};
    break;
  }
  node->vacant = (uint16_t)vacant;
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
