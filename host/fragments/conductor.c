#include "host/fragments/conductor.h"

#include <inttypes.h>

#include "driver/failure.h"
#include "driver/random.h"

enum { PATIENCE = 10000 };  // rounds

typedef struct prospect {
  qr_cue stay, leave;
  qr_exit leave_exit;
  bool repeats;  // staying is another pass of the same stage
  bool can_leave, wants_to_leave;
} prospect;

static const qr_turn *turn_of(const qr_conductor *conductor, const qr_stage *stage) {
  return &conductor->stages->file->turns.items[stage->turn];
}

static uint32_t fragment_at(const qr_conductor *conductor, qr_cue cue) {
  return conductor->stages->items[cue.stage].fragment;
}

static unsigned draw_wait(qr_conductor *conductor) {
  qr_conductor_options *options = &conductor->options;
  const uint64_t choices = (uint64_t)options->most_wait - options->least_wait + 1;
  return options->least_wait + (unsigned)(qr_random(&options->seed) % choices);
}

qr_conductor qr_conductor_start(const qr_stages *stages, qr_conductor_options options) {
  qr_conductor conductor = {.stages = stages, .options = options};
  for (unsigned patch = 0; patch < stages->file->patch_count; patch++) {
    conductor.patches[patch].cue.stage = stages->starts[patch];
    conductor.patches[patch].lingering = draw_wait(&conductor);
  }
  return conductor;
}

static prospect look_ahead(const qr_conductor *conductor, unsigned patch) {
  const qr_patch_progress *progress = &conductor->patches[patch];
  const qr_stage *stage = qr_conductor_stage(conductor, patch);
  if (progress->passes < stage->passes) {
    return (prospect){.stay.stage = progress->cue.stage, .repeats = true};
  }
  prospect ahead = {.stay.stage = stage->exits[QR_STAY]};
  if (!stage->may_leave) return ahead;
  const qr_turn *turn = turn_of(conductor, stage);
  ahead.leave_exit = turn->chooses && progress->basis != turn->bases[0] ? QR_OTHERWISE : QR_LEAVE;
  ahead.leave = (qr_cue){stage->exits[ahead.leave_exit], true};
  ahead.can_leave = !turn->chooses || progress->chosen;
  ahead.wants_to_leave =
      ahead.can_leave && (turn->ending == QR_WAITS ? !progress->lingering
                                                   : progress->loop_passes[turn->depth] + 1 >=
                                                         conductor->options.loop_passes);
  return ahead;
}

// A patch that must run the next fragment draws its partners in. Otherwise all must want to.
static bool leaves(const qr_conductor *conductor, const prospect *prospects, unsigned patch) {
  if (!prospects[patch].can_leave) return false;
  const uint32_t next = fragment_at(conductor, prospects[patch].leave);
  const qr_fragment *fragment = &conductor->stages->file->fragments.items[next];
  bool all_want = prospects[patch].wants_to_leave;
  for (unsigned other = 0; other < QR_MAX_PATCHES; other++) {
    if (other == patch || !qr_has_patch(fragment, other)) continue;
    const prospect *partner = &prospects[other];
    const bool waits_in_it = fragment_at(conductor, prospects[patch].stay) == next;
    if (!partner->wants_to_leave && !waits_in_it && fragment_at(conductor, partner->stay) == next) {
      return true;
    }
    all_want &= partner->wants_to_leave && fragment_at(conductor, partner->leave) == next;
  }
  return all_want;
}

static void move(qr_conductor *conductor, unsigned patch, const prospect *ahead, bool leaving) {
  qr_patch_progress *progress = &conductor->patches[patch];
  const qr_stage *stage = qr_conductor_stage(conductor, patch);
  const qr_turn *turn = turn_of(conductor, stage);
  progress->cue = leaving ? ahead->leave : ahead->stay;
  progress->passes = ahead->repeats ? progress->passes + 1 : 1;
  if (ahead->repeats) return;
  progress->restarts += stage->restarts >> (leaving ? ahead->leave_exit : QR_STAY) & 1;
  if (stage->passes < stage->passes_left || turn->ending == QR_GOES_ON) return;
  if (leaving && turn->chooses) progress->chosen = false;
  if (turn->ending == QR_LOOPS) {
    progress->loop_passes[turn->depth] = leaving ? 0 : progress->loop_passes[turn->depth] + 1;
  } else if (leaving) {
    progress->lingering = draw_wait(conductor);
  } else if (progress->lingering) {
    progress->lingering--;
  }
}

