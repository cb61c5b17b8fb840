#include "host/decoder/stream.h"

#include <string.h>

#include "driver/failure.h"

qreact_status qr_load_engines(qreact_device *device, const qr_limits *limits,
                              const qr_engine_image *images) {
  QR_TRY(qr_device_reset(device));
  for (unsigned engine = 0; engine < limits->engines; engine++) {
    const qr_engine_image *image = &images[engine];
    QR_TRY(qr_device_write(device, QR_BLOCK_ENGINES + engine * QR_ENGINE_STRIDE, image->settings,
                           QR_ENGINE_REGISTERS));
    QR_TRY(qr_device_write(device, QR_BLOCK_ROWS + engine * limits->rows * QR_ROW_STRIDE,
                           image->edges, (size_t)image->rows * QR_ROW_STRIDE));
  }
  return QREACT_OK;
}

qreact_status qr_load_schedule(qreact_device *device, const qr_schedule *schedule) {
  if (schedule->paged) {
    return qr_fail(QREACT_ERROR_LIMIT,
                   "the model has too many distinct layers to load at once: the device holds %u "
                   "detector rows for each of its %u engines",
                   schedule->limits.rows, schedule->limits.engines);
  }
  return qr_load_engines(device, &schedule->limits, schedule->engines);
}

static unsigned row_of(const qr_layer_part *part, const unsigned *rows, unsigned word) {
  return rows ? rows[word] : part->row + word * QR_WORD_BITS;
}

// Leaving out a single zero word would cost more commands than it saves.
static bool starts_quiet_run(const uint32_t *words, unsigned word, unsigned count) {
  return word + 1 < count && !words[word] && !words[word + 1];
}

// One command takes as many words as have their rows side by side. Returns the commands' end.
static uint32_t *part_commands(const qr_layer_part *part, unsigned engine, const uint32_t *words,
                               const unsigned *rows, bool elides, uint32_t *next) {
  for (unsigned first = 0, end = 0; first < part->words; first = end) {
    const unsigned row = row_of(part, rows, first);
    const bool quiet = elides && starts_quiet_run(words, first, part->words);
    while (end < part->words && row_of(part, rows, end) == row + (end - first) * QR_WORD_BITS &&
           (quiet ? !words[end] : !elides || !starts_quiet_run(words, end, part->words))) {
      end++;
    }
    const uint32_t command = qr_layer_command(engine, row, end - first, part->closes) |
                             qr_layer_patch(0, end < part->words);
    *next++ = quiet ? qr_quiet_command(command) : command;
    if (quiet) continue;
    memcpy(next, &words[first], (end - first) * sizeof *next);
    next += end - first;
  }
  return next;
}

size_t qr_round_commands(const qr_schedule *schedule, const qr_layer *layer, const qr_round *round,
                         uint32_t *commands) {
  uint32_t *next = commands;
  *next++ = qr_round_command(round->period);
  // The host port takes a byte a cycle, which a wide layer in a short period can outrun.
  const bool elides =
      round->period && round->period < sizeof *next * (layer->words + schedule->limits.engines + 2);
  for (unsigned engine = 0, done = 0; engine < schedule->limits.engines; engine++) {
    const qr_layer_part *part = &layer->parts[engine];
    if (!part->words) continue;
    if (round->asked[engine]) *next++ = qr_request_command((qr_request){.asks = UINT8_MAX});
    if (round->readout && done + part->words == layer->words) {
      qr_readout preset = *round->readout;
      preset.raw ^= schedule->flipped_observables;
      *next++ = qr_outcome_command(preset);
    }
    next = part_commands(part, engine, &round->words[done], round->rows ? &round->rows[done] : NULL,
                         elides, next);
    done += part->words;
  }
  return (size_t)(next - commands);
}
