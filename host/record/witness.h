// Records a run on the direct link, which the host sees only through the device's log: the echo of
// each shot's detection events, then its outcome, then its choice.
#pragma once

#include "host/graph/schedule.h"
#include "host/record/recorder.h"

typedef struct qr_witness qr_witness;

// `schedule` and `recorder` must outlive the witness.
qreact_status qr_witness_create(const qr_schedule *schedule, qr_recorder *recorder,
                                qr_witness **witness);

// Give it every event. A gap in the log, or a fault of the input, ends the recording there.
void qr_witness_event(qr_witness *witness, const qr_event *event);

// Returns `status`, or else why the recording ended early. Accepts NULL.
qreact_status qr_witness_close(qr_witness *witness, qreact_status status);
