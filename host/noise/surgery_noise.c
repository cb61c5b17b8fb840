#include "host/noise/surgery_noise.h"

#include <stdlib.h>

#include "driver/failure.h"
#include "host/fragments/sampler.h"
#include "host/lattice/outcomes.h"

struct qr_surgery_noise {
  qr_fragments file;
  qr_stages stages;
  qr_fragment_graph graph;
  qr_conductor conductor;
  qr_fragment_sampler sampler;
  uint32_t first_rounds[QR_OUTCOME_BITS][QR_OUTCOME_KINDS];

  // Those of the outcome being sent.
  qr_noisy_word *words;
  size_t count, sent;
};

static void add_round(qr_surgery_noise *self) {
  qr_sample_round(&self->sampler, &self->conductor);
  for (unsigned i = 0; i < self->sampler.count; i++) {
    const qr_sampled_share *sampled = &self->sampler.shares[i];
    for (unsigned word = 0; word < sampled->words; word++) {
      self->words[self->count++] = (qr_noisy_word){.events = sampled->events[word],
                                                   .row = sampled->share.row + word * QR_WORD_BITS,
                                                   .engine = sampled->share.engine,
                                                   .patch = sampled->patch};
    }
    self->words[self->count - 1].ends_layer = sampled->share.ends_layer;
    self->words[self->count - 1].request = sampled->share.request;
  }
  self->words[self->count - 1].ends_round = true;
}

static void add_measurement(qr_surgery_noise *self, unsigned bit, qr_outcome_kind kind) {
  qr_conductor_jump(&self->conductor, self->first_rounds[bit][kind]);
  do {
    (void)qr_conductor_advance(&self->conductor);  // the two schedules are the same
    add_round(self);
  } while (!qr_stage_fragment(&self->stages, qr_conductor_stage(&self->conductor, 0))->reads_out);
}

// Returns how many bits the step's outcome has.
static unsigned list_measurements(const qreact_step *step, unsigned basis, qr_outcome_kind *kinds) {
  unsigned count = 0;
  for (unsigned i = 0; i < step->count; i++) {
    const qreact_operation_kind kind = step->operations[i].kind;
    if (kind == QREACT_MEASURE) {
      kinds[count++] = QR_OUTCOME_MERGE;
    } else if (kind == QREACT_READ_PAIR || (kind == QREACT_READ && basis == QR_BASIS_BELL_Y)) {
      kinds[count++] = QR_OUTCOME_READ_X;
      kinds[count++] = QR_OUTCOME_READ_Z;
    } else if (kind == QREACT_READ_X || kind == QREACT_READ) {
      kinds[count++] =
          kind == QREACT_READ && basis == QR_BASIS_Z ? QR_OUTCOME_READ_Z : QR_OUTCOME_READ_X;
    }
  }
  return count < QR_OUTCOME_BITS ? count : QR_OUTCOME_BITS;
}

// A delivery carries no outcome, so it is one word with no events.
static uint8_t draw(void *context, const qreact_step *step, unsigned basis) {
  qr_surgery_noise *self = context;
  qr_outcome_kind kinds[2 * QREACT_STEP_OPERATIONS];
  const unsigned bits = step ? list_measurements(step, basis, kinds) : 0;
  self->count = self->sent = 0;
  for (unsigned bit = 0; bit < bits; bit++) add_measurement(self, bit, kinds[bit]);
  if (!bits) self->words[self->count++] = (qr_noisy_word){.ends_layer = true, .ends_round = true};

  uint8_t unasked[QR_MAX_ENGINES];
  const uint8_t observables = (uint8_t)((1u << bits) - 1);
  for (unsigned engine = 0; engine < QR_MAX_ENGINES; engine++) {
    unasked[engine] = observables & self->graph.observables[engine];
  }
  for (size_t i = self->count; i-- > 0;) {
    self->words[i].request.asks = unasked[self->words[i].engine];
    unasked[self->words[i].engine] = 0;
  }
  self->words[self->count - 1].ends_outcome = true;
  return self->sampler.flips & observables;
}

static qr_noisy_word next(void *context) {
  qr_surgery_noise *self = context;
  return self->words[self->sent++];
}

static qreact_status generate(unsigned distance, double probability, qr_fragments *file) {
  qr_text text = {.name = "the surgery model"};
  FILE *stream = open_memstream(&text.bytes, &text.size);
  if (!stream) return qr_out_of_memory();
  qreact_status status = qr_write_outcomes(distance, probability, stream);
  if (fclose(stream) != 0) status = qr_out_of_memory();
  if (status == QREACT_OK) status = qr_fragments_parse(&text, file);
  free(text.bytes);
  return status;
}

qreact_status qr_surgery_noise_create(unsigned distance, double probability, uint64_t seed,
                                      qreact_device *device, qr_surgery_noise **surgery,
                                      qr_noise *noise) {
  qr_surgery_noise *self = *surgery = calloc(1, sizeof *self);
  if (!self) return qr_out_of_memory();
  QR_TRY(generate(distance, probability, &self->file));
  QR_TRY(qr_stages_build(&self->file, &self->stages));
  QR_TRY(qr_fragment_graph_compile(&self->stages, qr_device_limits(device), &self->graph));
  self->conductor = qr_conductor_start(&self->stages, (qr_conductor_options){.passes = UINT64_MAX});
  self->sampler = (qr_fragment_sampler){.graph = &self->graph, .random = seed};
  for (uint32_t i = 0, found = 0; i < self->file.fragments.count; i++) {
    if (!self->file.fragments.items[i].opens) continue;
    self->first_rounds[found / QR_OUTCOME_KINDS][found % QR_OUTCOME_KINDS] = i;
    found++;
  }
  const size_t merge_rounds = distance + 3;
  self->words = calloc(QR_OUTCOME_BITS * merge_rounds * QR_MAX_ENGINES * QR_MAX_COLUMN_WORDS,
                       sizeof *self->words);
  if (!self->words) return qr_out_of_memory();
  *noise = (qr_noise){draw, next, self, QR_OUTCOME_BITS};
  return qr_fragment_graph_load(&self->graph, device);
}

void qr_surgery_noise_free(qr_surgery_noise *surgery) {
  if (!surgery) return;
  qr_fragment_graph_free(&surgery->graph);
  qr_stages_free(&surgery->stages);
  qr_fragments_free(&surgery->file);
  free(surgery->words);
  free(surgery);
}
