// qreact_stream: gathers detection events into layers for a feeder.
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "driver/events.h"
#include "driver/failure.h"
#include "host/decoder/feeder.h"
#include "host/shots/format.h"
#include "qreact/stream.h"

struct qreact_calibration {
  const qreact_stream *stream;  // NULL once it has been used
  qr_schedule schedule;
};

struct qreact_stream {
  qreact_device *device;
  uint64_t resets;  // of the device, when it was loaded
  qr_interpreter model;
  qr_schedule schedule;
  qr_feeder *feeder;
  bool broken;  // a failure has left the device in no known state

  uint64_t pushed;  // detectors of this shot
  uint32_t held;    // of those, the ones in a layer that is not yet whole
  uint8_t layer[QR_MAX_LAYER_WORDS * sizeof(uint32_t)];
  bool answered;
  qr_correction outcome;
};

static qreact_status take_event(void *context, const qr_event *event) {
  qreact_stream *stream = context;
  if (event->kind == QR_EVENT_LOST) {
    return qr_fail(QREACT_ERROR_PROTOCOL, "the device's log overflowed, and outcomes were lost");
  }
  if (event->kind != QR_EVENT_OUTCOME) return QREACT_OK;
  const qr_outcome outcome = qr_outcome_of(event);
  stream->outcome = (qr_correction){outcome.bits, outcome.flags};
  stream->answered = true;
  return QREACT_OK;
}

static qreact_status prepare(qreact_stream *stream, const qreact_dem *dem) {
  static const qr_limits built = QR_BUILT_LIMITS;
  qreact_device *device = stream->device;
  const qr_limits *limits = device ? qr_device_limits(device) : &built;
  QR_TRY(qr_schedule_compile_single(dem, limits, &stream->schedule));
  if (!device) QR_TRY(qr_interpreter_create(limits, &stream->model));
  const qr_feeder_options options = {
      .device = device, .model = &stream->model, .recalibrates = true};
  QR_TRY(qr_feeder_open(&stream->schedule, options, &stream->feeder));
  if (device) stream->resets = qr_device_resets(device);
  return QREACT_OK;
}

qreact_status qreact_stream_open(const qreact_dem *dem, qreact_device *device,
                                 qreact_stream **opened) {
  if (!dem || !opened) return qr_fail(QREACT_ERROR_ARGUMENT, "no error model or no result");
  *opened = NULL;
  qreact_stream *stream = calloc(1, sizeof *stream);
  if (!stream) return qr_out_of_memory();
  stream->device = device;
  const qreact_status status = prepare(stream, dem);
  if (status == QREACT_OK) {
    *opened = stream;
  } else {
    qreact_stream_close(stream);
  }
  return status;
}

void qreact_stream_close(qreact_stream *stream) {
  if (!stream) return;
  qr_feeder_free(stream->feeder);
  qr_schedule_free(&stream->schedule);
  qr_interpreter_free(&stream->model);
  free(stream);
}

// The device's events come to the stream only between these two.
static qreact_status enter(qreact_stream *stream) {
  if (stream->broken) return qr_fail(QREACT_ERROR_ARGUMENT, "the stream has failed: open another");
  if (!stream->device) return QREACT_OK;
  if (stream->resets != qr_device_resets(stream->device)) {
    return qr_fail(QREACT_ERROR_BUSY, "the stream's device has been put to another use");
  }
  qr_device_on_event(stream->device, take_event, stream);
  return QREACT_OK;
}

static qreact_status leave(qreact_stream *stream, qreact_status status) {
  if (stream->device) qr_device_on_event(stream->device, NULL, NULL);
  stream->broken = status != QREACT_OK;
  return status;
}

