// qreact_decoder: whole shots through a device or the model, in one pass for each group of
// observables that the device can hold.
#include "qreact/decoder.h"

#include <stdlib.h>
#include <string.h>

#include "driver/events.h"
#include "driver/failure.h"
#include "host/decoder/feeder.h"
#include "host/model/model.h"

_Static_assert(QREACT_FLAG_CAPACITY == QR_FLAG_CAPACITY &&
                   QREACT_FLAG_UNEXPLAINED == QR_FLAG_UNEXPLAINED,
               "the public flags are the device's");

struct qreact_decoder {
  qreact_device *device;
  uint64_t resets_when_loaded;  // if the device has been reset since, another user has loaded it
  unsigned passes, loaded_pass;
  qr_schedule *schedules;
  qr_model *models;
  qr_feeder *feeder;  // of the pass that is loaded
};

typedef struct batch {
  const uint8_t *detections;
  size_t shots, shot_bytes, answered;
  uint64_t *predictions;
  uint8_t *flags;
  unsigned first_observable;
} batch;

static qreact_status prepare(qreact_decoder *decoder, const qreact_dem *dem) {
  static const qr_limits built = QR_BUILT_LIMITS;
  const qr_limits *limits = decoder->device ? qr_device_limits(decoder->device) : &built;
  const unsigned observables = qreact_dem_observables(dem);
  const unsigned passes = observables ? (observables - 1) / limits->observables + 1 : 1;
  decoder->schedules = calloc(passes, sizeof *decoder->schedules);
  decoder->models = calloc(passes, sizeof *decoder->models);
  if (!decoder->schedules || !decoder->models) return qr_out_of_memory();
  QR_TRY(qr_schedule_compile(dem, limits, decoder->schedules, passes));
  decoder->passes = decoder->loaded_pass = passes;
  for (unsigned pass = 0; pass < passes && !decoder->device; pass++) {
    QR_TRY(qr_model_create(&decoder->schedules[pass], &decoder->models[pass]));
  }
  return QREACT_OK;
}

qreact_status qreact_decoder_create(const qreact_dem *dem, qreact_device *device,
                                    qreact_decoder **created) {
  if (!dem || !created) return qr_fail(QREACT_ERROR_ARGUMENT, "no error model or no result");
  *created = NULL;
  qreact_decoder *decoder = calloc(1, sizeof *decoder);
  if (!decoder) return qr_out_of_memory();
  decoder->device = device;
  const qreact_status status = prepare(decoder, dem);
  if (status == QREACT_OK) {
    *created = decoder;
  } else {
    qreact_decoder_free(decoder);
  }
  return status;
}

void qreact_decoder_free(qreact_decoder *decoder) {
  if (!decoder) return;
  for (unsigned pass = 0; pass < decoder->passes; pass++) {
    qr_model_free(&decoder->models[pass]);
    qr_schedule_free(&decoder->schedules[pass]);
  }
  qr_feeder_free(decoder->feeder);
  free(decoder->models);
  free(decoder->schedules);
  free(decoder);
}

static void answer(batch *work, uint8_t observables, uint8_t flags) {
  work->predictions[work->answered] |= (uint64_t)observables << work->first_observable;
  if (work->flags) work->flags[work->answered] |= flags;
  work->answered++;
}

static void run_model(qr_model *model, batch *work) {
  for (size_t shot = 0; shot < work->shots; shot++) {
    const qr_correction found = qr_model_decode(model, work->detections + shot * work->shot_bytes);
    answer(work, found.observables, found.flags);
  }
}

static qreact_status take_event(void *context, const qr_event *event) {
  batch *work = context;
  if (event->kind == QR_EVENT_LOST) {
    return qr_fail(QREACT_ERROR_PROTOCOL, "the device's log overflowed, and outcomes were lost");
  }
  if (event->kind != QR_EVENT_OUTCOME) return QREACT_OK;
  const qr_outcome outcome = qr_outcome_of(event);
  if (work->answered == work->shots || outcome.tag != (uint8_t)work->answered) {
    return qr_fail(QREACT_ERROR_PROTOCOL, "the device answered a shot that it was not sent");
  }
  answer(work, outcome.bits, outcome.flags);
  return QREACT_OK;
}

static qreact_status stream_batch(qreact_device *device, qr_feeder *feeder, batch *work) {
  for (size_t shot = 0; shot < work->shots; shot++) {
    QR_TRY(qr_feeder_send_shot(feeder, work->detections + shot * work->shot_bytes,
                               (qr_readout){.tag = (uint8_t)shot}));
  }
  while (work->answered < work->shots) QR_TRY(qr_device_wait(device));
  return QREACT_OK;
}

static qreact_status run_device(qreact_decoder *decoder, unsigned pass, batch *work) {
  qreact_device *device = decoder->device;
  const bool loaded =
      decoder->loaded_pass == pass && decoder->resets_when_loaded == qr_device_resets(device);
  decoder->loaded_pass = decoder->passes;  // a failure leaves the device in no known state
  if (!loaded) {
    qr_feeder_free(decoder->feeder);
    QR_TRY(qr_feeder_open(&decoder->schedules[pass], (qr_feeder_options){.device = device},
                          &decoder->feeder));
  }

  qr_device_on_event(device, take_event, work);
  const qreact_status status = stream_batch(device, decoder->feeder, work);
  qr_device_on_event(device, NULL, NULL);
  if (status == QREACT_OK) decoder->loaded_pass = pass;
  decoder->resets_when_loaded = qr_device_resets(device);
  return status;
}

qreact_status qreact_decoder_decode(qreact_decoder *decoder, const uint8_t *detections,
                                    size_t shots, uint64_t *predictions, uint8_t *flags) {
  static const uint8_t nothing;
  if (!decoder) return qr_fail(QREACT_ERROR_ARGUMENT, "no decoder");
  if (!shots) return QREACT_OK;
  const size_t shot_bytes = (decoder->schedules[0].detectors + 7) / 8;
  if (!predictions || (!detections && shot_bytes)) {
    return qr_fail(QREACT_ERROR_ARGUMENT, "no detection events, or no room for predictions");
  }
  memset(predictions, 0, shots * sizeof *predictions);
  if (flags) memset(flags, 0, shots);
  for (unsigned pass = 0; pass < decoder->passes; pass++) {
    batch work = {.detections = shot_bytes ? detections : &nothing,
                  .shots = shots,
                  .shot_bytes = shot_bytes,
                  .predictions = predictions,
                  .flags = flags,
                  .first_observable = pass * decoder->schedules[0].limits.observables};
    if (decoder->device) {
      QR_TRY(run_device(decoder, pass, &work));
    } else {
      run_model(&decoder->models[pass], &work);
    }
  }
  return QREACT_OK;
}
