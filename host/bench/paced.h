// Streams shots to a device at a fixed cadence, with a basis choice hanging on each one's first
// observable. The stream never pauses between shots, so a backlog carries over.
#pragma once

#include "driver/events.h"
#include "host/bench/counters.h"
#include "host/decoder/feeder.h"

typedef struct qr_paced_shot {
  const uint8_t *detections;  // in the b8 layout, or NULL if the shot was sent layer by layer
  uint64_t flips;             // as given
  uint8_t raw, prediction;    // the parities that were sent, and the correction made to them
  qr_outcome outcome;
  qr_choice choice;
  bool cut_off;  // by `most_layers`: it has no choice, and of its outcome only the flags count
} qr_paced_shot;

// Called for each shot in turn, once its choice is back.
typedef qreact_status qr_paced_handler(void *context, const qr_paced_shot *shot);

typedef struct qr_paced qr_paced;

// The cycles in `round_ns`. A configuration that is not routed is taken to run at 100 MHz.
qreact_status qr_paced_period(const qr_limits *limits, uint64_t round_ns, unsigned *period);

// Resets and loads the device of `options`. `schedule` must outlive the run.
qreact_status qr_paced_begin(const qr_schedule *schedule, qr_feeder_options options,
                             qr_paced_handler *handler, void *context, qr_paced **begun);

// The raw parities are those of a read-out whose true value is a fixed pseudo-random bit, and
// which errors have changed by `flips`.
qreact_status qr_paced_send(qr_paced *paced, const uint8_t *detections, uint64_t flips);

// The same for one layer, of as many detectors as the feeder says. Only the last needs `flips`.
qreact_status qr_paced_send_layer(qr_paced *paced, const uint8_t *detections, uint64_t flips);

qr_feeder *qr_paced_feeder(const qr_paced *paced);
size_t qr_paced_capacity(const qr_paced *paced);  // the most shots in flight

// Whether `most_layers` have been sent. Send no more then.
bool qr_paced_is_over(const qr_paced *paced);

// Waits for the choices that are still to come, and for the counters.
qreact_status qr_paced_finish(qr_paced *paced);
const qr_counters *qr_paced_counters(const qr_paced *paced);

// Accepts NULL.
void qr_paced_free(qr_paced *paced);
