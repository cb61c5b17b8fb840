#include "host/runtime/paging.h"

#include <stdlib.h>
#include <string.h>

#include "base/failure.h"

// What later layers will need is fetched ahead, one row a round, which the host link has room for.
// A layer waits only for the rows that are still missing then.
enum { PREFETCH_RANGE = 4096, PREFETCH_PACE = 8 };  // layers ahead, and layers a round

static qreact_status drain(qr_paging *paging) {
  for (unsigned engine = 0; engine < QR_MAX_ENGINES; engine++) {
    qr_pager_drained(&paging->pagers[engine]);
  }
  const uint32_t command = qr_command_word(QR_COMMAND_DRAIN, 0);
  return qr_device_send(paging->device, &command, 1);
}

static qreact_status write_settings(const qr_paging *paging) {
  const qr_graph *graph = paging->current.graph;
  for (unsigned engine = 0; engine < graph->limits.engines; engine++) {
    QR_TRY(qr_device_write(paging->device, QR_BLOCK_ENGINES + engine * QR_ENGINE_STRIDE,
                           graph->engines[engine].settings, QR_ENGINE_REGISTERS));
  }
  return QREACT_OK;
}

static unsigned first_row(const qr_pager *pager, const qr_page_frame *frame) {
  return (unsigned)(frame - pager->frames) * QR_WORD_BITS;
}

static unsigned rows_in_word(const qr_part *part, unsigned word) {
  return word + 1 < part->words ? QR_WORD_BITS : part->vertices - word * QR_WORD_BITS;
}

static qreact_status load_next_row(qr_paging *paging, const qr_graph *graph, unsigned engine,
                                   qr_page_frame *frame) {
  const qr_pager *pager = &paging->pagers[engine];
  if (qr_pager_must_drain(pager, frame)) QR_TRY(drain(paging));
  const size_t from = frame->page.row + frame->loaded;
  const unsigned to = engine * graph->limits.rows + first_row(pager, frame) + frame->loaded++;
  return qr_device_write(paging->device, QR_BLOCK_ROWS + to * QR_ROW_STRIDE,
                         &graph->engines[engine].edges[from * QR_ROW_STRIDE], QR_ROW_HINT_WORD + 1);
}

// Spends up to `*budget` rows on the layer ahead, and moves on if that is then all there.
static qreact_status prefetch_layer(qr_paging *paging, unsigned *budget) {
  const qr_edition *source = paging->ahead < paging->change ? &paging->current : &paging->coming;
  const qr_graph *graph = source->graph;
  const qr_layer *layer = qr_graph_layer(graph, paging->ahead % graph->shot_layers);
  for (unsigned engine = 0; engine < graph->limits.engines; engine++) {
    const qr_part *part = &layer->parts[engine];
    for (unsigned word = 0; word < part->words; word++) {
      const qr_page page = {source->number, part->row + word * QR_WORD_BITS};
      qr_page_frame *frame = qr_pager_place(&paging->pagers[engine], page, paging->now);
      if (!frame) return QREACT_OK;
      frame->wanted = paging->ahead + 1;
      for (; frame->loaded < rows_in_word(part, word); --*budget) {
        if (!*budget) return QREACT_OK;
        QR_TRY(load_next_row(paging, graph, engine, frame));
      }
    }
  }
  paging->ahead++;
  return QREACT_OK;
}

static qreact_status prefetch(qr_paging *paging, unsigned layers, unsigned rows) {
  if (paging->ahead < paging->now) paging->ahead = paging->now;
  for (; layers && paging->ahead - paging->now < PREFETCH_RANGE; layers--) {
    const uint64_t before = paging->ahead;
    QR_TRY(prefetch_layer(paging, &rows));
    if (paging->ahead == before) break;
  }
  return QREACT_OK;
}