static qreact_status check_agreement(const qr_conductor *conductor, unsigned patch) {
  const qr_fragments *file = conductor->stages->file;
  const qr_stage *stage = qr_conductor_stage(conductor, patch);
  const qr_fragment *fragment = qr_stage_fragment(conductor->stages, stage);
  for (unsigned other = 0; other < file->patch_count; other++) {
    const qr_fragment *its =
        qr_stage_fragment(conductor->stages, qr_conductor_stage(conductor, other));
    if (!qr_has_patch(fragment, other) || its == fragment) continue;
    return qr_fragments_fail(file, turn_of(conductor, stage)->line, QREACT_ERROR_FORMAT,
                             "in round %" PRIu64 " '%s' runs '%s', but its partner '%s' runs '%s'",
                             conductor->rounds, file->patches[patch].name.text, fragment->name.text,
                             file->patches[other].name.text, its->name.text);
  }
  return QREACT_OK;
}

// Waiting may be all that is left: for a basis that never comes, or for partners that wait too.
static qreact_status check_progress(qr_conductor *conductor, const prospect *prospects) {
  const qr_fragments *file = conductor->stages->file;
  bool all_held_up = true;
  for (unsigned patch = 0; patch < file->patch_count; patch++) {
    qr_patch_progress *progress = &conductor->patches[patch];
    const qr_turn *turn = turn_of(conductor, qr_conductor_stage(conductor, patch));
    progress->unchosen = qr_conductor_awaited(conductor, patch) ? progress->unchosen + 1 : 0;
    if (progress->unchosen > PATIENCE + (uint64_t)conductor->options.most_wait) {
      return qr_fragments_fail(file, turn->line, QREACT_ERROR_TIMEOUT,
                               "no basis has been chosen for '%s' in %" PRIu64 " rounds",
                               file->patches[patch].name.text, progress->unchosen);
    }
    all_held_up &= prospects[patch].wants_to_leave && !progress->cue.leaves;
  }
  conductor->stalled = all_held_up ? conductor->stalled + 1 : 0;
  if (conductor->stalled < PATIENCE) return QREACT_OK;
  return qr_fragments_fail(file, turn_of(conductor, qr_conductor_stage(conductor, 0))->line,
                           QREACT_ERROR_FORMAT, "every patch is waiting for another");
}

uint64_t qr_conductor_passes(const qr_conductor *conductor) {
  uint64_t fewest = UINT64_MAX;
  for (unsigned patch = 0; patch < conductor->stages->file->patch_count; patch++) {
    if (conductor->patches[patch].restarts < fewest) fewest = conductor->patches[patch].restarts;
  }
  return fewest;
}

// Called in the first round of a pass that is not wanted, and so lets only older answers finish.
static uint64_t find_last_round(const qr_conductor *conductor) {
  unsigned more = 0;
  for (unsigned patch = 0; patch < conductor->stages->file->patch_count; patch++) {
    const qr_stage *stage = qr_conductor_stage(conductor, patch);
    if (stage->owed != QR_ABSENT && stage->owed != stage->fragment && stage->owed_in >= more) {
      more = stage->owed_in + 1;
    }
  }
  return conductor->rounds - 1 + more;
}

qreact_status qr_conductor_advance(qr_conductor *conductor) {
  const unsigned count = conductor->stages->file->patch_count;
  prospect prospects[QR_MAX_PATCHES] = {0};
  for (unsigned patch = 0; patch < count; patch++) prospects[patch] = look_ahead(conductor, patch);
  for (unsigned patch = 0; patch < count; patch++) {
    move(conductor, patch, &prospects[patch], leaves(conductor, prospects, patch));
  }
  conductor->rounds++;
  if (!conductor->last_round && qr_conductor_passes(conductor) >= conductor->options.passes) {
    conductor->last_round = find_last_round(conductor);
  }
  for (unsigned patch = 0; patch < count; patch++) QR_TRY(check_agreement(conductor, patch));
  return check_progress(conductor, prospects);
}

const qr_turn *qr_conductor_awaited(const qr_conductor *conductor, unsigned patch) {
  const qr_stage *stage = qr_conductor_stage(conductor, patch);
  const qr_turn *turn = turn_of(conductor, stage);
  return stage->may_leave && turn->chooses && !conductor->patches[patch].chosen ? turn : NULL;
}

void qr_conductor_choose(qr_conductor *conductor, unsigned patch, unsigned basis) {
  conductor->patches[patch].chosen = true;
  conductor->patches[patch].basis = basis;
  conductor->patches[patch].choices++;
}

void qr_conductor_jump(qr_conductor *conductor, uint32_t fragment) {
  for (uint32_t i = 0; i < conductor->stages->count; i++) {
    const qr_stage *stage = &conductor->stages->items[i];
    if (stage->fragment != fragment) continue;
    conductor->patches[stage->patch] = (qr_patch_progress){.cue.stage = i};
  }
}
