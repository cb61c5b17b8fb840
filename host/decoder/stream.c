#include "host/decoder/stream.h"

#include <string.h>

#include "driver/failure.h"

qreact_status qr_load_schedule(qreact_device *device, const qr_schedule *schedule) {
  if (schedule->paged) {
    return qr_fail(QREACT_ERROR_LIMIT,
                   "the model has too many distinct layers to load at once: the device holds %u "
                   "detector rows for each of its %u engines",
                   schedule->limits.rows, schedule->limits.engines);
  }
  QR_TRY(qr_device_reset(device));
  for (unsigned engine = 0; engine < schedule->limits.engines; engine++) {
    const qr_engine_image *image = &schedule->engines[engine];
    QR_TRY(qr_device_write(device, QR_BLOCK_ENGINES + engine * QR_ENGINE_STRIDE, image->settings,
                           QR_ENGINE_REGISTERS));
    QR_TRY(qr_device_write(device, QR_BLOCK_ROWS + engine * schedule->limits.rows * QR_ROW_STRIDE,
                           image->edges, (size_t)image->rows * QR_ROW_STRIDE));
  }
  return QREACT_OK;
}

qreact_status qr_stream_layer(qreact_device *device, const qr_schedule *schedule,
                              const qr_layer *layer, const uint32_t *words, unsigned period,
                              const qr_readout *readout) {
  uint32_t commands[2 + QR_MAX_ENGINES + QR_MAX_LAYER_WORDS];
  size_t count = 0;
  commands[count++] = qr_round_command(period);
  const uint32_t *const end = words + layer->words;
  for (unsigned engine = 0; engine < schedule->limits.engines; engine++) {
    const qr_layer_part *part = &layer->parts[engine];
    if (!part->words) continue;
    if (readout && words + part->words == end) {
      qr_readout preset = *readout;
      preset.raw ^= schedule->flipped_observables;
      commands[count++] = qr_outcome_command(preset);
    }
    commands[count++] = qr_layer_command(engine, part->row, part->words, part->closes);
    memcpy(&commands[count], words, part->words * sizeof *words);
    count += part->words;
    words += part->words;
  }
  return qr_device_send(device, commands, count);
}

qreact_status qr_stream_shot(qreact_device *device, const qr_schedule *schedule,
                             const uint8_t *detections, unsigned period, qr_readout readout) {
  uint32_t words[QR_MAX_LAYER_WORDS];
  uint64_t bit = 0;
  for (uint64_t index = 0; index < schedule->shot_layers; index++) {
    const qr_layer *layer = qr_schedule_layer(schedule, index);
    qr_layer_gather(schedule, layer, detections, bit, words);
    bit += layer->detectors;
    QR_TRY(qr_stream_layer(device, schedule, layer, words, period,
                           index + 1 == schedule->shot_layers ? &readout : NULL));
  }
  return QREACT_OK;
}
