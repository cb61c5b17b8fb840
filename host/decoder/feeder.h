// Feeds a schedule's layers to a device, shot after shot. Between layers it pages in the rows that
// the device lacks, and changes over to new weights.
#pragma once

#include "driver/commands.h"
#include "driver/device.h"
#include "host/graph/schedule.h"
#include "host/model/interpreter.h"

typedef struct qr_feeder qr_feeder;

typedef struct qr_feeder_options {
  qreact_device *device;  // or, if that is NULL...
  qr_interpreter *model;
  unsigned period;    // cycles from one layer to the next, or 0 to send each at once
  bool recalibrates;  // qr_feeder_recalibrate() may be called
  // Unless 0, no more layers than this will be sent. If the last is amid a shot, it is answered
  // with the corrections and flags so far.
  uint64_t most_layers;
} qr_feeder_options;

// Resets and loads the device. `schedule` must outlive the feeder. Free the feeder whether or not
// this succeeds.
qreact_status qr_feeder_open(const qr_schedule *schedule, qr_feeder_options options,
                             qr_feeder **opened);

// Accepts NULL.
void qr_feeder_free(qr_feeder *feeder);

// How many layers of the current shot have been sent, and how many detectors the next one has.
uint64_t qr_feeder_position(const qr_feeder *feeder);
uint32_t qr_feeder_next_detectors(const qr_feeder *feeder);

// Queues the next layer, from the bits of `detections` (b8 layout) that start at `first_bit`.
// `readout` matters only for a shot's last layer. Its outcome comes back as a QR_EVENT_OUTCOME.
qreact_status qr_feeder_send_layer(qr_feeder *feeder, const uint8_t *detections, uint64_t first_bit,
                                   qr_readout readout);

// The same for all the layers of a shot.
qreact_status qr_feeder_send_shot(qr_feeder *feeder, const uint8_t *detections, qr_readout readout);

// Once `delay` more layers have been sent, the rest get the weights of `*schedule`, which must
// pass qr_check_interchangeable(). On success the feeder has taken it over, and it is left empty.
// It cancels a recalibration that is still to come.
qreact_status qr_feeder_recalibrate(qr_feeder *feeder, qr_schedule *schedule, uint64_t delay);
