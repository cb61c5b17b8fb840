// For `bench`: plays the control electronics on a simulated device's link, at a fixed cadence, and
// times each reaction from the read-out's first word in to the command's last byte out.
#pragma once

#include "host/bench/histogram.h"
#include "host/bench/paced.h"
#include "host/cli/input.h"
#include "sim/stopwatch.h"

typedef struct qr_link_bench qr_link_bench;

typedef struct qr_link_bench_setup {
  qreact_device *device;
  const qr_circuit *circuit;
  const qr_schedule *schedule;
  unsigned period;
  qr_stopwatch *stopwatch;   // is shown the core's ports
  qr_histogram *pin_to_pin;  // in cycles
  qr_histogram *on_wires;    // those of them in which the read-out or the command is on the pins
  qr_paced_handler *handler;
  void *context;
} qr_link_bench_setup;

// Loads and arms the device. Free the bench even after a failure.
qreact_status qr_link_bench_begin(qr_link_bench_setup setup, qr_link_bench **bench);

// Sends shots that Stim samples, or at most so many from an input of measurements.
qreact_status qr_link_bench_sample(qr_link_bench *bench, const qr_text *circuit, uint64_t shots,
                                   uint64_t seed);
qreact_status qr_link_bench_read(qr_link_bench *bench, qr_input *input, uint64_t shots);

qreact_status qr_link_bench_finish(qr_link_bench *bench);
const qr_counters *qr_link_bench_counters(const qr_link_bench *bench);

// Accepts NULL.
void qr_link_bench_free(qr_link_bench *bench);
