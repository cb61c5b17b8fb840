#include "host/record/witness.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "driver/events.h"
#include "driver/failure.h"
#include "host/detectors/echo.h"
#include "host/shots/format.h"

// More than the decoder's backlog can hold; a shot takes at least a word for each layer.
enum { WORDS_IN_FLIGHT = 1 << 12 };

struct qr_witness {
  const qr_schedule *schedule;
  qr_recorder *recorder;
  qr_echo echo;
  uint64_t decoded, chosen;
  const char *ended;  // why, or NULL

  size_t capacity, shot_size;
  qr_recorded_shot *shots;  // a ring of those in flight
  uint8_t *detections;
};

qreact_status qr_witness_create(const qr_schedule *schedule, qr_recorder *recorder,
                                qr_witness **created) {
  qr_witness *witness = *created = calloc(1, sizeof *witness);
  if (!witness) return qr_out_of_memory();
  witness->schedule = schedule;
  witness->recorder = recorder;
  witness->capacity = WORDS_IN_FLIGHT / schedule->shot_layers + 2;
  witness->shot_size = qr_b8_size(schedule->detectors);
  witness->shots = calloc(witness->capacity, sizeof *witness->shots);
  witness->detections = calloc(witness->capacity, witness->shot_size + 1);
  return witness->shots && witness->detections ? QREACT_OK : qr_out_of_memory();
}

static uint8_t *detections_of(const qr_witness *witness, uint64_t shot) {
  return witness->detections + shot % witness->capacity * witness->shot_size;
}

static bool take_word(qr_witness *witness, const qr_event *event) {
  const uint64_t shot = witness->echo.shot;
  if (shot - witness->chosen == witness->capacity) return false;
  uint8_t *detections = detections_of(witness, shot);
  if (qr_echo_take(&witness->echo, witness->schedule, event->value, detections)) {
    const uint8_t flips = (uint8_t)event->detail ^ witness->schedule->flipped_observables;
    witness->shots[shot % witness->capacity] =
        (qr_recorded_shot){.detections = detections, .flips = flips};
  }
  return true;
}

static bool take_outcome(qr_witness *witness, qr_outcome outcome) {
  if (witness->decoded == witness->echo.shot) return false;
  qr_recorded_shot *shot = &witness->shots[witness->decoded++ % witness->capacity];
  shot->decision.prediction = outcome.bits ^ shot->flips;
  shot->decision.flags = outcome.flags;
  return true;
}

static bool take_choice(qr_witness *witness, qr_choice choice) {
  if (witness->chosen == witness->decoded) return false;
  qr_recorded_shot *shot = &witness->shots[witness->chosen % witness->capacity];
  shot->decision.basis = (uint8_t)choice.basis;
  shot->decision.reaction_cycles = choice.cycles;
  qr_recorder_shot(witness->recorder, shot);
  memset(detections_of(witness, witness->chosen++), 0, witness->shot_size);
  return true;
}

// Returns why the recording cannot go on, or NULL.
static const char *take_event(qr_witness *witness, const qr_event *event) {
  static const char out_of_turn[] = "the device's log does not follow the circuit";
  switch (event->kind) {
    case QR_EVENT_DETECTIONS:
      return take_word(witness, event) ? NULL : out_of_turn;
    case QR_EVENT_OUTCOME:
      if (qr_outcome_of(event).flags & QR_FLAG_FAULT) return "input was lost or damaged";
      return take_outcome(witness, qr_outcome_of(event)) ? NULL : out_of_turn;
    case QR_EVENT_CHOICE:
      return take_choice(witness, qr_choice_of(event)) ? NULL : out_of_turn;
    case QR_EVENT_LOST:
      return "the device's log overflowed";
    default:
      return NULL;
  }
}

void qr_witness_event(qr_witness *witness, const qr_event *event) {
  if (witness->ended) return;
  witness->ended = take_event(witness, event);
  if (witness->ended) qr_warn("the recording ends here, since %s", witness->ended);
}

qreact_status qr_witness_close(qr_witness *witness, qreact_status status) {
  if (!witness) return status;
  if (status == QREACT_OK && witness->ended) {
    status = qr_fail(QREACT_ERROR_INCOMPLETE, "only the first %" PRIu64 " shots were recorded: %s",
                     witness->chosen, witness->ended);
  }
  free(witness->shots);
  free(witness->detections);
  free(witness);
  return status;
}
