// The life of a layer in the engine model: seed clusters, settle them, retire old nodes.
#include <stdlib.h>

#include "base/failure.h"
#include "base/hot.h"
#include "host/model/state.h"

qreact_status qr_engine_create(const qreact_limits *limits, const qr_engine_image *image,
                               const uint16_t *sites, qr_engine **created) {
  if (limits->slots > QR_MAX_SLOTS || limits->slots % 64) {
    return qr_fail(QREACT_ERROR_LIMIT, "the model cannot have %u slots", limits->slots);
  }
  const unsigned most = limits->vertices << limits->banking;
  const unsigned columns = most / QR_WORD_BITS / QR_RING_WORDS_A_COLUMN;
  if (columns > QR_MOST_COLUMNS) {
    return qr_fail(QREACT_ERROR_LIMIT, "the model cannot have a ring of %u vertices", most);
  }
  qr_engine *engine = calloc(1, sizeof *engine);
  if (!engine) return qr_out_of_memory();
  engine->heat.columns = columns;
  engine->limits = *limits;
  engine->image = image;
  engine->sites = sites;
  engine->ring = limits->vertices;
  engine->taken = calloc(most, sizeof *engine->taken);
  engine->vertices = calloc(most, sizeof *engine->vertices);
  engine->nodes = calloc(limits->nodes, sizeof *engine->nodes);
  engine->word_places = calloc(most / QR_WORD_BITS, sizeof *engine->word_places);
  engine->marked = calloc(limits->marks / QR_WORD_BITS, sizeof *engine->marked);
  engine->levels = calloc(limits->marks, sizeof *engine->levels);
  if (!engine->taken || !engine->vertices || !engine->nodes || !engine->word_places ||
      !engine->marked || !engine->levels) {
    qr_engine_free(engine);
    return qr_out_of_memory();
  }
  *created = engine;
  return QREACT_OK;
}

void qr_engine_free(qr_engine *engine) {
  if (!engine) return;
  free(engine->taken);
  free(engine->vertices);
  free(engine->nodes);
  free(engine->word_places);
  free(engine->marked);
  free(engine->levels);
  free(engine);
}

void qr_engine_ignore_doubt(qr_engine *engine) {
  engine->heedless = true;
}

static bool seed_cluster(qr_engine *engine, uint32_t position, unsigned patch) {
  for (unsigned base = 0; base < engine->limits.slots; base += 64) {
    const uint64_t vacant = ~engine->occupied[base / 64];
    if (!vacant) continue;
    const unsigned slot = base + (unsigned)__builtin_ctzll(vacant);
    engine->slots[slot] =
        (qr_slot){.oldest = engine->node_head,
                  .patch = (uint8_t)patch,
                  .cone_origin = engine->cone - engine->image->settings[QR_ENGINE_CONE_START]};
    if (!qr_add_node(engine, slot, position, 0, 0, true)) return false;
    qr_node_at(engine, engine->node_head - 1)->made -= qr_age(engine, position) / QR_WORD_BITS;
    engine->occupied[base / 64] |= vacant & -vacant;
    engine->odd_clusters++;
    return true;
  }
  return false;
}

QR_HOT_PATH void qr_engine_seed(qr_engine *engine, unsigned from_end, unsigned patch) {
  const uint32_t *settings = engine->image->settings;
  const uint32_t position = engine->words * QR_WORD_BITS - from_end;
  qr_heat_take_event(&engine->heat, qr_place_of(engine, position)->column, position % QR_WORD_BITS,
                     settings[QR_ENGINE_HEAT_STEP], settings[QR_ENGINE_COOLING]);
  const uint32_t top = settings[QR_ENGINE_BURST_SCORE];
  if (engine->burst_score < top) {
    engine->burst_score++;
  } else if (top) {
    engine->seeding_flags |= QR_FLAG_BURST;
  }
  if (!seed_cluster(engine, position, patch)) engine->seeding_flags |= QR_FLAG_CAPACITY;
}

QR_HOT_PATH void qr_engine_take_blank_words(qr_engine *engine, const qr_word_place *places,
                                            unsigned words) {
  const uint32_t banking = engine->image->settings[QR_ENGINE_BANKING];
  if (!engine->words && banking <= engine->limits.banking)
    engine->ring = engine->limits.vertices << banking;
  const uint32_t first = engine->words;
  const uint32_t last_marked = engine->limits.marks / QR_WORD_BITS - 1;
  const uint32_t ahead = first + engine->image->settings[QR_ENGINE_LOOKAHEAD];
  const uint32_t last_word = (engine->limits.vertices << engine->limits.banking) / QR_WORD_BITS - 1;
  qr_word_place *const known = engine->word_places;
  qr_marked_word *const marked = engine->marked;
  qr_cooling cooling = engine->heat.cooling;
  for (unsigned i = 0; i < words; i++) {
    qr_heat_take_word(&engine->heat, &cooling, places[i].column);
    known[(first + i) & last_word] = places[i];
    marked[(ahead + i) & last_marked].vertices = 0;
  }
  engine->heat.cooling = cooling;
  engine->words = first + words;
}

