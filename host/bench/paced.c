#include "host/bench/paced.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "driver/failure.h"
#include "driver/random.h"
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
  qr_feeder *feeder;
  uint64_t most_layers;
  qr_counters counters;
  qr_paced_handler *handler;
  void *context;

  qr_paced_shot *shots;  // a ring of those in flight
  uint8_t *detections;   // theirs, once a whole shot has been sent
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
  qr_counters_take(&paced->counters, event);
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

qreact_status qr_paced_begin(const qr_schedule *schedule, qr_feeder_options options,
                             qr_paced_handler *handler, void *context, qr_paced **begun) {
  qreact_device *device = options.device;
  qr_paced *paced = *begun = calloc(1, sizeof *paced);
  if (!paced) return qr_out_of_memory();
  *paced =
      (qr_paced){.device = device,
                 .schedule = schedule,
                 .most_layers = options.most_layers,
                 .handler = handler,
                 .context = context,
                 .capacity = WORDS_IN_FLIGHT / FEWEST_WORDS_A_LAYER / schedule->shot_layers + 2,
                 .shot_size = (schedule->detectors + 7) / 8};
  paced->shots = calloc(paced->capacity, sizeof *paced->shots);
  if (!paced->shots) return qr_out_of_memory();
  QR_TRY(qr_feeder_open(schedule, options, &paced->feeder));
  qr_device_on_event(device, take_event, paced);

  // The cadence starts in the same frame as the first round, which so cannot be late.
  QR_TRY(qr_device_flush(device));
  const uint32_t start = qr_round_command(0);
  return qr_device_send(device, &start, 1);
}

static qreact_status begin_shot(qr_paced *paced) {
  while (paced->sent - paced->chosen == paced->capacity) QR_TRY(qr_device_wait(paced->device));
  const bool cut_off = paced->most_layers &&
                       paced->most_layers - paced->counters.rounds < paced->schedule->shot_layers;
  paced->shots[paced->sent % paced->capacity] = (qr_paced_shot){.cut_off = cut_off};
  const unsigned tag = paced->sent++ % QR_REACTION_PROBE_TAGS;
  if (cut_off) return QREACT_OK;
  uint32_t probe[QR_REACTION_PROBE_MAX_WORDS];
  return qr_device_program(paced->device, probe, qr_reaction_probe(tag, 0, probe));
}

static qreact_status continue_shot(qr_paced *paced, const uint8_t *detections, uint64_t first_bit,
                                   uint64_t flips) {
  uint64_t state = paced->sent - 1;
  qr_paced_shot *shot = &paced->shots[state % paced->capacity];
  const uint8_t tag = state % QR_REACTION_PROBE_TAGS;
  const uint64_t mask = (1u << paced->schedule->limits.observables) - 1;
  shot->flips = flips;
  shot->raw = (uint8_t)((flips ^ (qr_random(&state) & 1)) & mask);
  QR_TRY(qr_counters_poll(&paced->counters, paced->device));
  return qr_feeder_send_layer(paced->feeder, detections, first_bit,
                              (qr_readout){.raw = shot->raw, .tag = tag, .react = !shot->cut_off});
}

qreact_status qr_paced_send(qr_paced *paced, const uint8_t *detections, uint64_t flips) {
  if (!paced->detections) paced->detections = calloc(paced->capacity, paced->shot_size + 1);
  if (!paced->detections) return qr_out_of_memory();
  const size_t index = paced->sent % paced->capacity;
  QR_TRY(begin_shot(paced));
  paced->shots[index].detections =
      memcpy(paced->detections + index * paced->shot_size, detections, paced->shot_size);
  uint64_t bit = 0;
  do {
    const uint32_t detectors = qr_feeder_next_detectors(paced->feeder);
    QR_TRY(continue_shot(paced, detections, bit, flips));
    bit += detectors;
  } while (qr_feeder_position(paced->feeder) && !qr_paced_is_over(paced));
  return QREACT_OK;
}

qreact_status qr_paced_send_layer(qr_paced *paced, const uint8_t *detections, uint64_t flips) {
  if (!qr_feeder_position(paced->feeder)) QR_TRY(begin_shot(paced));
  return continue_shot(paced, detections, 0, flips);
}

qr_feeder *qr_paced_feeder(const qr_paced *paced) {
  return paced->feeder;
}

size_t qr_paced_capacity(const qr_paced *paced) {
  return paced->capacity;
}

bool qr_paced_is_over(const qr_paced *paced) {
  return paced->most_layers && paced->counters.rounds == paced->most_layers;
}

qreact_status qr_paced_finish(qr_paced *paced) {
  // A shot that was cut off is the last, and has only an outcome.
  const qr_paced_shot *last = &paced->shots[(paced->sent - 1) % paced->capacity];
  while (paced->decoded < paced->sent || paced->chosen + last->cut_off < paced->sent) {
    QR_TRY(qr_device_wait(paced->device));
  }
  if (last->cut_off) QR_TRY(paced->handler(paced->context, last));
  return qr_counters_finish(&paced->counters, paced->device);
}

const qr_counters *qr_paced_counters(const qr_paced *paced) {
  return &paced->counters;
}

void qr_paced_free(qr_paced *paced) {
  if (!paced) return;
  qr_device_on_event(paced->device, NULL, NULL);
  qr_feeder_free(paced->feeder);
  free(paced->shots);
  free(paced->detections);
  free(paced);
}
