// What `qreact bench` measured, and its three forms: text, JSON and a plot.
#pragma once

#include <stdbool.h>
#include <stdio.h>

#include "host/bench/histogram.h"
#include "host/cli/tally.h"
#include "host/io/json.h"

typedef struct qr_bench_figures {
  bool simulated, knows_flips;
  bool cut_off;                // the run stopped amid a shot, which counts only if it was flagged
  unsigned clock_mhz, period;  // the clock is 0 if this configuration is not routed
  qr_tally tally;
  uint64_t choices_x, choices_y;
  uint64_t rounds, late_rounds, busy_cycles, backlog_peak;
  double simulated_cycles_a_second;
  qr_histogram reaction, decoder, pin_to_pin,
      link;  // in cycles; the last two need the link
} qr_bench_figures;

void qr_bench_write_text(FILE *stream, const qr_bench_figures *figures);
void qr_bench_write_json(FILE *stream, const qr_bench_figures *figures);

// The deadline is one round.
void qr_bench_write_plot(FILE *stream, const qr_bench_figures *figures, const char *dem_name);

// The mean, the quantiles and the maximum, times `scale`.
void qr_json_statistics(qr_json *json, const char *key, const qr_histogram *cycles, double scale);
void qr_write_statistics(FILE *stream, const char *unit, const qr_histogram *cycles, double scale);
