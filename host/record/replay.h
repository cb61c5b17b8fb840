// Runs a recording's input again, and compares the decisions with those that it holds.
#pragma once

#include <stdio.h>

#include "host/record/playback.h"

typedef struct qr_replay {
  qreact_device *device;  // NULL for the C model
  const qreact_dem *dem;  // stands in for the recorded one; may be NULL
  bool paced;             // rounds keep their recorded cadence

  // Are given each replayed decision, in the recorded order. Either may be NULL.
  void (*on_shot)(void *context, const qr_recorded_shot *recorded, const qr_decision *replayed);
  void (*on_event)(void *context, const qr_event *replayed);
  void *context;

  bool reacts;  // shots were streamed round by round, and each led to a basis choice
  uint64_t decisions, differences, late_rounds;
  char first_difference[256];
} qr_replay;

// These succeed however many decisions differ, and stop at the last sound chunk.
qreact_status qr_replay_shots(qr_playback *playback, qr_replay *replay);
qreact_status qr_replay_traffic(qr_playback *playback, qr_replay *replay);

// Traffic is compiled for one configuration and one protocol.
qreact_status qr_check_traffic_fits(const qr_playback *playback, const qr_limits *limits);

// The parts of qr_replay_shots().
qreact_status qr_replay_reacting(qr_playback *playback, const qreact_dem *dem, qr_replay *replay);
void qr_replay_compare(qr_replay *replay, const qr_playback *playback, const qr_recorded_shot *shot,
                       const qr_decision *replayed);

// Counts a difference, and describes it if it is the first.
#define qr_replay_differs(replay, ...) \
  ((replay)->differences++             \
       ? 0                             \
       : snprintf((replay)->first_difference, sizeof(replay)->first_difference, __VA_ARGS__))