static qreact_status page_in(qr_paging *paging, unsigned engine, const qr_part *part,
                             unsigned *rows) {
  const qr_graph *graph = paging->current.graph;
  qr_pager *pager = &paging->pagers[engine];
  for (unsigned word = 0; word < part->words; word++) {
    const qr_page page = {paging->current.number, part->row + word * QR_WORD_BITS};
    qr_page_frame *frame = qr_pager_place_next(pager, page, paging->now);
    if (!frame) {
      return qr_fail(QREACT_ERROR_LIMIT, "the layers being decoded fill all of an engine's %u rows",
                     graph->limits.rows);
    }
    while (frame->loaded < rows_in_word(part, word)) {
      QR_TRY(load_next_row(paging, graph, engine, frame));
    }
    qr_pager_use(pager, frame);
    rows[word] = first_row(pager, frame);
  }
  return QREACT_OK;
}

static void discard(qr_edition *old) {
  if (old->owned) qr_graph_free(old->owned);
  free(old->owned);
  *old = (qr_edition){0};
}

static qreact_status change_over(qr_paging *paging) {
  bool same_settings = true;
  for (unsigned engine = 0; engine < QR_MAX_ENGINES; engine++) {
    const qr_engine_image *old = &paging->current.graph->engines[engine];
    same_settings &= !memcmp(old->settings, paging->coming.graph->engines[engine].settings,
                             sizeof old->settings);
  }
  discard(&paging->current);
  paging->current = paging->coming;
  paging->coming = (qr_edition){0};
  paging->change = UINT64_MAX;
  if (same_settings) return QREACT_OK;
  QR_TRY(drain(paging));  // so that they apply from this very layer
  return write_settings(paging);
}

// These are never paged.
static qreact_status load_hints(qreact_device *device, const qr_graph *graph) {
  const qr_hint_image *hints = &graph->hints;
  if (!hints->budget) return QREACT_OK;
  const qr_engine_image *heralds = &graph->engines[graph->limits.engines];
  QR_TRY(qr_device_write(device,
                         QR_BLOCK_ROWS + graph->limits.engines * graph->limits.rows * QR_ROW_STRIDE,
                         heralds->edges, (size_t)heralds->rows * QR_ROW_STRIDE));
  QR_TRY(qr_device_write(device, QR_BLOCK_HINTER + QR_HINTER_CLUES, hints->clues,
                         (size_t)hints->pattern_count * QR_CLUE_STRIDE));
  QR_TRY(qr_device_write(device, QR_BLOCK_HINTER + QR_HINTER_HINTS, hints->hints,
                         (size_t)hints->hint_count * QR_HINT_WORDS));
  return qr_device_write(device, QR_BLOCK_HINTER + QR_HINTER_BUDGET, &hints->budget, 1);
}

static qreact_status load_rows(qreact_device *device, const qr_graph *graph, unsigned engine) {
  const qr_engine_image *image = &graph->engines[engine];
  const uint16_t *index = graph->indices[engine];
  const uint32_t address = QR_BLOCK_ROWS + engine * graph->limits.rows * QR_ROW_STRIDE;
  if (!index)
    return qr_device_write(device, address, image->edges, (size_t)image->rows * QR_ROW_STRIDE);

  uint32_t rows[QR_COMMAND_MAX_COUNT];
  for (unsigned site = 0, stored = 0, held = 0; site < image->rows; site++) {
    if (index[site] == stored) {
      QR_TRY(qr_device_write(device, address + stored++ * QR_ROW_STRIDE,
                             &image->edges[(size_t)site * QR_ROW_STRIDE], QR_ROW_HINT_WORD + 1));
    }
    rows[held++] = index[site];
    if (held < QR_COMMAND_MAX_COUNT && site + 1 < image->rows) continue;
    QR_TRY(qr_device_write(device, QR_BLOCK_SITES + (engine << QR_SITE_BITS) + site + 1 - held,
                           rows, held));
    held = 0;
  }
  return QREACT_OK;
}

