// The memories of the engine model, shared by its three steps: scan, judge and rewrite.
#pragma once

#include <stddef.h>
#include <string.h>

#include "host/model/engine.h"
#include "host/model/gap.h"
#include "host/model/heat.h"

enum { QR_NO_RANK = 1 << 20 };

typedef enum { QR_EMPTY, QR_ODD, QR_EVEN, QR_GROUNDED } qr_kind;

// In an odd cluster `birth` is the time at which growth reached the vertex. At rest it is that time
// less the time at which growth stopped: minus the radius grown past the vertex.
typedef struct qr_vertex {
  uint32_t cluster;  // an odd cluster's slot, or an even cluster's oldest node
  int16_t birth;
  uint8_t kind : 2, side : 1, lap : 1;
  uint8_t label;
} qr_vertex;

// A vertex as a member of a cluster's list.
typedef struct qr_node {
  uint32_t vertex, next;
  uint32_t row;
  uint32_t made;  // in which word: its own for a seed, and otherwise the newest at the time
  int16_t birth;
  uint8_t label;
  bool last;
  bool side;        // which of its pair's two lists it came from
  uint8_t nearest;  // the lightest of the next
  uint16_t vacant;  // the lanes to empty vertices at the last scan
} qr_node;

// An odd cluster.
typedef struct qr_slot {
  uint32_t first, oldest, cone_origin;
  int rank;
  uint8_t size;   // in nodes, as far as it matters for haste and doubt
  uint8_t haste;  // at its last scan
  uint8_t patch;
  bool parked, waiting;
  bool pausing;  // it has moved in this pass, and is parked from the next
} qr_slot;

// The next thing that a growing cluster would meet. Its rank is four times the time. An empty
// vertex adds 1, and one yet to come 3, so that collisions win ties.
enum { QR_RANK_EMPTY = 1, QR_RANK_TO_COME = 3 };
typedef struct qr_contact {
  int rank;
  qr_kind kind;
  uint32_t cluster;
  uint8_t flip;
  bool side;
} qr_contact;

typedef enum { QR_GROW, QR_JOIN, QR_PAIR, QR_GROUND } qr_move;

typedef struct qr_job {
  qr_move move;
  unsigned slot;
  uint32_t other;
  int time;
  uint8_t flip;
  bool side;
} qr_job;

typedef struct qr_marked_word {
  uint32_t number;
  uint32_t vertices;  // that have `levels`
} qr_marked_word;

// Positions and node numbers count from the start of the shot, and wrap with the 32 bits.
struct qr_engine {
  qreact_limits limits;
  const qr_engine_image *image;
  const uint16_t *sites;
  uint32_t ring;  // in positions, with the banking that the graph began with
  bool *taken;    // a vertex that is not is empty, whatever its record says
  qr_vertex *vertices;
  qr_node *nodes;
  qr_word_place *word_places;
  uint32_t column;  // of the next word
  qr_marked_word *marked;
  uint32_t *levels;
  qr_slot slots[QR_MAX_SLOTS];
  uint64_t occupied[QR_MAX_SLOTS / 64];
  unsigned odd_clusters;
  uint32_t words, node_head, node_tail, retire_until, cone;
  uint32_t burst_score;
  bool starved;
  uint8_t seeding_flags;                  // of the layer that has yet to end
  uint32_t flips, tainted[QR_FLAG_BITS];  // a bit for each observable
  uint8_t doubts[QR_LABEL_BITS];
  bool heedless;  // of doubt
  qr_gaps gaps;
  qr_heat heat;
};

static inline qr_vertex *qr_vertex_at(const qr_engine *engine, uint32_t position) {
  return &engine->vertices[position & (engine->ring - 1)];
}

// Tells a position from the one a ring earlier, which has the same record.
static inline bool qr_lap_of(const qr_engine *engine, uint32_t position) {
  return position & engine->ring;
}

static inline bool *qr_taken_at(const qr_engine *engine, uint32_t position) {
  return &engine->taken[position & (engine->ring - 1)];
}

static inline qr_node *qr_node_at(const qr_engine *engine, uint32_t number) {
  return &engine->nodes[number & (engine->limits.nodes - 1)];
}

