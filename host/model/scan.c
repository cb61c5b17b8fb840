// Finds what an odd cluster would meet first, were it to grow. Most of a node's neighbours are
// empty, and of those only the nearest matters, so the lanes are first sorted out without a branch.
#include "base/hot.h"
#include "host/model/state.h"

static const qr_vertex BOUNDARY = {.kind = QR_GROUNDED};

// Four lanes at once. A comparison gives all ones in those where it holds.
enum { QUAD = 4, NONE = QR_MAX_WEIGHT + 1 };
typedef int32_t quad __attribute__((vector_size(QUAD * sizeof(int32_t))));

// Of small numbers, half by half, for which even the oldest x86-64 has an instruction.
static quad lesser(quad a, quad b) {
  int16_t halves[2 * QUAD], others[2 * QUAD];
  memcpy(halves, &a, sizeof a);
  memcpy(others, &b, sizeof b);
  for (unsigned i = 0; i < 2 * QUAD; i++) {
    halves[i] = (int16_t)(others[i] < halves[i] ? others[i] : halves[i]);
  }
  memcpy(&a, halves, sizeof a);
  return a;
}

static int least_of(quad values) {
  values = lesser(values, (quad){values[2], values[3], values[0], values[1]});
  return values[1] < values[0] ? values[1] : values[0];
}

static unsigned union_of(quad values) {
  values |= (quad){values[2], values[3], values[0], values[1]};
  return (unsigned)(values[0] | values[1]);
}

typedef struct survey {
  unsigned present;  // lanes
  int lightest;
} survey;

static survey survey_of(const uint32_t *row) {
  quad lightest = {NONE, NONE, NONE, NONE}, lanes = {0}, bits = {1, 2, 4, 8};
#pragma GCC unroll 4
  for (unsigned lane = 0; lane < QR_LANES; lane += QUAD, bits <<= QUAD) {
    quad edges;
    memcpy(&edges, &row[lane], sizeof edges);
    const quad absent = (edges & 1 << QR_EDGE_PRESENT_BIT) == 0;
    lanes |= ~absent & bits;
    lightest =
        lesser(lightest, (edges >> QR_EDGE_WEIGHT_LSB & (int)QR_MAX_WEIGHT) | (absent & NONE));
  }
  return (survey){union_of(lanes), least_of(lightest)};
}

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

typedef struct scan {
  unsigned slot, haste;
  int slack;
  bool foresees, is_alone, finds_gaps;
  qr_contact best;
} scan;

static void offer_empty(scan *now, int time, int kind) {
  const int rank = 4 * (time + now->slack) + kind;
  if (rank < now->best.rank) now->best = (qr_contact){.rank = rank, .kind = QR_EMPTY};
}

// A detection event may turn up in a vertex yet to come, and be this cluster's partner.
static void offer_vacant(const qr_engine *engine, scan *now, qr_node *node, const uint32_t *row,
                         unsigned vacant) {
  enum { SIGN = 1 << (QR_EDGE_OFFSET_BITS - 1) };
  const int age = (int)qr_age(engine, node->vertex);
  const int horizon = (int)engine->image->settings[QR_ENGINE_HORIZON] * QR_WORD_BITS;
  quad nearests = {NONE, NONE, NONE, NONE}, to_comes = nearests, visibles = {0},
       bits = {1, 2, 4, 8};
#pragma GCC unroll 4
  for (unsigned lane = 0; lane < QR_LANES; lane += QUAD, bits <<= QUAD) {
    quad edges;
    memcpy(&edges, &row[lane], sizeof edges);
    const quad weights = edges >> QR_EDGE_WEIGHT_LSB & (int)QR_MAX_WEIGHT;
    const quad ages = age + SIGN - ((edges & (2 * SIGN - 1)) ^ SIGN);
    const quad visible = (ages >= 0) & (ages < horizon) & ((bits & (int)vacant) == bits);
    visibles |= visible & bits;
    nearests = lesser(nearests, weights | (~visible & NONE));
    to_comes = lesser(to_comes, weights | ((ages >= 0) & NONE));
  }
  const int nearest = least_of(nearests), to_come = least_of(to_comes);
  const unsigned lanes = union_of(visibles);
  node->vacant = (uint16_t)lanes;
  node->nearest = (uint8_t)nearest;
  if (lanes) offer_empty(now, qr_absorption(node, now->haste), QR_RANK_EMPTY);
  if (now->foresees && to_come < NONE) offer_empty(now, node->birth + 2 * to_come, QR_RANK_TO_COME);
}

