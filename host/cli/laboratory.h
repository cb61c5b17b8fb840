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
  uint64_t count, logged;
  uint64_t cycles[QR_LABORATORY_STAMPS];
} qr_stamps;

// Takes the device's events. For an outcome or a choice, `cycle` is when the read-out's last word
// or the choice passed the core's ports.
typedef qreact_status qr_laboratory_handler(void *context, const qr_event *event, uint64_t cycle);

// What went in on the link, as a command that would do the same.
typedef struct qr_link_note {
  uint64_t choices;  // that came before it
  unsigned count;
  uint32_t words[QR_PACKET_COMMAND_WORDS];
} qr_link_note;

// Zeroed to start, but for the first two fields. Close it even after a failure.
typedef struct qr_laboratory {
  qr_laboratory_handler *handler;
  void *context;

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
  QR_ARRAY(qr_link_note) notes;
  qreact_status status;
  char failure[512];
} qr_laboratory;

// Resets and loads the device.
qreact_status qr_laboratory_open(const qr_fragment_graph *graph, qr_conductor_options options,
                                 unsigned period, qreact_device *device, qr_laboratory *lab);
void qr_laboratory_close(qr_laboratory *lab);

// Arms the link. A round then comes every `period` cycles, while the driver waits for the device.
qreact_status qr_laboratory_start(qr_laboratory *lab);

// Queues an instruction for the controller. For a recording to replay, the controller must have
// room.
qreact_status qr_laboratory_instruct(void *lab, uint32_t word);

// A laboratory that fails falls silent. This gives the cause, if there is one, and else `status`.
qreact_status qr_laboratory_explain(const qr_laboratory *lab, qreact_status status);
