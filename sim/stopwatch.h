// Times reactions at the simulated core's ports, apart from the device's own counter: from the
// edge that takes a read-out's last word to the edge that would take the choice.
#pragma once

#include "sim/simulator.h"

enum { QR_STOPWATCH_LAPS = 1 << 14 };

// Starts zeroed. Each read-out must lead to one choice, in order.
typedef struct qr_stopwatch {
  uint64_t started, stopped, read;
  uint64_t cycles[QR_STOPWATCH_LAPS];  // a ring: when it started, or once stopped how long it took
} qr_stopwatch;

// A qr_sim_peer, whose context is the stopwatch.
bool qr_stopwatch_watch(void *stopwatch, qr_sim_ports *ports);

// The oldest reaction not yet read, or 0 if there is none.
uint64_t qr_stopwatch_read(qr_stopwatch *stopwatch);
