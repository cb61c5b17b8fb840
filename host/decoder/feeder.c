// A scout runs ahead of the stream and loads what later layers will need, one row a round, which
// the host link has room for. A layer waits only for rows that the scout did not get to.
#include "host/decoder/feeder.h"

#include <stdlib.h>
#include <string.h>

#include "driver/failure.h"
#include "host/decoder/pager.h"
#include "host/decoder/stream.h"

enum { SCOUT_RANGE = 4096, SCOUT_PACE = 8 };  // layers ahead, and layers a round

typedef struct edition {
  const qr_schedule *schedule;
  qr_schedule *owned;  // the same, if it came by recalibration
  uint64_t number;
} edition;

struct qr_feeder {
  qr_feeder_options options;
  bool pages;
  qr_pager pagers[QR_MAX_ENGINES];
  edition current, coming;
  uint64_t editions;
  uint64_t now, scout, change;  // layers since the start; `coming` applies from `change` on
  uint64_t position;
};

static qreact_status send(const qr_feeder *feeder, const uint32_t *words, size_t count) {
  if (feeder->options.device) return qr_device_send(feeder->options.device, words, count);
  qr_interpreter_run(feeder->options.model, words, count);
  return QREACT_OK;
}

static qreact_status write_registers(const qr_feeder *feeder, uint32_t address,
                                     const uint32_t *values, unsigned count) {
  uint32_t words[1 + QR_ROW_STRIDE] = {qr_register_command(QR_COMMAND_WRITE, address, count)};
  memcpy(&words[1], values, count * sizeof *values);
  return send(feeder, words, 1 + count);
}

static qreact_status drain(qr_feeder *feeder) {
  for (unsigned engine = 0; engine < QR_MAX_ENGINES; engine++) {
    qr_pager_drained(&feeder->pagers[engine]);
  }
  const uint32_t command = qr_command_word(QR_COMMAND_DRAIN, 0);
  return send(feeder, &command, 1);
}

static qreact_status write_settings(const qr_feeder *feeder) {
  const qr_schedule *schedule = feeder->current.schedule;
  for (unsigned engine = 0; engine < schedule->limits.engines; engine++) {
    QR_TRY(write_registers(feeder, QR_BLOCK_ENGINES + engine * QR_ENGINE_STRIDE,
                           schedule->engines[engine].settings, QR_ENGINE_REGISTERS));
  }
  return QREACT_OK;
}

static unsigned first_row(const qr_pager *pager, const qr_page_frame *frame) {
  return (unsigned)(frame - pager->frames) * QR_WORD_BITS;
}

static unsigned rows_in_word(const qr_layer_part *part, unsigned word) {
  return word + 1 < part->words ? QR_WORD_BITS : part->detectors - word * QR_WORD_BITS;
}

static qreact_status load_next_row(qr_feeder *feeder, const qr_schedule *schedule, unsigned engine,
                                   qr_page_frame *frame) {
  const qr_pager *pager = &feeder->pagers[engine];
  if (qr_pager_must_drain(pager, frame)) QR_TRY(drain(feeder));
  const size_t from = frame->page.row + frame->loaded;
  const unsigned to = engine * schedule->limits.rows + first_row(pager, frame) + frame->loaded++;
  return write_registers(feeder, QR_BLOCK_ROWS + to * QR_ROW_STRIDE,
                         &schedule->engines[engine].edges[from * QR_ROW_STRIDE],
                         schedule->limits.lanes);
}

// Spends up to `*budget` rows on the scout's layer, and moves on if that is then all there.
static qreact_status scout_layer(qr_feeder *feeder, unsigned *budget) {
  const edition *source = feeder->scout < feeder->change ? &feeder->current : &feeder->coming;
  const qr_schedule *schedule = source->schedule;
  const qr_layer *layer = qr_schedule_layer(schedule, feeder->scout % schedule->shot_layers);
  for (unsigned engine = 0; engine < schedule->limits.engines; engine++) {
    const qr_layer_part *part = &layer->parts[engine];
    for (unsigned word = 0; word < part->words; word++) {
      const qr_page page = {source->number, part->row + word * QR_WORD_BITS};
      qr_page_frame *frame = qr_pager_place(&feeder->pagers[engine], page, feeder->now);
      if (!frame) return QREACT_OK;
      frame->wanted = feeder->scout + 1;
      for (; frame->loaded < rows_in_word(part, word); --*budget) {
        if (!*budget) return QREACT_OK;
        QR_TRY(load_next_row(feeder, schedule, engine, frame));
      }
    }
  }
  feeder->scout++;
  return QREACT_OK;
}

