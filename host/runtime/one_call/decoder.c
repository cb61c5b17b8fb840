#include "qreact/decoder.h"

#include <stdlib.h>

#include "host/runtime/one_call/dem_run.h"

struct qreact_decoder {
  qr_dem_run run;
  uint64_t *next_prediction;
  uint8_t *next_flags;
};

qreact_status qreact_decoder_create(const qreact_dem *dem, qreact_device *device,
                                    qreact_decoder **decoder) {
  if (!dem || !decoder) return qr_misuse("no error model or no result");
  if (!(*decoder = calloc(1, sizeof **decoder))) return qr_out_of_memory();
  const qreact_status status = qr_dem_run_compile(dem, device, &(*decoder)->run);
  if (status == QREACT_OK) return QREACT_OK;
  qreact_decoder_free(*decoder);
  *decoder = NULL;
  return status;
}

void qreact_decoder_free(qreact_decoder *decoder) {
  if (decoder) qr_dem_run_free(&decoder->run);
  free(decoder);
}

static qreact_status take_result(void *context, const qreact_result *result) {
  qreact_decoder *self = context;
  *self->next_prediction++ = result->prediction;
  if (self->next_flags) *self->next_flags++ = result->flags;
  return QREACT_OK;
}

qreact_status qreact_decoder_decode(qreact_decoder *decoder, const uint8_t *detections,
                                    size_t shots, uint64_t *predictions, uint8_t *flags) {
  if (!decoder) return qr_misuse("no decoder");
  if (!shots) return QREACT_OK;
  if (!predictions) return qr_misuse("no room for predictions");
  qr_dem_run *run = &decoder->run;
  // Decoders may share a device, and each then loads it again.
  if (!run->runner || run->runner->broken || qr_runner_is_displaced(run->runner)) {
    const qreact_runner_options options = {sizeof options,
                                           .handlers = {.result = take_result, .context = decoder},
                                           .ignores_confidence = true};
    qreact_runner_close(run->runner, QREACT_OK);
    QR_TRY(qreact_runner_open(run->image, run->device, &options, &run->runner));
  }
  decoder->next_prediction = predictions;
  decoder->next_flags = flags;
  qreact_status status = qreact_runner_send_shots(run->runner, detections, NULL, shots);
  if (status == QREACT_OK) status = qreact_runner_finish(run->runner, NULL);
  qr_runner_let_go(run->runner);
  return status;
}