static qreact_status send_layers(qreact_stream *stream, const uint8_t *detections, size_t count) {
  for (size_t bit = 0; bit < count;) {
    const uint32_t size = qr_feeder_next_detectors(stream->feeder);
    if (!stream->held && count - bit >= size) {
      QR_TRY(qr_feeder_send_layer(stream->feeder, detections, bit, (qr_readout){0}));
      bit += size;
      continue;
    }
    if (!stream->held) memset(stream->layer, 0, (size + 7) / 8);
    for (; stream->held < size && bit < count; stream->held++, bit++) {
      stream->layer[stream->held / 8] |= qr_b8_get(detections, bit) << stream->held % 8;
    }
    if (stream->held < size) break;
    stream->held = 0;
    QR_TRY(qr_feeder_send_layer(stream->feeder, stream->layer, 0, (qr_readout){0}));
  }
  return stream->device ? qr_device_flush(stream->device) : QREACT_OK;
}

qreact_status qreact_stream_push(qreact_stream *stream, const uint8_t *detections, size_t count) {
  if (!stream || (!detections && count)) {
    return qr_fail(QREACT_ERROR_ARGUMENT, "no stream or no detection events");
  }
  if (count > stream->schedule.detectors - stream->pushed) {
    return qr_fail(QREACT_ERROR_ARGUMENT,
                   "%zu detectors were pushed, and the shot has %" PRIu64 " left", count,
                   stream->schedule.detectors - stream->pushed);
  }
  QR_TRY(enter(stream));
  stream->pushed += count;
  return leave(stream, send_layers(stream, detections, count));
}

static qreact_status await_outcome(qreact_stream *stream) {
  // A model without detectors has one layer, which no push completes.
  if (!stream->schedule.detectors) {
    QR_TRY(qr_feeder_send_layer(stream->feeder, stream->layer, 0, (qr_readout){0}));
  }
  if (!stream->device) stream->outcome = stream->model.outcome;
  while (stream->device && !stream->answered) QR_TRY(qr_device_wait(stream->device));
  stream->answered = false;
  stream->pushed = 0;
  return QREACT_OK;
}

qreact_status qreact_stream_finish(qreact_stream *stream, uint64_t *prediction, uint8_t *flags) {
  if (!stream || !prediction) return qr_fail(QREACT_ERROR_ARGUMENT, "no stream or no result");
  if (stream->pushed < stream->schedule.detectors) {
    return qr_fail(QREACT_ERROR_INCOMPLETE, "the shot lacks %" PRIu64 " of its detectors",
                   stream->schedule.detectors - stream->pushed);
  }
  QR_TRY(enter(stream));
  QR_TRY(leave(stream, await_outcome(stream)));
  *prediction = stream->outcome.observables;
  if (flags) *flags = stream->outcome.flags;
  return QREACT_OK;
}

qreact_status qreact_calibration_create(const qreact_stream *stream, const qreact_dem *dem,
                                        qreact_calibration **created) {
  if (!stream || !dem || !created) {
    return qr_fail(QREACT_ERROR_ARGUMENT, "no stream, no error model or no result");
  }
  *created = NULL;
  qreact_calibration *calibration = calloc(1, sizeof *calibration);
  if (!calibration) return qr_out_of_memory();
  calibration->stream = stream;
  qreact_status status =
      qr_schedule_compile_single(dem, &stream->schedule.limits, &calibration->schedule);
  if (status == QREACT_OK)
    status = qr_check_interchangeable(&stream->schedule, &calibration->schedule);
  if (status == QREACT_OK) {
    *created = calibration;
  } else {
    qreact_calibration_free(calibration);
  }
  return status;
}

void qreact_calibration_free(qreact_calibration *calibration) {
  if (!calibration) return;
  qr_schedule_free(&calibration->schedule);
  free(calibration);
}

qreact_status qreact_stream_recalibrate(qreact_stream *stream, qreact_calibration *calibration,
                                        uint64_t delay) {
  if (!stream || !calibration) return qr_fail(QREACT_ERROR_ARGUMENT, "no stream or no calibration");
  if (calibration->stream != stream) {
    return qr_fail(QREACT_ERROR_ARGUMENT, "the calibration has been used, or is another stream's");
  }
  QR_TRY(qr_feeder_recalibrate(stream->feeder, &calibration->schedule, delay));
  calibration->stream = NULL;
  return QREACT_OK;
}
