// What `qreact info` says of each sort of file.
#pragma once

#include "host/cli/report.h"
#include "host/program/program.h"
#include "host/record/playback.h"

// Whether something fits a device.
typedef struct qr_fit {
  qr_limits limits;
  char reason[512];  // the first limit that it exceeds, or empty
} qr_fit;

// Turns a failure that only means "it does not fit" into the reason. Returns any other.
qreact_status qr_fit_note(qr_fit *fit, qreact_status status);

qreact_status qr_describe_dem(const qreact_dem *dem, qr_fit *fit, qr_report *report);

// `status` is that of reading `program`, which it frees. Named bits count as qubits.
qreact_status qr_describe_program(qreact_status status, qreact_program *program, qr_fit *fit,
                                  qr_report *report);

qreact_status qr_describe_fragments(const qr_text *text, qr_fit *fit, qr_report *report);

// Reads the recording to its end, and so checks all of it.
qreact_status qr_describe_recording(qr_playback *playback, qr_fit *fit, qr_report *report);