static inline qr_word_place *qr_place_of(const qr_engine *engine, uint32_t position) {
  const uint32_t longest_ring = engine->limits.vertices << engine->limits.banking;
  return &engine->word_places[(position & (longest_ring - 1)) / QR_WORD_BITS];
}

// The node's edges, which go into `lowered` if any has a hint.
static inline const uint32_t *qr_row_of(const qr_engine *engine, const qr_node *node,
                                        uint32_t *lowered) {
  const uint32_t *row = &engine->image->edges[(size_t)node->row * QR_ROW_STRIDE];
  const uint32_t vertex = node->vertex & (engine->limits.marks - 1);
  const qr_marked_word *marked = &engine->marked[vertex / QR_WORD_BITS];
  if (!(marked->vertices >> vertex % QR_WORD_BITS & 1) ||
      marked->number != node->vertex / QR_WORD_BITS) {
    return row;
  }
  memcpy(lowered, row, QR_LANES * sizeof *row);
  for (uint32_t levels = engine->levels[vertex]; levels;) {
    const unsigned lane = (unsigned)__builtin_ctz(levels) / QR_LEVEL_BITS;
    const unsigned level = qr_field(levels, lane * QR_LEVEL_BITS, QR_LEVEL_BITS);
    const int weight = qr_edge_weight(row[lane]);
    lowered[lane] -= (uint32_t)(weight - qr_lowered(weight, level)) << QR_EDGE_WEIGHT_LSB;
    levels ^= level << lane * QR_LEVEL_BITS;
  }
  return lowered;
}

static inline uint32_t qr_neighbour(const qr_node *node, uint32_t edge) {
  return node->vertex + (uint32_t)qr_edge_offset(edge);
}

// In positions. That of a vertex which has yet to arrive wraps, and is very great.
static inline uint32_t qr_age(const qr_engine *engine, uint32_t position) {
  return engine->words * QR_WORD_BITS - 1 - position;
}

// Its record may now be a newer vertex's.
static inline bool qr_is_lapped(const qr_engine *engine, const qr_node *node) {
  return qr_age(engine, node->vertex) >= engine->ring;
}

static inline bool qr_is_visible(const qr_engine *engine, uint32_t position) {
  return qr_age(engine, position) < engine->image->settings[QR_ENGINE_HORIZON] * QR_WORD_BITS;
}

// When growth from a node reaches the far end of one of its edges.
static inline int qr_arrival(const qr_node *node, uint32_t edge) {
  return node->birth + 2 * qr_edge_weight(edge);
}

// Each doubling of a cluster doubles its extra slack, up to the whole of an edge.
static inline int qr_extra_slack(int weight, unsigned haste) {
  return haste ? 2 * weight >> (QR_HASTE_LEVELS - haste) : 0;
}

// When a node's cluster would absorb its nearest empty neighbour.
static inline int qr_absorption(const qr_node *node, unsigned haste) {
  return node->birth + 2 * node->nearest + qr_extra_slack(node->nearest, haste);
}

static inline bool qr_finds_gaps(const qr_engine *engine) {
  return !engine->heedless && qr_has_stripes(engine->image->settings[QR_ENGINE_DOUBT]);
}

// A flag taints every observable.
static inline void qr_raise_flags(qr_engine *engine, unsigned flags) {
  for (; flags; flags &= flags - 1) engine->tainted[__builtin_ctz(flags)] = UINT32_MAX;
}

static inline bool qr_is_older(uint32_t node, uint32_t than) {
  return (int32_t)(node - than) < 0;
}

// Finds a cluster's next contact, and notes each node's vacant lanes.
qr_contact qr_scan_cluster(qr_engine *engine, unsigned slot, bool may_park);

// Runs passes until every odd cluster is parked or gone.
void qr_settle_layer(qr_engine *engine, uint32_t sealed, bool asks);

// Puts a vertex at the front of an odd cluster's list. Fails if no node is free.
bool qr_add_node(qr_engine *engine, unsigned slot, uint32_t position, int birth, uint8_t label,
                 bool alone);
void qr_run_job(qr_engine *engine, const qr_job *job);
