#include "host/fragments/sampler.h"

#include <math.h>
#include <string.h>

#include "driver/random.h"

static void apply(qr_fragment_sampler *sampler, const qr_fault *fault) {
  const qr_fragment_graph *graph = sampler->graph;
  for (uint32_t i = 0; i < fault->symptoms.count; i++) {
    const qr_symptom *symptom = &graph->faults.symptoms.items[fault->symptoms.first + i];
    sampler->flips ^= symptom->observables;
    for (unsigned end = 0; end < 2 && symptom->flows[end] != QR_NO_FLOW; end++) {
      const qr_flow *flow = &graph->file->flows.items[symptom->flows[end]];
      const qr_seat seat = graph->seats[flow->index];
      uint32_t *words =
          flow->kind == QR_FLOW_BEGINS ? sampler->begun[seat.engine] : sampler->events[seat.engine];
      words[seat.bit / QR_WORD_BITS] ^= 1u << seat.bit % QR_WORD_BITS;
    }
  }
}

// The hazard from one fault to the next is exponential, so time goes with the faults that happen.
static void draw_faults(qr_fragment_sampler *sampler, uint32_t fragment) {
  const qr_faults *faults = &sampler->graph->faults;
  const qr_span span = faults->of_fragment[fragment];
  const uint32_t end = span.first + span.count;
  double hazard = 0;
  for (uint32_t low = span.first; low < end; low++) {
    hazard -= log1p(-qr_random_fraction(&sampler->random));
    for (uint32_t high = end; low < high;) {
      const uint32_t middle = low + (high - low) / 2;
      if (faults->items[middle].hazard > hazard) {
        high = middle;
      } else {
        low = middle + 1;
      }
    }
    if (low == end) return;
    apply(sampler, &faults->items[low]);
    hazard = faults->items[low].hazard;
  }
}

static void drop_unclosed(qr_fragment_sampler *sampler, const qr_conductor *conductor) {
  const qr_fragment_graph *graph = sampler->graph;
  for (uint32_t place = 0; place < graph->file->places.count; place++) {
    const qr_seat seat = graph->seats[place];
    uint32_t *word = &sampler->events[seat.engine][seat.bit / QR_WORD_BITS];
    if (!(*word >> seat.bit % QR_WORD_BITS & 1)) continue;
    const qr_stage *stage = qr_conductor_stage(conductor, graph->file->places.items[place].patch);
    if (!qr_find_flow(graph->file, qr_stage_fragment(graph->stages, stage), QR_FLOW_CLOSES,
                      place)) {
      *word ^= 1u << seat.bit % QR_WORD_BITS;
    }
  }
}

static void sample_patch(qr_fragment_sampler *sampler, const qr_conductor *conductor,
                         unsigned patch) {
  const qr_fragment_graph *graph = sampler->graph;
  const qr_stage *stage = qr_conductor_stage(conductor, patch);
  const qr_fragment *fragment = qr_stage_fragment(graph->stages, stage);
  if (patch == qr_first_patch(fragment)) {
    sampler->flips &= ~fragment->opens;
    draw_faults(sampler, stage->fragment);
  }
  for (unsigned i = 0; i < graph->limits.engines; i++) {
    const qr_share share = graph->of_stage[conductor->patches[patch].cue.stage].shares[i];
    const qr_column *column = &graph->columns[patch][share.engine];
    sampler->shares[sampler->count++] =
        (qr_sampled_share){.share = share,
                           .patch = patch,
                           .words = column->words,
                           .events = &sampler->events[share.engine][column->first_word]};
  }
  qr_sampled_share *last = &sampler->shares[sampler->count - 1];
  last->answer = qr_stage_answer(graph->stages, stage);
  last->flips = sampler->flips & last->answer.observables;
  sampler->flips ^= last->flips;
}

void qr_sample_round(qr_fragment_sampler *sampler, const qr_conductor *conductor) {
  memcpy(sampler->events, sampler->begun, sizeof sampler->events);
  memset(sampler->begun, 0, sizeof sampler->begun);
  drop_unclosed(sampler, conductor);
  sampler->count = 0;
  for (unsigned patch = 0; patch < sampler->graph->file->patch_count; patch++) {
    sample_patch(sampler, conductor, patch);
  }
}
