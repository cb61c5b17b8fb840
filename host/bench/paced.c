#include "host/bench/paced.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "driver/failure.h"
#include "driver/random.h"
#include "host/decoder/stream.h"
#include "host/program/reaction_probe.h"

enum {
  NOMINAL_MHZ = 100,
  // More than the driver and the device can hold, so that waiting for room never starves them.
  WORDS_IN_FLIGHT = 1 << 15,
  FEWEST_WORDS_A_LAYER = 3,
};

struct qr_paced {
  qreact_device *device;
  const qr_schedule *schedule;
  unsigned period;
  qr_paced_handler *handler;
  void *context;

  qr_paced_shot *shots;  // a ring of those in flight
  uint8_t *detections;
  size_t capacity, shot_size;
  uint64_t sent, decoded, chosen;
};

qreact_status qr_paced_period(const qr_limits *limits, uint64_t round_ns, unsigned *period) {
  const unsigned mhz = limits->clock_mhz ? limits->clock_mhz : NOMINAL_MHZ;
  const uint64_t cycles = (round_ns * mhz + 500) / 1000;
  if (cycles < 1 || cycles > QR_MAX_ROUND_PERIOD) {
    return qr_fail(QREACT_ERROR_ARGUMENT,
                   "a round of %" PRIu64 " ns is %" PRIu64 " cycles; the device paces 1 to %u",
                   round_ns, cycles, QR_MAX_ROUND_PERIOD);
  }
  *period = (unsigned)cycles;
  return QREACT_OK;
}

static qreact_status out_of_turn(void) {
  return qr_fail(QREACT_ERROR_PROTOCOL, "the device answered a shot out of turn");
}

static qreact_status take_event(void *context, const qr_event *event) {
  qr_paced *paced = context;
  if (event->kind == QR_EVENT_LOST) {
    return qr_fail(QREACT_ERROR_PROTOCOL, "the device's log overflowed, and outcomes were lost");
  }
  if (event->kind == QR_EVENT_OUTCOME) {
    if (paced->decoded == paced->sent) return out_of_turn();
    qr_paced_shot *shot = &paced->shots[paced->decoded % paced->capacity];
    shot->outcome = qr_outcome_of(event);
    shot->prediction = shot->outcome.bits ^ shot->raw;
    if (shot->outcome.tag != paced->decoded++ % QR_REACTION_PROBE_TAGS) return out_of_turn();
  } else if (event->kind == QR_EVENT_CHOICE) {
    if (paced->chosen == paced->decoded) return out_of_turn();
    qr_paced_shot *shot = &paced->shots[paced->chosen++ % paced->capacity];
    shot->choice = qr_choice_of(event);
    if (shot->choice.target != shot->outcome.tag) return out_of_turn();
    return paced->handler(paced->context, shot);
  }
  return QREACT_OK;
}

qreact_status qr_paced_begin(qreact_device *device, const qr_schedule *schedule, unsigned period,
                             qr_paced_handler *handler, void *context, qr_paced **begun) {
  qr_paced *paced = *begun = calloc(1, sizeof *paced);
  if (!paced) return qr_out_of_memory();
  *paced =
      (qr_paced){.device = device,
                 .schedule = schedule,
                 .period = period,
                 .handler = handler,
                 .context = context,
                 .capacity = WORDS_IN_FLIGHT / FEWEST_WORDS_A_LAYER / schedule->shot_layers + 2,
                 .shot_size = (schedule->detectors + 7) / 8};
  paced->shots = calloc(paced->capacity, sizeof *paced->shots);
  paced->detections = calloc(paced->capacity, paced->shot_size + 1);
  if (!paced->shots || !paced->detections) return qr_out_of_memory();
  QR_TRY(qr_load_schedule(device, schedule));
  qr_device_on_event(device, take_event, paced);

  // The cadence starts in the same frame as the first round, which so cannot be late.
  QR_TRY(qr_device_flush(device));
  const uint32_t start = qr_round_command(0);
  return qr_device_send(device, &start, 1);
}

qreact_status qr_paced_send(qr_paced *paced, const uint8_t *detections, uint64_t flips) {
  while (paced->sent - paced->chosen == paced->capacity) QR_TRY(qr_device_wait(paced->device));
  const size_t index = paced->sent % paced->capacity;
  const unsigned tag = paced->sent % QR_REACTION_PROBE_TAGS;
  uint64_t state = paced->sent++;
  const uint64_t mask = (1u << paced->schedule->limits.observables) - 1;
  const uint8_t raw = (uint8_t)((flips ^ (qr_random(&state) & 1)) & mask);
  uint8_t *kept =
      memcpy(paced->detections + index * paced->shot_size, detections, paced->shot_size);
  paced->shots[index] = (qr_paced_shot){.detections = kept, .flips = flips, .raw = raw};

  uint32_t probe[QR_REACTION_PROBE_MAX_WORDS];
  QR_TRY(qr_device_program(paced->device, probe, qr_reaction_probe(tag, 0, probe)));
  return qr_stream_shot(paced->device, paced->schedule, detections, paced->period,
                        (qr_readout){.raw = raw, .tag = (uint8_t)tag, .react = true});
}

qreact_status qr_paced_finish(qr_paced *paced) {
  while (paced->chosen < paced->sent) QR_TRY(qr_device_wait(paced->device));
  return QREACT_OK;
}

void qr_paced_free(qr_paced *paced) {
  if (!paced) return;
  qr_device_on_event(paced->device, NULL, NULL);
  free(paced->shots);
  free(paced->detections);
  free(paced);
}
