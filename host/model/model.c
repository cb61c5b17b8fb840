#include "host/model/model.h"

#include "driver/failure.h"

qreact_status qr_model_create(const qr_schedule *schedule, qr_model *model) {
  *model = (qr_model){.schedule = schedule};
  for (unsigned engine = 0; engine < schedule->limits.engines; engine++) {
    QR_TRY(
        qr_engine_create(&schedule->limits, &schedule->engines[engine], &model->engines[engine]));
  }
  return QREACT_OK;
}

void qr_model_free(qr_model *model) {
  for (unsigned engine = 0; engine < QR_MAX_ENGINES; engine++) {
    qr_engine_free(model->engines[engine]);
  }
}

qr_correction qr_model_decode(qr_model *model, const uint8_t *detections) {
  const qr_schedule *schedule = model->schedule;
  qr_correction total = {schedule->flipped_observables, 0};
  uint32_t words[QR_MAX_LAYER_WORDS];
  uint64_t bit = 0;
  for (uint64_t index = 0; index < schedule->shot_layers; index++) {
    const qr_layer *layer = qr_schedule_layer(schedule, index);
    qr_layer_gather(schedule, layer, detections, bit, words);
    bit += layer->detectors;
    const uint32_t *next = words;
    for (unsigned engine = 0; engine < schedule->limits.engines; engine++) {
      const qr_layer_part *part = &layer->parts[engine];
      if (!part->words) continue;
      qr_engine_take_words(model->engines[engine], next, part->words, part->row, 0);
      const qr_correction correction =
          qr_engine_end_layer(model->engines[engine], (qr_request){0}, part->closes);
      total.observables ^= correction.observables;
      total.flags |= correction.flags;
      next += part->words;
    }
  }
  return total;
}
