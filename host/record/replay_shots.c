// Shots with no cadence to keep and no choice to make are decoded in batches, on any back end.
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "driver/failure.h"
#include "host/record/decision.h"
#include "host/record/replay.h"
#include "host/shots/format.h"
#include "qreact/decoder.h"

enum { BATCH_SHOTS = 1024, BATCH_BYTES = 1 << 17 };

typedef struct batch {
  size_t count, capacity, shot_size;
  qr_recorded_shot recorded[BATCH_SHOTS];
  uint64_t predictions[BATCH_SHOTS];
  uint8_t flags[BATCH_SHOTS];
  uint8_t detections[];
} batch;

void qr_replay_compare(qr_replay *replay, const qr_playback *playback, const qr_recorded_shot *shot,
                       const qr_decision *replayed) {
  const qr_decision *recorded = &shot->decision;
  const bool with_basis = replay->reacts && playback->description.has_choices;
  replay->decisions++;
  if (replayed->prediction != recorded->prediction || replayed->flags != recorded->flags ||
      (with_basis && replayed->basis != recorded->basis)) {
    const unsigned observables = qreact_dem_observables(playback->dem);
    qr_replay_differs(replay, "shot %" PRIu64 ": recorded %s, replayed %s", replay->decisions,
                      qr_describe_decision(recorded, observables, with_basis).text,
                      qr_describe_decision(replayed, observables, with_basis).text);
  }
  if (replay->on_shot) replay->on_shot(replay->context, shot, replayed);
}

static qreact_status fill(qr_playback *playback, batch *work) {
  for (work->count = 0; work->count < work->capacity; work->count++) {
    qr_recorded_shot *shot = &work->recorded[work->count];
    bool found;
    QR_TRY(qr_playback_shot(playback, shot, &found));
    if (!found) break;
    shot->detections =
        memcpy(work->detections + work->count * work->shot_size, shot->detections, work->shot_size);
  }
  return QREACT_OK;
}

static qreact_status decode_batches(qr_playback *playback, qr_replay *replay,
                                    qreact_decoder *decoder, batch *work) {
  do {
    QR_TRY(fill(playback, work));
    QR_TRY(qreact_decoder_decode(decoder, work->detections, work->count, work->predictions,
                                 work->flags));
    for (size_t i = 0; i < work->count; i++) {
      const qr_decision replayed = {.prediction = work->predictions[i], .flags = work->flags[i]};
      qr_replay_compare(replay, playback, &work->recorded[i], &replayed);
    }
  } while (work->count);
  return QREACT_OK;
}

static qreact_status replay_in_batches(qr_playback *playback, const qreact_dem *dem,
                                       qr_replay *replay) {
  const size_t shot_size = qr_b8_size(qreact_dem_detectors(dem));
  const size_t fitting = BATCH_BYTES / (shot_size + 1) + 1;
  const size_t capacity = fitting < BATCH_SHOTS ? fitting : BATCH_SHOTS;
  batch *work = malloc(sizeof *work + capacity * shot_size);
  if (!work) return qr_out_of_memory();
  work->capacity = capacity;
  work->shot_size = shot_size;
  qreact_decoder *decoder;
  qreact_status status = qreact_decoder_create(dem, replay->device, &decoder);
  if (status == QREACT_OK) status = decode_batches(playback, replay, decoder, work);
  qreact_decoder_free(decoder);
  free(work);
  return status;
}

static qreact_status check_substitute(const qreact_dem *recorded, const qreact_dem *substitute) {
  if (qreact_dem_detectors(substitute) == qreact_dem_detectors(recorded) &&
      qreact_dem_observables(substitute) == qreact_dem_observables(recorded)) {
    return QREACT_OK;
  }
  return qr_fail(QREACT_ERROR_UNSUPPORTED,
                 "the substitute model has %" PRIu64
                 " detectors and %u observables, and the recorded shots have %" PRIu64 " and %u",
                 qreact_dem_detectors(substitute), qreact_dem_observables(substitute),
                 qreact_dem_detectors(recorded), qreact_dem_observables(recorded));
}

qreact_status qr_replay_shots(qr_playback *playback, qr_replay *replay) {
  const qr_description *description = &playback->description;
  const qreact_dem *dem = replay->dem ? replay->dem : playback->dem;
  QR_TRY(check_substitute(playback->dem, dem));
  replay->reacts =
      replay->device && (description->has_choices || (replay->paced && description->round_ns));
  if (replay->reacts &&
      qreact_dem_observables(dem) > qr_device_limits(replay->device)->observables) {
    qr_warn("the model has more observables than the device follows at once, so it goes flat out");
    replay->reacts = false;
  }
  return (replay->reacts ? qr_replay_reacting : replay_in_batches)(playback, dem, replay);
}
