// Shots go through the loop that `qreact bench` runs: round by round, with a basis choice on each.
#include <stdlib.h>

#include "driver/failure.h"
#include "host/bench/paced.h"
#include "host/record/replay.h"

typedef struct replayer {
  qr_playback *playback;
  qr_replay *replay;
  qr_schedule schedule;
  qr_paced *paced;
  qr_decision *in_flight;  // the recorded decisions, in a ring
  size_t capacity;
} replayer;

static qreact_status take_shot(void *context, const qr_paced_shot *shot) {
  replayer *run = context;
  const qr_recorded_shot recorded = {shot->detections, shot->flips,
                                     run->in_flight[run->replay->decisions % run->capacity]};
  qr_decision replayed = {shot->prediction, shot->outcome.flags, (uint8_t)shot->choice.basis,
                          shot->choice.cycles};
  // The loop's own random bit swaps X and Y.
  if (run->playback->description.is_live && (shot->raw ^ shot->flips) & 1) {
    replayed.basis ^= QR_BASIS_X ^ QR_BASIS_Y;
  }
  qr_replay_compare(run->replay, run->playback, &recorded, &replayed);
  return QREACT_OK;
}

static qreact_status begin(replayer *run, const qreact_dem *dem) {
  const qr_limits *limits = qr_device_limits(run->replay->device);
  const uint64_t round_ns = run->playback->description.round_ns;
  qr_feeder_options options = {.device = run->replay->device};
  if (run->replay->paced && round_ns) QR_TRY(qr_paced_period(limits, round_ns, &options.period));
  QR_TRY(qr_schedule_compile(dem, limits, &run->schedule, 1));
  QR_TRY(qr_paced_begin(&run->schedule, options, take_shot, run, &run->paced));
  run->capacity = qr_paced_capacity(run->paced) + 1;
  run->in_flight = malloc(run->capacity * sizeof *run->in_flight);
  return run->in_flight ? QREACT_OK : qr_out_of_memory();
}

static qreact_status send_shots(replayer *run) {
  for (uint64_t sent = 0;; sent++) {
    qr_recorded_shot shot;
    bool found;
    QR_TRY(qr_playback_shot(run->playback, &shot, &found));
    if (!found) break;
    run->in_flight[sent % run->capacity] = shot.decision;
    QR_TRY(qr_paced_send(run->paced, shot.detections, shot.flips));
  }
  QR_TRY(qr_paced_finish(run->paced));
  run->replay->late_rounds = qr_paced_counters(run->paced)->totals[QR_HEALTH_LATE_ROUNDS];
  return QREACT_OK;
}

qreact_status qr_replay_reacting(qr_playback *playback, const qreact_dem *dem, qr_replay *replay) {
  replayer run = {.playback = playback, .replay = replay};
  qreact_status status = begin(&run, dem);
  if (status == QREACT_OK) status = send_shots(&run);
  qr_paced_free(run.paced);
  qr_schedule_free(&run.schedule);
  free(run.in_flight);
  return status;
}
