// Each command waits for the decisions that the recorded run had seen before it, so that the device
// is never further behind than it was then. Unrelated decisions may come in another order.
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "driver/failure.h"
#include "host/record/decision.h"
#include "host/record/replay.h"

// Far more than a device's queues can owe.
enum { MOST_UNMATCHED = 1 << 16 };

typedef struct replayer {
  qr_replay *replay;
  QR_ARRAY(qr_event) unmatched;  // replayed decisions that the recording has yet to reach
  size_t first_unmatched;
} replayer;

static qreact_status take_event(void *context, const qr_event *event) {
  replayer *run = context;
  if (event->kind == QR_EVENT_LOST) {
    return qr_fail(QREACT_ERROR_PROTOCOL, "the device's log overflowed, and decisions were lost");
  }
  if (!qr_event_is_decision(event)) return QREACT_OK;
  if (run->unmatched.count == MOST_UNMATCHED) {
    return qr_fail(QREACT_ERROR_MISMATCH, "the device makes decisions that the recording lacks");
  }
  return qr_array_push(&run->unmatched, *event);
}

static void forget_match(replayer *run, size_t index) {
  qr_event *first = run->unmatched.items + run->first_unmatched;
  memmove(first + 1, first, (index - run->first_unmatched++) * sizeof *first);
  if (2 * run->first_unmatched < run->unmatched.count) return;
  run->unmatched.count -= run->first_unmatched;
  memmove(run->unmatched.items, first + 1, run->unmatched.count * sizeof *first);
  run->first_unmatched = 0;
}

static qreact_status await_match(replayer *run, const qr_event *recorded, qr_event *replayed) {
  for (size_t i = run->first_unmatched;; i++) {
    while (i == run->unmatched.count) QR_TRY(qr_device_wait(run->replay->device));
    *replayed = run->unmatched.items[i];
    if (qr_same_question(recorded, replayed)) {
      forget_match(run, i);
      return QREACT_OK;
    }
  }
}

static qreact_status check_decision(replayer *run, const qr_event *recorded) {
  qr_replay *replay = run->replay;
  qr_event replayed;
  const qreact_status status = await_match(run, recorded, &replayed);
  if (status == QREACT_ERROR_TIMEOUT) {
    qr_replay_differs(replay, "decision %" PRIu64 ": recorded '%s', replayed nothing",
                      replay->decisions + 1, qr_describe_event(recorded).text);
    return qr_fail(QREACT_ERROR_MISMATCH, "the replay parted from the recording, first at %s",
                   replay->first_difference);
  }
  QR_TRY(status);
  replay->decisions++;
  if (!qr_same_answer(recorded, &replayed)) {
    qr_replay_differs(replay, "decision %" PRIu64 ": recorded '%s', replayed '%s'",
                      replay->decisions, qr_describe_event(recorded).text,
                      qr_describe_event(&replayed).text);
  }
  if (replay->on_event) replay->on_event(replay->context, &replayed);
  return QREACT_OK;
}

static qreact_status send_command(replayer *run, const qr_traffic *traffic) {
  qreact_device *device = run->replay->device;
  const unsigned opcode = traffic->words[0] >> QR_COMMAND_OPCODE_LSB;
  if (opcode == QR_COMMAND_RESET) {
    run->unmatched.count = run->first_unmatched = 0;
    return qr_device_reset(device);
  }
  if (opcode == QR_COMMAND_ROUND && !run->replay->paced) {
    const uint32_t at_once = traffic->words[0] & ~(QR_MAX_ROUND_PERIOD << QR_ROUND_PERIOD_LSB);
    return qr_device_send(device, &at_once, 1);
  }
  return qr_device_send(device, traffic->words, traffic->count);
}

qreact_status qr_check_traffic_fits(const qr_playback *playback, const qr_limits *limits) {
  const qr_description *recorded = &playback->description;
  if (recorded->protocol != QR_PROTOCOL_VERSION) {
    return qr_fail(QREACT_ERROR_UNSUPPORTED,
                   "%s holds commands of protocol version %u, and the device speaks version %d",
                   playback->source->name, recorded->protocol, QR_PROTOCOL_VERSION);
  }
  const qr_limits *then = &recorded->limits, *now = limits;
  if (then->engines > now->engines || then->lanes > now->lanes || then->rows != now->rows ||
      then->observables > now->observables || then->vertices > now->vertices) {
    return qr_fail(QREACT_ERROR_LIMIT,
                   "%s was recorded on a device of another configuration: %u engines, each of %u "
                   "rows, %u lanes, %u vertices and %u observables",
                   playback->source->name, then->engines, then->rows, then->lanes, then->vertices,
                   then->observables);
  }
  return QREACT_OK;
}

static qreact_status replay_all(qr_playback *playback, replayer *run) {
  for (;;) {
    qr_traffic traffic;
    bool found;
    QR_TRY(qr_playback_traffic(playback, &traffic, &found));
    if (!found) return QREACT_OK;
    if (traffic.count) {
      QR_TRY(send_command(run, &traffic));
    } else if (qr_event_is_decision(&traffic.event)) {
      QR_TRY(check_decision(run, &traffic.event));
    }
  }
}

qreact_status qr_replay_traffic(qr_playback *playback, qr_replay *replay) {
  QR_TRY(qr_check_traffic_fits(playback, qr_device_limits(replay->device)));
  replayer run = {.replay = replay};
  qr_device_on_event(replay->device, take_event, &run);
  const qreact_status status = replay_all(playback, &run);
  qr_device_on_event(replay->device, NULL, NULL);
  free(run.unmatched.items);
  return status;
}
