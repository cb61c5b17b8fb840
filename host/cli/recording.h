// --record: keeps a run for `qreact replay`.
#pragma once

#include "host/cli/command.h"
#include "host/record/recorder.h"

extern const qr_flag qr_record_flags[];

// Both give a NULL recorder without --record. `device` is NULL for the C model.

// For a run of whole shots, each of which then goes to qr_recorder_shot(). Of `description`, fill
// the fields for shots.
qreact_status qr_record_shots(const qr_arguments *arguments, const qreact_device *device,
                              const qreact_dem *dem, qr_description description,
                              qr_recorder **recorder);

// For any other run: call it before the device is reset and loaded. `dem` and `program` may be
// NULL.
qreact_status qr_record_traffic(const qr_arguments *arguments, qreact_device *device,
                                const qreact_dem *dem, const qr_text *program,
                                qr_recorder **recorder);

// For `qreact record`, whose --out is the recording.
qreact_status qr_record_file_of_shots(const qr_arguments *arguments, const qreact_device *device,
                                      const qreact_dem *dem, qr_description description,
                                      qr_recorder **recorder);