// The row itself, unless its hole is open. It is then changed in `copy`.
static const uint32_t *with_hole(const qr_engine *engine, const qr_node *node, const uint32_t *row,
                                 uint32_t *copy) {
  const unsigned heat = qr_heat_at(&engine->heat, qr_place_of(engine, node->vertex)->column,
                                   node->vertex % QR_WORD_BITS);
  if (heat < QR_WARM || !qr_has_hole(row)) return row;
  if (row != copy) memcpy(copy, row, QR_LANES * sizeof *row);
  const unsigned weight = heat < QR_HOT ? engine->image->settings[QR_ENGINE_HOLE_WEIGHT] : 0;
  *copy = qr_edge_word(0, weight, qr_hole_labels(row));
  return copy;
}

static void note_surroundings(qr_engine *engine, const scan *now, const qr_node *node,
                              const uint32_t *row, unsigned taken) {
  qr_surroundings seen = {qr_stripe_of(row), node->birth, QR_MAX_WEIGHT, QR_FAR, 0};
  for (; taken; taken &= taken - 1) {
    const uint32_t edge = row[__builtin_ctz(taken)];
    if (!qr_edge_offset(edge)) {
      seen.boundary &= (unsigned)qr_edge_weight(edge);
      continue;
    }
    const qr_vertex *other = qr_vertex_at(engine, qr_neighbour(node, edge));
    const int distance = (qr_arrival(node, edge) + other->birth) >> QR_LENGTH_SHIFT;
    if (other->kind == QR_ODD || distance >= seen.distance) continue;
    seen.distance = distance;
    seen.cluster = other->cluster & (engine->limits.nodes - 1);
  }
  qr_gap_take_node(&engine->gaps, engine->image->settings[QR_ENGINE_DOUBT], now->slot, &seen);
}

static void scan_node(qr_engine *engine, scan *now, qr_node *node) {
  node->vacant = 0;
  if (qr_is_lapped(engine, node)) return;
  uint32_t lowered[QR_LANES];
  const uint32_t *row = qr_row_of(engine, node, lowered);
  if (engine->heat.any_warm) row = with_hole(engine, node, row, lowered);
  const survey edges = survey_of(row);
  const unsigned taken = taken_lanes(engine, node->vertex, row) & edges.present;
  unsigned vacant = taken ^ edges.present;
  for (unsigned lanes = taken; lanes; lanes &= lanes - 1) {
    const uint32_t edge = row[__builtin_ctz(lanes)];
    const qr_vertex *other = &BOUNDARY;
    if (qr_edge_offset(edge)) {
      other = qr_vertex_at(engine, qr_neighbour(node, edge));
      if (!qr_is_visible(engine, qr_neighbour(node, edge)) ||
          is_stale(engine, other, qr_neighbour(node, edge))) {
        vacant |= lanes & -lanes;
        continue;
      }
    }
    if (other->kind == QR_ODD && other->cluster == now->slot) continue;
    // Two odd clusters grow towards each other, and meet in half the time.
    const int rank = (other->kind == QR_ODD ? 2 : 4) * (qr_arrival(node, edge) + other->birth);
    if (rank < now->best.rank) {
      now->best = (qr_contact){rank, (qr_kind)other->kind, other->cluster,
                               node->label ^ qr_edge_observables(edge) ^ other->label, other->side};
    }
  }
  if (now->finds_gaps) note_surroundings(engine, now, node, row, edges.present & ~vacant);
  // Most clusters are one node, which meets something before it could grow.
  if (now->is_alone && now->best.rank <= 4 * (node->birth + 2 * edges.lightest + now->slack))
    return;
  offer_vacant(engine, now, node, row, vacant);
}

static unsigned haste_of(unsigned size) {
  const int level = 31 - __builtin_clz(size) - (QR_FULL_HASTE_BITS - QR_HASTE_LEVELS);
  return level > 0 ? (unsigned)level : 0;
}

QR_HOT_PATH qr_contact qr_scan_cluster(qr_engine *engine, unsigned slot, bool may_park) {
  const uint32_t *settings = engine->image->settings;
  qr_slot *cluster = &engine->slots[slot];
  cluster->haste = settings[QR_ENGINE_RULES] & QR_RULE_HASTE ? haste_of(cluster->size) : 0;
  scan now = {slot,
              cluster->haste,
              (int)settings[QR_ENGINE_SLACK],
              may_park && settings[QR_ENGINE_RULES] & QR_RULE_FORESIGHT,
              cluster->size == 1,
              qr_finds_gaps(engine),
              {.rank = QR_NO_RANK}};
  qr_gap_begin_scan(&engine->gaps, slot);
  for (uint32_t number = cluster->first;;) {
    qr_node *node = qr_node_at(engine, number);
    scan_node(engine, &now, node);
    if (node->last) return now.best;
    number = node->next;
  }
}
