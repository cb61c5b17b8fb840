// qreact_program_run(), for a run that is recorded.
#pragma once

#include "qreact/program.h"

// Sends no more than the controller has room for, so that no instruction holds up a later command.
// A replay depends on that, since its outcomes take the same way as the program.
qreact_status qr_program_run_unblocked(const qreact_program *program, qreact_device *device,
                                       uint64_t shots, const qreact_run_handlers *handlers);