static qreact_status scout_ahead(qr_feeder *feeder, unsigned layers, unsigned rows) {
  if (feeder->scout < feeder->now) feeder->scout = feeder->now;
  for (; layers && feeder->scout - feeder->now < SCOUT_RANGE; layers--) {
    const uint64_t before = feeder->scout;
    QR_TRY(scout_layer(feeder, &rows));
    if (feeder->scout == before) break;
  }
  return QREACT_OK;
}

// Loads whatever a part still lacks, and gives the device's row for each of its words.
static qreact_status page_in(qr_feeder *feeder, unsigned engine, const qr_layer_part *part,
                             unsigned *rows) {
  const qr_schedule *schedule = feeder->current.schedule;
  qr_pager *pager = &feeder->pagers[engine];
  for (unsigned word = 0; word < part->words; word++) {
    const qr_page page = {feeder->current.number, part->row + word * QR_WORD_BITS};
    qr_page_frame *frame = qr_pager_place_next(pager, page, feeder->now);
    if (!frame) {
      return qr_fail(QREACT_ERROR_LIMIT, "the layers being decoded fill all of an engine's %u rows",
                     schedule->limits.rows);
    }
    while (frame->loaded < rows_in_word(part, word)) {
      QR_TRY(load_next_row(feeder, schedule, engine, frame));
    }
    qr_pager_use(pager, frame);
    rows[word] = first_row(pager, frame);
  }
  return QREACT_OK;
}

static void discard(edition *old) {
  if (old->owned) qr_schedule_free(old->owned);
  free(old->owned);
  *old = (edition){0};
}

static qreact_status change_over(qr_feeder *feeder) {
  bool same_settings = true;
  for (unsigned engine = 0; engine < QR_MAX_ENGINES; engine++) {
    const qr_engine_image *old = &feeder->current.schedule->engines[engine];
    same_settings &= !memcmp(old->settings, feeder->coming.schedule->engines[engine].settings,
                             sizeof old->settings);
  }
  discard(&feeder->current);
  feeder->current = feeder->coming;
  feeder->coming = (edition){0};
  feeder->change = UINT64_MAX;
  if (same_settings) return QREACT_OK;
  QR_TRY(drain(feeder));  // so that they apply from this very layer
  return write_settings(feeder);
}

qreact_status qr_feeder_open(const qr_schedule *schedule, qr_feeder_options options,
                             qr_feeder **opened) {
  qr_feeder *feeder = *opened = calloc(1, sizeof *feeder);
  if (!feeder) return qr_out_of_memory();
  *feeder = (qr_feeder){.options = options,
                        .pages = schedule->paged || options.recalibrates || !options.device,
                        .current = {.schedule = schedule, .number = 1},
                        .editions = 1,
                        .change = UINT64_MAX};
  if (!feeder->pages) return qr_load_schedule(options.device, schedule);

  for (unsigned engine = 0; engine < schedule->limits.engines; engine++) {
    const unsigned horizon = schedule->engines[engine].settings[QR_ENGINE_HORIZON];
    QR_TRY(qr_pager_create(&schedule->limits, horizon, &feeder->pagers[engine]));
  }
  if (options.device) QR_TRY(qr_device_reset(options.device));
  QR_TRY(write_settings(feeder));
  return scout_ahead(feeder, SCOUT_RANGE, UINT32_MAX);
}

void qr_feeder_free(qr_feeder *feeder) {
  if (!feeder) return;
  for (unsigned engine = 0; engine < QR_MAX_ENGINES; engine++) {
    qr_pager_free(&feeder->pagers[engine]);
  }
  discard(&feeder->current);
  discard(&feeder->coming);
  free(feeder);
}

