#include "host/detectors/raw_decoder.h"

#include <stdlib.h>
#include <string.h>

#include "driver/events.h"
#include "driver/failure.h"
#include "driver/link.h"
#include "driver/packet.h"
#include "host/decoder/stream.h"
#include "host/detectors/echo.h"
#include "host/detectors/plan.h"
#include "host/shots/format.h"

// One pass for each group of observables that the device can hold.
struct qr_raw_decoder {
  const qr_circuit *circuit;
  qreact_device *device;
  unsigned passes, loaded_pass;
  qr_schedule *schedules;
  qr_plan *plans;
  uint8_t next_tag;
};

typedef struct pass_run {
  qr_raw_decoder *decoder;
  const qr_raw_batch *batch;
  unsigned pass;
  size_t answered;
  qr_echo echo;
} pass_run;

static qreact_status compile(qr_raw_decoder *decoder, const qreact_dem *dem) {
  const qr_limits *limits = qr_device_limits(decoder->device);
  const unsigned observables = qreact_dem_observables(dem);
  const unsigned passes = observables ? (observables - 1) / limits->observables + 1 : 1;
  decoder->schedules = calloc(passes, sizeof *decoder->schedules);
  decoder->plans = calloc(passes, sizeof *decoder->plans);
  if (!decoder->schedules || !decoder->plans) return qr_out_of_memory();
  QR_TRY(qr_schedule_compile(dem, limits, decoder->schedules, passes));
  decoder->passes = decoder->loaded_pass = passes;
  for (unsigned pass = 0; pass < passes; pass++) {
    const qr_routine_readout readout = {.counted = true, .tag = UINT8_MAX};
    QR_TRY(qr_plan_compile(decoder->circuit, &decoder->schedules[pass], pass * limits->observables,
                           readout, &decoder->plans[pass]));
  }
  return QREACT_OK;
}

qreact_status qr_raw_decoder_create(const qreact_dem *dem, const qr_circuit *circuit,
                                    qreact_device *device, qr_raw_decoder **decoder) {
  *decoder = calloc(1, sizeof **decoder);
  if (!*decoder) return qr_out_of_memory();
  **decoder = (qr_raw_decoder){.circuit = circuit, .device = device};
  const qreact_status status = compile(*decoder, dem);
  if (status == QREACT_OK) return status;
  qr_raw_decoder_free(*decoder);
  *decoder = NULL;
  return status;
}

void qr_raw_decoder_free(qr_raw_decoder *decoder) {
  if (!decoder) return;
  for (unsigned pass = 0; pass < decoder->passes; pass++) {
    qr_plan_free(&decoder->plans[pass]);
    qr_schedule_free(&decoder->schedules[pass]);
  }
  free(decoder->plans);
  free(decoder->schedules);
  free(decoder);
}

static qreact_status unasked(void) {
  return qr_fail(QREACT_ERROR_PROTOCOL, "the device answered a shot that it was not sent");
}

static qreact_status take_detections(pass_run *run, uint32_t word) {
  const qr_schedule *schedule = &run->decoder->schedules[run->pass];
  const uint64_t shot = run->echo.shot;
  if (!run->batch->detections || shot == run->batch->shots) return unasked();
  qr_echo_take(&run->echo, schedule, word,
               run->batch->detections + shot * qr_b8_size(schedule->detectors));
  return QREACT_OK;
}

static qreact_status take_event(void *context, const qr_event *event) {
  pass_run *run = context;
  if (event->kind == QR_EVENT_DETECTIONS) return take_detections(run, event->value);
  if (event->kind != QR_EVENT_OUTCOME) return qr_refuse_loss(event);
  const qr_outcome outcome = qr_outcome_of(event);
  if (run->answered == run->batch->shots || outcome.tag != run->decoder->next_tag++) {
    return unasked();
  }
  const unsigned first = run->pass * run->decoder->schedules->limits.observables;
  run->batch->outcomes[run->answered] |= (uint64_t)outcome.bits << first;
  run->batch->flags[run->answered++] |= outcome.flags;
  return QREACT_OK;
}

static qreact_status stream_shots(pass_run *run) {
  qreact_device *device = run->decoder->device;
  const qr_plan *plan = &run->decoder->plans[run->pass];
  const uint32_t round = qr_round_command(0), echoes = run->batch->detections && !run->pass;
  QR_TRY(qr_device_write(device, QR_BLOCK_CONTROL + QR_CONTROL_ECHO, &echoes, 1));
  for (size_t shot = 0; shot < run->batch->shots; shot++) {
    const uint8_t *inputs = run->batch->inputs + shot * qr_b8_size(run->decoder->circuit->inputs);
    for (size_t i = 0; i < plan->packets.count; i++) {
      const qr_planned_packet *planned = &plan->packets.items[i];
      const qr_packet packet = qr_packet_of(inputs, planned->first, planned->bits);
      if (planned->ends_layer) QR_TRY(qr_device_send(device, &round, 1));
      QR_TRY(qr_packet_send(device, &packet));
    }
  }
  while (run->answered < run->batch->shots) QR_TRY(qr_device_wait(device));
  return QREACT_OK;
}

static qreact_status run_pass(qr_raw_decoder *decoder, const qr_raw_batch *batch, unsigned pass) {
  const bool loaded = decoder->loaded_pass == pass;
  decoder->loaded_pass = decoder->passes;  // a failure leaves the device in no known state
  if (!loaded) {
    QR_TRY(qr_load_schedule(decoder->device, &decoder->schedules[pass]));
    QR_TRY(qr_tables_load(decoder->device, &decoder->plans[pass].tables));
    decoder->next_tag = 0;
  }
  pass_run run = {.decoder = decoder, .batch = batch, .pass = pass};
  qr_device_on_event(decoder->device, take_event, &run);
  const qreact_status status = stream_shots(&run);
  qr_device_on_event(decoder->device, NULL, NULL);
  if (status == QREACT_OK) decoder->loaded_pass = pass;
  return status;
}

qreact_status qr_raw_decoder_decode(qr_raw_decoder *decoder, const qr_raw_batch *batch) {
  memset(batch->outcomes, 0, batch->shots * sizeof *batch->outcomes);
  memset(batch->flags, 0, batch->shots);
  if (batch->detections) {
    memset(batch->detections, 0, batch->shots * qr_b8_size(decoder->circuit->detectors));
  }
  for (unsigned pass = 0; pass < decoder->passes && batch->shots; pass++) {
    QR_TRY(run_pass(decoder, batch, pass));
  }
  return QREACT_OK;
}
