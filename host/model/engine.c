// The life of a layer in the engine model: seed clusters, settle them, retire old nodes.
#include <stdlib.h>

#include "driver/failure.h"
#include "host/model/state.h"

qreact_status qr_engine_create(const qr_limits *limits, const qr_engine_image *image,
                               qr_engine **created) {
  if (limits->slots > QR_MAX_SLOTS || limits->slots % 64) {
    return qr_fail(QREACT_ERROR_LIMIT, "the model cannot have %u slots", limits->slots);
  }
  qr_engine *engine = calloc(1, sizeof *engine);
  if (!engine) return qr_out_of_memory();
  const unsigned words = limits->vertices / QR_WORD_BITS;
  engine->limits = *limits;
  engine->image = image;
  engine->vertices = calloc(limits->vertices, sizeof *engine->vertices);
  engine->nodes = calloc(limits->nodes, sizeof *engine->nodes);
  engine->word_rows = calloc(words, sizeof *engine->word_rows);
  engine->word_first_nodes = calloc(words, sizeof *engine->word_first_nodes);
  if (!engine->vertices || !engine->nodes || !engine->word_rows || !engine->word_first_nodes) {
    qr_engine_free(engine);
    return qr_out_of_memory();
  }
  *created = engine;
  return QREACT_OK;
}

void qr_engine_free(qr_engine *engine) {
  if (!engine) return;
  free(engine->vertices);
  free(engine->nodes);
  free(engine->word_rows);
  free(engine->word_first_nodes);
  free(engine);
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
    engine->occupied[base / 64] |= vacant & -vacant;
    return true;
  }
  return false;
}

void qr_engine_take_words(qr_engine *engine, const uint32_t *events, unsigned words, unsigned row,
                          unsigned patch) {
  for (unsigned i = 0; i < words; i++, engine->words++) {
    const unsigned index = qr_word_index(engine, engine->words);
    engine->word_rows[index] = row + i * QR_WORD_BITS;
    engine->word_first_nodes[index] = engine->node_head;
    for (uint32_t fired = events[i]; fired; fired &= fired - 1) {
      const uint32_t position = engine->words * QR_WORD_BITS + (unsigned)__builtin_ctz(fired);
      engine->seed_lost |= !seed_cluster(engine, position, patch);
    }
  }
  if (engine->words_seen <= engine->image->settings[QR_ENGINE_HORIZON]) engine->words_seen += words;
}

static qr_correction take_answer(qr_engine *engine, uint8_t observables) {
  const qr_correction correction = {
      engine->flips & observables,
      (engine->over_capacity & observables ? QR_FLAG_CAPACITY : 0) |
          (engine->unexplained & observables ? QR_FLAG_UNEXPLAINED : 0)};
  engine->flips &= ~observables;
  engine->over_capacity &= ~observables;
  engine->unexplained &= ~observables;
  return correction;
}

qr_correction qr_engine_end_layer(qr_engine *engine, qr_request request, bool closes) {
  const uint32_t *settings = engine->image->settings;
  take_answer(engine, request.opens);
  if (engine->seed_lost) engine->over_capacity = UINT8_MAX;
  engine->seed_lost = false;

  const uint32_t horizon = settings[QR_ENGINE_HORIZON];
  if (engine->words_seen > horizon) {
    engine->retire_until = engine->word_first_nodes[qr_word_index(engine, engine->words - horizon)];
  }
  qr_settle_layer(engine, closes ? UINT8_MAX : request.seals);
  engine->cone += settings[QR_ENGINE_CONE_STEP];

  if (closes) engine->retire_until = engine->node_head;
  for (; engine->node_tail != engine->retire_until; engine->node_tail++) {
    qr_vertex_at(engine, qr_node_at(engine, engine->node_tail)->vertex)->kind = QR_EMPTY;
  }
  if (closes) {
    engine->words = engine->words_seen = 0;
    engine->node_head = engine->node_tail = engine->retire_until = 0;
  }
  return take_answer(engine, closes ? UINT8_MAX : request.asks);
}