void qr_engine_take_words(qr_engine *engine, const uint32_t *events, unsigned words, unsigned row,
                          unsigned patch) {
  for (unsigned i = 0; i < words; i++, row += QR_WORD_BITS) {
    qr_engine_take_blank_words(engine, &(qr_word_place){row, engine->column++}, 1);
    for (uint32_t fired = events[i]; fired; fired &= fired - 1) {
      qr_engine_seed(engine, QR_WORD_BITS - (unsigned)__builtin_ctz(fired), patch);
    }
  }
}

// Of each lane's two-bit levels, without a loop over the lanes.
static uint32_t higher_levels(uint32_t a, uint32_t b) {
  const uint32_t tops = 0xAAAAAAAA, a_higher = (a & ~b & tops) >> 1,
                 b_higher = (b & ~a & tops) >> 1;
  return (a & ~b_higher) | (b & ~a_higher);
}

QR_HOT_PATH void qr_engine_take_hint(qr_engine *engine, qr_hint hint) {
  const uint32_t position = engine->words * QR_WORD_BITS + (uint32_t)hint.offset;
  const uint32_t vertex = position & (engine->limits.marks - 1);
  qr_marked_word *marked = &engine->marked[vertex / QR_WORD_BITS];
  marked->vertices &= -(uint32_t)(marked->number == position / QR_WORD_BITS);
  marked->number = position / QR_WORD_BITS;
  const uint32_t old = engine->levels[vertex] & -(marked->vertices >> vertex % QR_WORD_BITS & 1);
  engine->levels[vertex] = higher_levels(old, qr_field(hint.levels, 0, QR_LANES * QR_LEVEL_BITS));
  marked->vertices |= 1u << vertex % QR_WORD_BITS;
}

bool qr_engine_is_idle(const qr_engine *engine) {
  return !(engine->odd_clusters | engine->burst_score | (unsigned)engine->gaps.leader.lead);
}

static inline void find_retirees(qr_engine *engine, uint32_t words) {
  const uint32_t horizon = engine->image->settings[QR_ENGINE_HORIZON];
  while (engine->retire_until != engine->node_head &&
         words - qr_node_at(engine, engine->retire_until)->made > horizon) {
    engine->retire_until++;
  }
}

static inline void retire(qr_engine *engine) {
  for (; engine->node_tail != engine->retire_until; engine->node_tail++) {
    const qr_node *node = qr_node_at(engine, engine->node_tail);
    const bool superseded = qr_is_lapped(engine, node) && qr_vertex_at(engine, node->vertex)->lap !=
                                                              qr_lap_of(engine, node->vertex);
    if (!superseded) *qr_taken_at(engine, node->vertex) = false;
  }
}

void qr_engine_skip_layers(qr_engine *engine, unsigned words) {
  find_retirees(engine, engine->words + words);
  retire(engine);
}

static qr_correction take_answer(qr_engine *engine, uint32_t observables, bool keeps) {
  qr_correction correction = {engine->flips & observables, 0, 0};
  const uint32_t kept = keeps ? UINT32_MAX : ~observables;
  engine->flips &= kept;
#pragma GCC unroll 8
  for (unsigned flag = 0; flag < QR_FLAG_BITS; flag++) {
    correction.flags |= ((engine->tainted[flag] & observables) != 0) << flag;
    engine->tainted[flag] &= kept;
  }
  for (unsigned left = engine->heedless ? 0 : qr_labels_of(observables); left; left &= left - 1) {
    uint8_t *doubt = &engine->doubts[__builtin_ctz(left)];
    if (*doubt > correction.doubt) correction.doubt = *doubt;
    *doubt = 0;
  }
  return correction;
}

QR_HOT_PATH qr_correction qr_engine_end_layer(qr_engine *engine, qr_request request, bool closes) {
  const uint32_t *settings = engine->image->settings;
  if (request.opens) take_answer(engine, request.opens, false);
  qr_raise_flags(engine, engine->seeding_flags);
  engine->seeding_flags = 0;
  engine->column = 0;
  const uint32_t usual = settings[QR_ENGINE_USUAL_EVENTS];
  engine->burst_score = engine->burst_score > usual && !closes ? engine->burst_score - usual : 0;

  find_retirees(engine, engine->words);
  if (engine->odd_clusters)
    qr_settle_layer(engine, closes ? UINT32_MAX : request.seals, request.asks);
  if (!engine->heedless) qr_gap_end_layer(&engine->gaps, closes);
  engine->cone += settings[QR_ENGINE_CONE_STEP];

  if (closes) engine->retire_until = engine->node_head;
  retire(engine);
  if (!closes)
    return request.asks ? take_answer(engine, request.asks, request.keeps) : (qr_correction){0};
  memset(engine->marked, 0, engine->limits.marks / QR_WORD_BITS * sizeof *engine->marked);
  qr_heat_restart(&engine->heat);
  engine->words = 0;
  engine->node_head = engine->node_tail = engine->retire_until = 0;
  return take_answer(engine, UINT32_MAX, false);
}
