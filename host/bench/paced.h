// Streams shots to a device at a fixed cadence, with a basis choice hanging on each one's first
// observable. The stream never pauses between shots, so a backlog carries over.
#pragma once

#include "driver/events.h"
#include "host/graph/schedule.h"

typedef struct qr_paced_shot {
  const uint8_t *detections;  // in the b8 layout
  uint64_t flips;             // as given
  uint8_t raw, prediction;    // the parities that were sent, and the correction made to them
  qr_outcome outcome;
  qr_choice choice;
} qr_paced_shot;

// Called for each shot in turn, once its choice is back.
typedef qreact_status qr_paced_handler(void *context, const qr_paced_shot *shot);

typedef struct qr_paced qr_paced;

// The cycles in `round_ns`. A configuration that is not routed is taken to run at 100 MHz.
qreact_status qr_paced_period(const qr_limits *limits, uint64_t round_ns, unsigned *period);

// Resets and loads the device. `schedule` must outlive the run.
qreact_status qr_paced_begin(qreact_device *device, const qr_schedule *schedule, unsigned period,
                             qr_paced_handler *handler, void *context, qr_paced **paced);

// The raw parities are those of a read-out whose true value is a fixed pseudo-random bit, and
// which errors have changed by `flips`.
qreact_status qr_paced_send(qr_paced *paced, const uint8_t *detections, uint64_t flips);

// Waits for the choices that are still to come.
qreact_status qr_paced_finish(qr_paced *paced);

// Accepts NULL.
void qr_paced_free(qr_paced *paced);
