// Carries out the moves: each one walks a list, and rewrites its nodes and their vertices.
#include "base/hot.h"
#include "host/model/state.h"

static void publish(qr_engine *engine, const qr_node *node, qr_kind kind, uint32_t cluster) {
  if (qr_is_lapped(engine, node)) return;
  *qr_taken_at(engine, node->vertex) = true;
  *qr_vertex_at(engine, node->vertex) = (qr_vertex){
      cluster, node->birth, kind, node->side, qr_lap_of(engine, node->vertex), node->label};
}

static void prepend(qr_engine *engine, unsigned slot, uint32_t number, bool alone) {
  qr_node *node = qr_node_at(engine, number);
  node->next = engine->slots[slot].first;
  node->last = alone;
  engine->slots[slot].first = number;
  engine->slots[slot].size += engine->slots[slot].size < 1 << QR_FULL_HASTE_BITS;
  publish(engine, node, QR_ODD, slot);
}

QR_HOT_PATH bool qr_add_node(qr_engine *engine, unsigned slot, uint32_t position, int birth,
                             uint8_t label, bool alone) {
  if (engine->node_head - engine->node_tail == engine->limits.nodes) return false;
  const unsigned site = qr_place_of(engine, position)->row + position % QR_WORD_BITS;
  *qr_node_at(engine, engine->node_head) =
      (qr_node){.vertex = position,
                .row = engine->sites ? engine->sites[site % engine->limits.sites] : site,
                .made = engine->words - 1,
                .birth = (int16_t)birth,
                .label = label};
  prepend(engine, slot, engine->node_head++, alone);
  return true;
}

// A node absorbs its nearest empty neighbour, if that is within reach, and those nearly as near.
static void absorb(qr_engine *engine, const qr_job *job, const qr_node *node) {
  const uint32_t *settings = engine->image->settings;
  const int absorption = qr_absorption(node, engine->slots[job->slot].haste);
  if (absorption > job->time + (int)settings[QR_ENGINE_REACH]) return;
  uint32_t lowered[QR_LANES];
  const uint32_t *row = qr_row_of(engine, node, lowered);
  for (unsigned lanes = node->vacant; lanes; lanes &= lanes - 1) {
    const uint32_t edge = row[__builtin_ctz(lanes)];
    if (qr_edge_weight(edge) > node->nearest + (int)settings[QR_ENGINE_SPREAD]) continue;
    engine->starved |=
        !qr_add_node(engine, job->slot, qr_neighbour(node, edge), qr_arrival(node, edge),
                     node->label ^ qr_edge_observables(edge), false);
  }
}

static void grow(qr_engine *engine, const qr_job *job) {
  for (const qr_node *node = qr_node_at(engine, engine->slots[job->slot].first);;
       node = qr_node_at(engine, node->next)) {
    if (node->vacant) absorb(engine, job, node);
    if (node->last) return;
  }
}

// Wakes an even cluster as part of an odd one.
static void join(qr_engine *engine, const qr_job *job) {
  qr_slot *slot = &engine->slots[job->slot];
  const int delay = (int)engine->image->settings[QR_ENGINE_DELAY];
  if (qr_is_older(job->other, slot->oldest)) slot->oldest = job->other;
  for (uint32_t number = job->other;;) {
    qr_node *node = qr_node_at(engine, number);
    const qr_node before = *node;
    node->birth = (int16_t)(node->birth + job->time + (node->side == job->side ? delay : 0));
    node->label ^= job->flip;
    prepend(engine, job->slot, number, false);
    if (before.last) return;
    number = before.next;
  }
}

// Stops a list's growth. Its end is linked to `sequel`, so that the two lists of a pair form a
// circle, which is then cut just before the oldest node.
static void rest(qr_engine *engine, uint32_t first, uint32_t sequel, qr_kind kind, uint32_t oldest,
                 int time, uint8_t flip, bool side) {
  for (qr_node *node = qr_node_at(engine, first);; node = qr_node_at(engine, node->next)) {
    const bool ends = node->last;
    const int birth = node->birth - time;
    node->birth = (int16_t)(birth < -QR_RADIUS_LIMIT   ? -QR_RADIUS_LIMIT
                            : birth >= QR_RADIUS_LIMIT ? QR_RADIUS_LIMIT - 1
                                                       : birth);
    node->label ^= flip;
    node->side = side;
    if (ends) node->next = sequel;
    node->last = node->next == oldest;
    publish(engine, node, kind, oldest);
    if (ends) return;
  }
}

static void publish_depths(qr_engine *engine, unsigned slot, uint32_t oldest) {
  if (!engine->heedless) qr_gap_publish(&engine->gaps, slot, oldest & (engine->limits.nodes - 1));
}

QR_HOT_PATH void qr_run_job(qr_engine *engine, const qr_job *job) {
  const qr_slot *self = &engine->slots[job->slot];
  switch (job->move) {
    case QR_GROW:
      grow(engine, job);
      break;
    case QR_JOIN:
      join(engine, job);
      break;
    case QR_GROUND:
      rest(engine, self->first, self->first, QR_GROUNDED, self->oldest, job->time, job->flip,
           false);
      publish_depths(engine, job->slot, self->oldest);
      break;
    case QR_PAIR: {
      const qr_slot *other = &engine->slots[job->other];
      const uint32_t oldest =
          qr_is_older(other->oldest, self->oldest) ? other->oldest : self->oldest;
      rest(engine, self->first, other->first, QR_EVEN, oldest, job->time, job->flip, false);
      rest(engine, other->first, self->first, QR_EVEN, oldest, job->time, 0, true);
      publish_depths(engine, job->slot, oldest);
      break;
    }
  }
}
