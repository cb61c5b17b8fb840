#include "host/cli/run_report.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "host/cli/bench_report.h"

qreact_status qr_run_count(qr_run_figures *figures, const qreact_shot *shot) {
  figures->shots++;
  figures->flagged += shot->flagged;
  figures->retries += shot->retries;
  figures->disagreements += shot->disagreements;

  char bits[QR_PROGRAM_MAX_BITS + 1];
  qr_token key = {.text = bits, .size = figures->program->bits};
  for (size_t i = 0; i < key.size; i++) bits[key.size - 1 - i] = shot->bits[i] ? '1' : '0';
  bits[key.size] = '\0';
  const uint32_t index = qr_names_find(&figures->seen, &key);
  if (index != QR_NO_NAME) {
    figures->counts.items[index].shots++;
    return QREACT_OK;
  }
  QR_TRY(qr_array_push(&figures->counts, (qr_count){NULL, 1}));
  key.text = figures->counts.items[figures->counts.count - 1].bits = strdup(bits);
  return key.text ? qr_names_add(&figures->seen, &key) : qr_out_of_memory();
}

static int by_bits(const void *a, const void *b) {
  return strcmp(((const qr_count *)a)->bits, ((const qr_count *)b)->bits);
}

static double ns_a_cycle(const qr_run_figures *figures) {
  return figures->clock_mhz ? 1000.0 / figures->clock_mhz : NAN;
}

static void write_json(FILE *stream, const qr_run_figures *figures) {
  qr_json json = {.stream = stream};
  qr_json_object(&json, NULL);
  qr_json_bool(&json, "simulated", !figures->on_board);
  qr_json_integer(&json, "distance", figures->distance);
  qr_json_real(&json, "noise", figures->noise);
  qr_json_text(&json, "syndromes", figures->syndromes);
  qr_json_integer(&json, "shots", figures->shots);
  qr_json_object(&json, "counts");
  for (size_t i = 0; i < figures->counts.count; i++) {
    qr_json_integer(&json, figures->counts.items[i].bits, figures->counts.items[i].shots);
  }
  qr_json_end(&json);
  qr_json_integer(&json, "t_count", figures->program->figures.t_count);
  qr_json_integer(&json, "reaction_depth", figures->program->figures.reaction_depth);
  qr_json_integer(&json, "reactions", figures->reaction.count);
  qr_json_real(&json, "clock_mhz", figures->clock_mhz ? (double)figures->clock_mhz : NAN);
  qr_json_statistics(&json, "reaction_cycles", &figures->reaction, 1);
  qr_json_statistics(&json, "reaction_ns", &figures->reaction, ns_a_cycle(figures));
  qr_json_integer(&json, "flagged", figures->flagged);
  qr_json_integer(&json, "retries", figures->retries);
  qr_json_integer(&json, "disagreements", figures->disagreements);
  qr_json_integer(&json, "underruns", figures->controller[QR_CONTROLLER_UNDERRUNS]);
  qr_json_integer(&json, "y_states_used", figures->controller[QR_CONTROLLER_Y_USED]);
  qr_json_integer(&json, "y_state_shortages", figures->controller[QR_CONTROLLER_SHORTAGES]);
  qr_json_end(&json);
}

static void write_text(FILE *stream, const qr_run_figures *figures) {
  const qr_figures *program = &figures->program->figures;
  fprintf(stream, "device            %s processor, distance %u, noise %g\n",
          figures->on_board ? "board and simulated" : "simulated RTL and", figures->distance,
          figures->noise);
  fprintf(stream, "program           T count %" PRIu64 ", reaction depth %" PRIu64 "\n",
          program->t_count, program->reaction_depth);
  fprintf(stream, "shots             %" PRIu64 ", of which %" PRIu64 " flagged\n", figures->shots,
          figures->flagged);
  fprintf(stream,
          "controller        %" PRIu64 " reactions, %" PRIu64 " retries, %" PRIu32
          " Y states used, %" PRIu32 " underruns\n",
          figures->reaction.count, figures->retries, figures->controller[QR_CONTROLLER_Y_USED],
          figures->controller[QR_CONTROLLER_UNDERRUNS]);
  if (figures->reaction.count) {
    qr_write_statistics(stream, figures->clock_mhz ? "reaction, ns" : "reaction, cycles",
                        &figures->reaction, figures->clock_mhz ? ns_a_cycle(figures) : 1);
  }
  for (size_t i = 0; i < figures->counts.count && figures->program->bits; i++) {
    fprintf(stream, "%-18s%s  %" PRIu64 "\n", i ? "" : "counts", figures->counts.items[i].bits,
            figures->counts.items[i].shots);
  }
}

void qr_run_write(FILE *stream, qr_run_figures *figures, bool as_json) {
  qsort(figures->counts.items, figures->counts.count, sizeof(qr_count), by_bits);
  (as_json ? write_json : write_text)(stream, figures);
}

void qr_run_figures_free(qr_run_figures *figures) {
  for (size_t i = 0; i < figures->counts.count; i++) free(figures->counts.items[i].bits);
  free(figures->counts.items);
  qr_names_free(&figures->seen);
}
