#include "host/cli/bench_report.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "host/bench/plot.h"
#include "host/io/json.h"

enum { STATISTICS = 5, BARS = 12, BAR_WIDTH = 40 };

static const char *const STATISTIC_NAMES[STATISTICS] = {"mean", "p50", "p99", "p999", "max"};

static double statistic(const qr_histogram *cycles, size_t which) {
  static const double shares[STATISTICS] = {0, 0.5, 0.99, 0.999, 1};
  return which ? qr_histogram_quantile(cycles, shares[which]) : qr_histogram_mean(cycles);
}

static double ns_a_cycle(const qr_bench_figures *figures) {
  return figures->clock_mhz ? 1000.0 / figures->clock_mhz : NAN;
}

static double busy_cycles_a_round(const qr_bench_figures *figures) {
  return figures->rounds ? (double)figures->busy_cycles / (double)figures->rounds : NAN;
}

void qr_json_statistics(qr_json *json, const char *key, const qr_histogram *cycles, double scale) {
  qr_json_object(json, key);
  for (size_t i = 0; i < STATISTICS; i++) {
    qr_json_real(json, STATISTIC_NAMES[i], statistic(cycles, i) * scale);
  }
  qr_json_end(json);
}

void qr_bench_write_json(FILE *stream, const qr_bench_figures *figures) {
  qr_json json = {.stream = stream};
  qr_json_object(&json, NULL);
  qr_json_bool(&json, "simulated", figures->simulated);
  qr_json_integer(&json, "shots", figures->tally.shots);
  qr_json_bool(&json, "stopped_amid_shot", figures->cut_off);
  if (figures->knows_flips) {
    qr_json_integer(&json, "mistakes", figures->tally.mistakes);
  } else {
    qr_json_text(&json, "mistakes", NULL);
  }
  qr_json_integer(&json, "flagged", figures->tally.flagged);
  qr_json_real(&json, "clock_mhz", figures->clock_mhz ? (double)figures->clock_mhz : NAN);
  qr_json_integer(&json, "round_cycles", figures->period);
  qr_json_integer(&json, "rounds", figures->rounds);
  qr_json_integer(&json, "late_rounds", figures->late_rounds);
  qr_json_integer(&json, "backlog_peak_words", figures->backlog_peak);
  qr_json_real(&json, "busy_cycles_per_round", busy_cycles_a_round(figures));
  qr_json_statistics(&json, "reaction_cycles", &figures->reaction, 1);
  qr_json_statistics(&json, "reaction_ns", &figures->reaction, ns_a_cycle(figures));
  qr_json_statistics(&json, "decoder_cycles", &figures->decoder, 1);
  if (figures->pin_to_pin.count) {
    qr_json_statistics(&json, "link_cycles", &figures->link, 1);
    qr_json_statistics(&json, "pin_to_pin_cycles", &figures->pin_to_pin, 1);
    qr_json_statistics(&json, "pin_to_pin_ns", &figures->pin_to_pin, ns_a_cycle(figures));
  }
  if (figures->simulated) {
    qr_json_real(&json, "simulated_cycles_per_second", round(figures->simulated_cycles_a_second));
  }
  qr_json_end(&json);
}

void qr_write_statistics(FILE *stream, const char *unit, const qr_histogram *cycles, double scale) {
  fprintf(stream, "%-18s", unit);
  for (size_t i = 0; i < STATISTICS; i++) {
    fprintf(stream, "%s%s %.*f", i ? ", " : "", STATISTIC_NAMES[i], i == 0,
            statistic(cycles, i) * scale);
  }
  fputc('\n', stream);
}

static void write_bars(FILE *stream, const qr_histogram *cycles, double scale, const char *unit) {
  const uint32_t width = cycles->max / BARS + 1;
  uint64_t counts[BARS] = {0}, tallest = 1;
  for (size_t bin = 0; bin < QR_HISTOGRAM_BINS; bin++) {
    if (!cycles->bins[bin]) continue;
    uint64_t *count = &counts[qr_histogram_bin_value(bin) / width];
    *count += cycles->bins[bin];
    if (*count > tallest) tallest = *count;
  }
  for (uint32_t bar = 0; bar <= cycles->max / width; bar++) {
    char marks[BAR_WIDTH + 1] = {0};
    memset(marks, '#', (size_t)ceil((double)counts[bar] / (double)tallest * BAR_WIDTH));
    fprintf(stream, "  under %6.0f %-6s %-*s %" PRIu64 "\n", (bar + 1.0) * width * scale, unit,
            BAR_WIDTH, marks, counts[bar]);
  }
}

void qr_bench_write_text(FILE *stream, const qr_bench_figures *figures) {
  const qr_tally *tally = &figures->tally;
  fprintf(stream, "device            %s", figures->simulated ? "simulated RTL" : "board");
  if (figures->clock_mhz) fprintf(stream, " at %u MHz", figures->clock_mhz);
  fprintf(stream, ", a round every %u cycles\n", figures->period);
  fprintf(stream, "rounds            %" PRIu64 ", of which %" PRIu64 " late\n", figures->rounds,
          figures->late_rounds);
  if (figures->rounds) {
    fprintf(stream, "busiest engine    %.1f cycles a round, backlog at most %" PRIu64 " words\n",
            busy_cycles_a_round(figures), figures->backlog_peak);
  }
  fprintf(stream, "shots             %" PRIu64 "%s, of which %" PRIu64 " flagged\n", tally->shots,
          figures->cut_off ? " and part of another" : "", tally->flagged);
  if (!tally->shots) return;
  fprintf(stream, "basis choices     %" PRIu64 " X, %" PRIu64 " Y\n", figures->choices_x,
          figures->choices_y);
  if (figures->knows_flips) fprintf(stream, "logical errors    %" PRIu64 "\n", tally->mistakes);
  if (figures->pin_to_pin.count) {
    qr_write_statistics(stream, figures->clock_mhz ? "pin to pin, ns" : "pin to pin, cycles ",
                        &figures->pin_to_pin, figures->clock_mhz ? ns_a_cycle(figures) : 1);
  }
  qr_write_statistics(stream, "reaction, cycles", &figures->reaction, 1);
  if (figures->clock_mhz) {
    qr_write_statistics(stream, "reaction, ns", &figures->reaction, ns_a_cycle(figures));
    write_bars(stream, &figures->reaction, ns_a_cycle(figures), "ns");
  } else {
    write_bars(stream, &figures->reaction, 1, "cycles");
  }
}

void qr_bench_write_plot(FILE *stream, const qr_bench_figures *figures, const char *dem_name) {
  const char *slash = strrchr(dem_name, '/');
  char title[256];
  snprintf(title, sizeof title, "%s: %s", figures->simulated ? "Simulated" : "Measured on a board",
           slash ? slash + 1 : dem_name);
  const double scale = figures->clock_mhz ? ns_a_cycle(figures) : 1;
  const qr_plot plot = {title, figures->clock_mhz ? "ns" : "cycles", scale,
                        figures->period * scale};
  qr_plot_tail(stream, &plot, &figures->reaction);
}