qreact_status qr_paging_load(qr_paging *paging, qreact_device *device, const qr_graph *graph,
                             bool recalibrates) {
  qr_paging_free(paging);
  *paging = (qr_paging){.device = device,
                        .pages = graph->paged || recalibrates,
                        .current = {.graph = graph, .number = 1},
                        .editions = 1,
                        .change = UINT64_MAX};
  QR_TRY(write_settings(paging));
  QR_TRY(load_hints(device, graph));
  for (unsigned engine = 0; engine < graph->limits.engines; engine++) {
    const qr_engine_image *image = &graph->engines[engine];
    QR_TRY(qr_device_write(device, QR_BLOCK_GROUPS + (engine << QR_PATCH_BITS), image->groups,
                           graph->limits.patches));
    QR_TRY(paging->pages
               ? qr_pager_create(graph->limits.rows, qr_ring_words(graph, engine),
                                 image->settings[QR_ENGINE_HORIZON], &paging->pagers[engine])
               : load_rows(device, graph, engine));
  }
  return paging->pages ? prefetch(paging, PREFETCH_RANGE, UINT32_MAX) : QREACT_OK;
}

void qr_paging_free(qr_paging *paging) {
  for (unsigned engine = 0; engine < QR_MAX_ENGINES; engine++)
    qr_pager_free(&paging->pagers[engine]);
  discard(&paging->current);
  discard(&paging->coming);
}

qreact_status qr_paging_advance(qr_paging *paging) {
  if (paging->now == paging->change) QR_TRY(change_over(paging));
  return paging->pages ? prefetch(paging, PREFETCH_PACE, 1) : QREACT_OK;
}

qreact_status qr_paging_place(qr_paging *paging, const qr_layer *layer, unsigned *rows) {
  const unsigned engines = paging->current.graph->limits.engines;
  for (const qr_part *part = layer->parts; part < layer->parts + engines; part++) {
    QR_TRY(page_in(paging, part->engine, part, &rows[part->first_word]));
  }
  for (const qr_part *part = layer->parts; part < layer->parts + engines; part++) {
    qr_pager_end_layer(&paging->pagers[part->engine], part->closes);
  }
  const qr_part *heralds = &layer->parts[engines];
  for (unsigned word = 0; word < heralds->words; word++) {
    rows[heralds->first_word + word] = heralds->row + word * QR_WORD_BITS;
  }
  paging->now++;
  return QREACT_OK;
}

// The ring cannot change under its nodes, and the pace depends on the look-back.
static void keep_look_back(const qr_engine_image *in_use, qr_engine_image *coming) {
  uint32_t *settings = coming->settings;
  settings[QR_ENGINE_BANKING] = in_use->settings[QR_ENGINE_BANKING];
  settings[QR_ENGINE_HORIZON] = in_use->settings[QR_ENGINE_HORIZON];
  settings[QR_ENGINE_RULES] &= ~QR_RULE_PACE;
  settings[QR_ENGINE_RULES] |= in_use->settings[QR_ENGINE_RULES] & QR_RULE_PACE;
}

qreact_status qr_paging_recalibrate(qr_paging *paging, qr_graph *graph, uint64_t delay) {
  qr_graph *owned = malloc(sizeof *owned);
  if (!owned) return qr_out_of_memory();
  *owned = *graph;
  *graph = (qr_graph){0};
  for (unsigned engine = 0; engine < owned->limits.engines; engine++) {
    keep_look_back(&paging->current.graph->engines[engine], &owned->engines[engine]);
  }
  discard(&paging->coming);
  paging->coming = (qr_edition){owned, owned, ++paging->editions};
  paging->change = delay < UINT64_MAX - paging->now ? paging->now + delay : UINT64_MAX;

  // What was fetched ahead no longer holds.
  paging->ahead = paging->now;
  for (qr_pager *pager = paging->pagers; pager < paging->pagers + QR_MAX_ENGINES; pager++) {
    for (unsigned i = 0; i < pager->frame_count; i++) pager->frames[i].wanted = 0;
  }
  return QREACT_OK;
}
