// The part of the control electronics that decides what each patch does next. A patch leaves a WAIT
// once it has lingered, its basis has been chosen, and its partners in the next fragment are ready.
#pragma once

#include "host/fragments/stages.h"

typedef struct qr_conductor_options {
  unsigned least_wait, most_wait;  // each WAIT lingers for a number of rounds drawn between these
  uint32_t loop_passes;
  uint64_t passes;  // it finishes once every patch has been through its schedule so often
  uint64_t seed;
} qr_conductor_options;

// What a patch does in a round.
typedef struct qr_cue {
  uint32_t stage;
  bool leaves;  // as its packet's header must say
} qr_cue;

typedef struct qr_patch_progress {
  qr_cue cue;
  uint32_t passes, loop_passes[QR_MAX_SCHEDULE_DEPTH];
  unsigned lingering;
  uint64_t unchosen;  // rounds for which it has waited for a basis
  bool chosen;
  unsigned basis;
  uint64_t choices;   // that it has been given
  uint64_t restarts;  // how often its schedule has begun again
} qr_patch_progress;

typedef struct qr_conductor {
  const qr_stages *stages;
  qr_conductor_options options;
  uint64_t rounds;
  uint32_t stalled;     // rounds in which every patch has had to wait
  uint64_t last_round;  // 0 until it is known
  qr_patch_progress patches[QR_MAX_PATCHES];
} qr_conductor;

qr_conductor qr_conductor_start(const qr_stages *stages, qr_conductor_options options);

// Moves every patch on to its next round. Fails if the schedules disagree about it, or are stuck.
qreact_status qr_conductor_advance(qr_conductor *conductor);

static inline const qr_stage *qr_conductor_stage(const qr_conductor *conductor, unsigned patch) {
  return &conductor->stages->items[conductor->patches[patch].cue.stage];
}

// The turn in which the patch waits for a basis that it does not have yet, or NULL.
const qr_turn *qr_conductor_awaited(const qr_conductor *conductor, unsigned patch);
void qr_conductor_choose(qr_conductor *conductor, unsigned patch, unsigned basis);

// The fewest times that any patch has finished its schedule.
uint64_t qr_conductor_passes(const qr_conductor *conductor);

// Whether the round that it has moved on to is past the end, by which all answers have been given.
static inline bool qr_conductor_is_finished(const qr_conductor *conductor) {
  return conductor->last_round && conductor->rounds > conductor->last_round;
}

// Makes `fragment` the next round of its patches, whatever their schedules say. It must be one that
// follows nothing, and they must have been read out.
void qr_conductor_jump(qr_conductor *conductor, uint32_t fragment);
