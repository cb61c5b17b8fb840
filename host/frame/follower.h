// The frame of record. It runs the controller's instructions again on the outcomes in the device's
// log, one after another, and checks every choice, result and frame that the device logs.
#pragma once

#include "driver/array.h"
#include "driver/device.h"
#include "host/program/program.h"

// So that a check that can never pass does not hang a run.
enum { QR_MAX_RETRIES = 1000 };

// Zeroed to start, but for `handlers`, whose `step` it does not use.
typedef struct qr_follower {
  qreact_run_handlers handlers;
  uint64_t shots;  // that have ended

  QR_ARRAY(uint32_t) words;
  size_t next, mark;
  bool marked;
  unsigned retries;           // of the marked block
  QR_ARRAY(qr_event) events;  // that no instruction has claimed yet

  bool registers[QR_BIT_REGISTERS];
  bool parity, condition;
  uint32_t action;      // the CHOOSE or REPORT for the register being defined, or 0
  uint32_t definition;  // its DEFINE
  bool announcing;      // it is complete, and its action is still to be checked

  qreact_shot shot;
  uint8_t bits[QR_PROGRAM_MAX_BITS];
} qr_follower;

// Give it each instruction no later than the device.
qreact_status qr_follower_load(qr_follower *self, uint32_t word);

// The instructions that it has yet to run, or may have to run again.
size_t qr_follower_backlog(const qr_follower *self);

// A qr_event_handler.
qreact_status qr_follower_event(void *follower, const qr_event *event);

void qr_follower_free(qr_follower *self);