uint64_t qr_feeder_position(const qr_feeder *feeder) {
  return feeder->position;
}

uint32_t qr_feeder_next_detectors(const qr_feeder *feeder) {
  return qr_schedule_layer(feeder->current.schedule, feeder->position)->detectors;
}

// Whether the stream will stop amid this shot, before the engine gets another layer.
static bool is_cut_off(const qr_feeder *feeder, unsigned engine) {
  const qr_schedule *schedule = feeder->current.schedule;
  const uint64_t left = feeder->options.most_layers - feeder->now;
  if (!feeder->options.most_layers || left >= schedule->shot_layers - feeder->position)
    return false;
  for (uint64_t ahead = 1; ahead < left; ahead++) {
    if (qr_schedule_layer(schedule, feeder->position + ahead)->parts[engine].words) return false;
  }
  return true;
}

qreact_status qr_feeder_send_layer(qr_feeder *feeder, const uint8_t *detections, uint64_t first_bit,
                                   qr_readout readout) {
  if (feeder->now == feeder->change) QR_TRY(change_over(feeder));
  if (feeder->pages) QR_TRY(scout_ahead(feeder, SCOUT_PACE, 1));
  const qr_schedule *schedule = feeder->current.schedule;
  const qr_layer *layer = qr_schedule_layer(schedule, feeder->position);
  const bool ends_shot = feeder->position + 1 == schedule->shot_layers;
  uint32_t words[QR_MAX_LAYER_WORDS];
  unsigned rows[QR_MAX_LAYER_WORDS];
  qr_layer_gather(schedule, layer, detections, first_bit, words);

  qr_round round = {
      .words = words, .rows = feeder->pages ? rows : NULL, .period = feeder->options.period};
  if (ends_shot || feeder->now + 1 == feeder->options.most_layers) round.readout = &readout;
  for (unsigned engine = 0, word = 0; engine < schedule->limits.engines; engine++) {
    const qr_layer_part *part = &layer->parts[engine];
    if (!part->words) continue;
    if (feeder->pages) QR_TRY(page_in(feeder, engine, part, &rows[word]));
    round.asked[engine] = !part->closes && is_cut_off(feeder, engine);
    word += part->words;
  }
  uint32_t commands[QR_MAX_ROUND_COMMANDS];
  QR_TRY(send(feeder, commands, qr_round_commands(schedule, layer, &round, commands)));

  for (unsigned engine = 0; engine < schedule->limits.engines; engine++) {
    qr_pager_end_layer(&feeder->pagers[engine], layer->parts[engine].closes);
  }
  feeder->now++;
  feeder->position = ends_shot ? 0 : feeder->position + 1;
  return QREACT_OK;
}

qreact_status qr_feeder_send_shot(qr_feeder *feeder, const uint8_t *detections,
                                  qr_readout readout) {
  uint64_t bit = 0;
  do {
    const uint32_t detectors = qr_feeder_next_detectors(feeder);
    QR_TRY(qr_feeder_send_layer(feeder, detections, bit, readout));
    bit += detectors;
  } while (feeder->position);
  return QREACT_OK;
}

qreact_status qr_feeder_recalibrate(qr_feeder *feeder, qr_schedule *schedule, uint64_t delay) {
  qr_schedule *owned = malloc(sizeof *owned);
  if (!owned) return qr_out_of_memory();
  *owned = *schedule;
  *schedule = (qr_schedule){0};
  discard(&feeder->coming);
  feeder->coming = (edition){owned, owned, ++feeder->editions};
  feeder->change = delay < UINT64_MAX - feeder->now ? feeder->now + delay : UINT64_MAX;

  // What the scout found no longer holds.
  feeder->scout = feeder->now;
  for (qr_pager *pager = feeder->pagers; pager < feeder->pagers + QR_MAX_ENGINES; pager++) {
    for (unsigned i = 0; i < pager->frame_count; i++) pager->frames[i].wanted = 0;
  }
  return QREACT_OK;
}
