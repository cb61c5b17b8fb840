// Sets a device up to run a circuit from the direct link, shot after shot, without the host.
#pragma once

#include "host/detectors/plan.h"

// Shot n's read-out and choice are both numbered n modulo QR_REACTION_PROBE_TAGS.
qreact_status qr_live_compile(const qr_circuit *circuit, const qr_schedule *schedule,
                              qr_plan *plan);

// Resets the device, loads it and arms its link. Each shot ends in a choice: X if its first
// observable, once corrected, is as in the noiseless circuit, and Y if it is flipped. If it
// `echoes`, the detection events are logged too.
qreact_status qr_live_arm(qreact_device *device, const qr_schedule *schedule, const qr_plan *plan,
                          uint32_t deadline, bool echoes);
