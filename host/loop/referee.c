#include "host/loop/referee.h"

#include <inttypes.h>

#include "driver/failure.h"

static bool has(const qr_sightings *queue) {
  return queue->taken < queue->added;
}

static qr_sighting take(qr_referee *referee, qr_sightings *queue) {
  const qr_sighting sighting = queue->items[queue->taken++ % QR_REFEREE_QUEUE];
  referee->shot.flagged |= sighting.flags != 0;
  return sighting;
}

static qreact_status check_basis(const qr_referee *referee, qr_sighting choice, qr_axis if_0,
                                 bool one) {
  const qr_axis axis = one && !referee->chain->frozen ? qr_other_axis(if_0) : if_0;
  if (choice.value == qr_axis_basis(axis)) return QREACT_OK;
  return qr_fail(QREACT_ERROR_MISMATCH,
                 "in shot %" PRIu64 " the device chose a basis that its outcomes do not imply",
                 referee->shots);
}

// The reaction runs from the later of the two outcomes. If they reach the controller together, the
// device may count from the earlier.
static qreact_status time_choice(qr_referee *referee, qr_sighting choice, qr_sighting merge) {
  const uint64_t since_merge = choice.cycle - merge.cycle;
  const uint64_t since_readout = choice.cycle - referee->shot.last_readout;
  const uint64_t cycles = since_readout < since_merge ? since_readout : since_merge;
  referee->after_readout += since_readout < since_merge;
  qr_histogram_add(&referee->reaction, (uint32_t)cycles);
  if (choice.reaction == since_merge || choice.reaction == since_readout) return QREACT_OK;
  return qr_fail(QREACT_ERROR_MISMATCH,
                 "a reaction took %" PRIu64 " cycles at the ports, but the device counted %" PRIu32,
                 cycles, choice.reaction);
}

static void measure(qr_shot_state *shot, qr_axis axis, bool value) {
  if (axis == shot->known) shot->check ^= value ^ shot->value;
  shot->known = axis;
  shot->value = value;
}

static qreact_status judge_rotation(qr_referee *referee, qr_axis axis) {
  qr_shot_state *shot = &referee->shot;
  const qr_sighting merge = take(referee, &referee->outcomes[qr_merge_tag(axis)]);
  const qr_sighting choice = take(referee, &referee->choices[qr_resource_patch(axis)]);
  const qr_sighting readout = take(referee, &referee->outcomes[qr_resource_tag(axis)]);
  const bool measures = __builtin_parity(merge.value) ^ shot->frame[axis];
  QR_TRY(check_basis(referee, choice, qr_other_axis(axis), measures));
  QR_TRY(time_choice(referee, choice, merge));

  // The resource's line was answered in two parts: with the merge, and now.
  const bool resource = (merge.value & qr_resource_line(axis, axis)) != 0;
  if (measures) measure(shot, axis, measures ^ resource ^ (readout.value != 0));
  shot->frame[axis] ^= (merge.value & qr_data_line(axis)) != 0;
  shot->frame[qr_other_axis(axis)] ^= readout.value != 0;
  shot->last_readout = readout.cycle;
  shot->rotation++;
  referee->measuring += measures;
  return QREACT_OK;
}

static qreact_status judge_shot(qr_referee *referee) {
  qr_shot_state *shot = &referee->shot;
  const qr_sighting choice = take(referee, &referee->choices[QR_DATA_PATCH]);
  const qr_sighting readout = take(referee, &referee->outcomes[QR_DATA_TAG]);
  QR_TRY(check_basis(referee, choice, QR_AXIS_Z, shot->known == QR_AXIS_X));
  measure(shot, shot->known, (readout.value != 0) ^ shot->frame[shot->known]);
  referee->shots++;
  referee->failures += shot->check;
  referee->flagged += shot->flagged;
  *shot = (qr_shot_state){.known = QR_AXIS_Z};
  return QREACT_OK;
}

// A patch is read out only after its choice, and that comes after its merge.
static qreact_status add(qr_referee *referee, qr_sightings *queue, qr_sighting sighting) {
  if (!queue || queue->added - queue->taken == QR_REFEREE_QUEUE) {
    return qr_fail(QREACT_ERROR_MISMATCH,
                   "the device logged an event that the loop has no use for");
  }
  queue->items[queue->added++ % QR_REFEREE_QUEUE] = sighting;
  while (true) {
    const qr_axis axis = qr_rotation_axis(referee->shot.rotation);
    const bool closing = referee->shot.rotation == referee->chain->rotations;
    if (!has(&referee->outcomes[closing ? QR_DATA_TAG : qr_resource_tag(axis)])) return QREACT_OK;
    QR_TRY(closing ? judge_shot(referee) : judge_rotation(referee, axis));
  }
}

qreact_status qr_referee_outcome(qr_referee *referee, qr_outcome outcome, uint64_t cycle) {
  return add(referee, outcome.tag <= QR_DATA_TAG ? &referee->outcomes[outcome.tag] : NULL,
             (qr_sighting){outcome.bits, outcome.flags, 0, cycle});
}

qreact_status qr_referee_choice(qr_referee *referee, qr_choice choice, uint64_t cycle) {
  return add(referee, choice.target < QR_LOOP_PATCHES ? &referee->choices[choice.target] : NULL,
             (qr_sighting){(uint8_t)choice.basis, choice.invalid, choice.cycles, cycle});
}
