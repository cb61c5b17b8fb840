// A whole circuit compiled for the detector former: how a shot is cut into packets, and the tables
// that turn those into a schedule's layers, shot after shot, as patch 0.
#pragma once

#include "host/circuit/circuit.h"
#include "host/detectors/tables.h"
#include "host/graph/schedule.h"

typedef struct qr_planned_packet {
  uint32_t first, bits;  // among the circuit's inputs
  bool ends_layer;
  unsigned routine;
} qr_planned_packet;

typedef struct qr_plan {
  QR_ARRAY(qr_planned_packet) packets;
  qr_tables tables;
} qr_plan;

// The schedule holds the observables from `first_observable` on. `readout` says how each shot's is
// tagged, and whether the controller gets it. Free the plan even after a failure.
qreact_status qr_plan_compile(const qr_circuit *circuit, const qr_schedule *schedule,
                              unsigned first_observable, qr_routine_readout readout, qr_plan *plan);
void qr_plan_free(qr_plan *plan);

// Gives the plan's packets their states, with each run of repeats as a loop.
qreact_status qr_plan_fold(qr_plan *plan);
