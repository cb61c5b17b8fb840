// A simulated laboratory around the simulated device: physical qubits in Stim's tableau simulator,
// and control electronics on the link's pins. Only measurement bits go in, and only basis commands
// come out. A round starts as the one before is sent, so a command acts on the round after that.
#pragma once

#include "host/fragments/routines.h"
#include "sim/partner.h"
#include "sim/tableau.h"

enum { QR_LABORATORY_STAMPS = 1 << 12 };

// Cycles at the core's ports, of the latest so many events.
typedef struct qr_stamps {
  uint64_t count;
  uint64_t cycles[QR_LABORATORY_STAMPS];
} qr_stamps;

// Zeroed to start. Close it even after a failure.
typedef struct qr_laboratory {
  qreact_device *device;
  qr_fragment_tables tables;
  qr_conductor conductor;
  qr_tableau qubits;
  qr_partner partner;
  uint8_t *measurements;
  unsigned period;
  uint64_t next_round;  // its cycle
  uint64_t rounds, answers;
  qr_stamps readouts, choices;
  qreact_status status;
  char failure[512];
} qr_laboratory;

// Loads the device. The rounds begin once its link is armed, and then come every `period` cycles.
qreact_status qr_laboratory_open(const qr_fragment_graph *graph, qr_conductor_options options,
                                 unsigned period, qreact_device *device, qr_laboratory *lab);
void qr_laboratory_close(qr_laboratory *lab);

// A laboratory that fails falls silent. This gives the cause, if there is one, and else `status`.
qreact_status qr_laboratory_explain(const qr_laboratory *lab, qreact_status status);
