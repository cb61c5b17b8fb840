#include "host/fragments/routines.h"

#include <stdlib.h>
#include <string.h>

#include "driver/failure.h"
#include "host/fragments/probe.h"

typedef struct compiler {
  const qr_fragment_graph *graph;
  const qr_fragments *file;
  qr_fragment_tables *out;
  bool *inverted;                       // of each flow
  uint8_t carried_at[QR_CARRIED_BITS];  // of each place
  qr_routine routine;
  qr_parity detectors[QR_MAX_ENGINES][QR_MAX_COLUMN_WORDS * QR_WORD_BITS];
} compiler;

// A fragment's first patch does its observables, so that they are complete for any of the others.
static unsigned patch_of(const qr_fragments *file, const qr_fragment *fragment,
                         const qr_flow *flow) {
  return flow->kind == QR_FLOW_OBSERVES ? qr_first_patch(fragment)
                                        : file->places.items[flow->index].patch;
}

static int compare_records(const void *left, const void *right) {
  const uint32_t a = *(const uint32_t *)left, b = *(const uint32_t *)right;
  return (a > b) - (a < b);
}

static qreact_status list_packet(compiler *in, uint32_t index, unsigned patch) {
  const qr_fragment *fragment = &in->file->fragments.items[index];
  const size_t first = in->out->records.count;
  for (uint32_t i = 0; i < fragment->flows.count; i++) {
    const qr_flow *flow = &in->file->flows.items[fragment->flows.first + i];
    for (uint32_t k = 0; k < flow->records.count && patch_of(in->file, fragment, flow) == patch;
         k++) {
      QR_TRY(qr_array_push(&in->out->records, in->file->numbers.items[flow->records.first + k]));
    }
  }
  const size_t listed = in->out->records.count - first;
  if (!listed) return QREACT_OK;
  uint32_t *records = &in->out->records.items[first], count = 1;
  qsort(records, listed, sizeof *records, compare_records);
  for (size_t i = 1; i < listed; i++) {
    if (records[i] != records[count - 1]) records[count++] = records[i];
  }
  in->out->records.count = first + count;
  in->out->packets[index][patch] = (qr_span){(uint32_t)first, count};
  if (count <= QR_PACKET_BITS) return QREACT_OK;
  return qr_fragments_fail(in->file, fragment->line, QREACT_ERROR_LIMIT,
                           "the patch '%s' needs %u measurements here, and a packet holds %d",
                           in->file->patches[patch].name.text, count, QR_PACKET_BITS);
}

static qr_parity parity_of(const compiler *in, qr_span packet, uint32_t index) {
  const qr_flow *flow = &in->file->flows.items[index];
  qr_parity parity = {.inverted = in->inverted[index]};
  for (uint32_t k = 0, bit = 0; k < flow->records.count; k++) {
    const uint32_t record = in->file->numbers.items[flow->records.first + k];
    while (in->out->records.items[packet.first + bit] != record) bit++;
    qr_parity_add_measurement(&parity, bit);
  }
  if (flow->kind == QR_FLOW_CLOSES && flow->input.count) {
    qr_parity_add_carried(&parity, in->carried_at[flow->index]);
  }
  return parity;
}

static void add_flows(compiler *in, const qr_stage *stage) {
  const qr_fragment *fragment = qr_stage_fragment(in->graph->stages, stage);
  const qr_span packet = in->out->packets[stage->fragment][stage->patch];
  in->routine.bits = packet.count;
  if (stage->patch == qr_first_patch(fragment)) in->routine.cleared = fragment->opens;
  for (uint32_t i = fragment->flows.first; i < fragment->flows.first + fragment->flows.count; i++) {
    const qr_flow *flow = &in->file->flows.items[i];
    if (patch_of(in->file, fragment, flow) != stage->patch) continue;
    const qr_parity parity = parity_of(in, packet, i);
    if (flow->kind == QR_FLOW_OBSERVES) {
      in->routine.observables[flow->index] = parity;
    } else if (flow->kind == QR_FLOW_BEGINS) {
      in->routine.stored[in->carried_at[flow->index]] = true;
      in->routine.carried[in->carried_at[flow->index]] = parity;
    } else {
      const qr_seat seat = in->graph->seats[flow->index];
      in->detectors[seat.engine][seat.bit] = parity;
    }
  }
}

static qr_state state_of(const qr_fragments *file, const qr_stage *stage, size_t index) {
  const qr_turn *turn = &file->turns.items[stage->turn];
  qr_state state = {.jump = QR_JUMP_GO, .next = stage->exits[QR_STAY]};
  if (stage->passes > 1) {
    state.jump = QR_JUMP_LOOP;
    state.other = (unsigned)index;
    state.passes = stage->passes;
  } else if (stage->may_leave) {
    state.jump = turn->chooses ? QR_JUMP_CHOOSE : QR_JUMP_WAIT;
    state.other = stage->exits[QR_LEAVE];
    state.basis = turn->bases[0];
    state.otherwise = stage->exits[QR_OTHERWISE];
  }
  return state;
}

static qreact_status add_stage(compiler *in, size_t index) {
  const qr_fragment_graph *graph = in->graph;
  const qr_stage *stage = &graph->stages->items[index];
  const qr_answer answer = qr_stage_answer(graph->stages, stage);
  memset(in->detectors, 0, sizeof in->detectors);
  in->routine = (qr_routine){.part_count = graph->limits.engines,
                             .readout = {.present = answer.observables != 0,
                                         .observables = answer.observables,
                                         .tag = answer.tag,
                                         .react = true}};
  add_flows(in, stage);
  for (unsigned i = 0; i < graph->limits.engines; i++) {
    const qr_share *share = &graph->of_stage[index].shares[i];
    const qr_column *column = &graph->columns[stage->patch][share->engine];
    in->routine.parts[i] = (qr_routine_part){
        .detectors = &in->detectors[share->engine][column->first_word * QR_WORD_BITS],
        .count = column->places ? column->places : 1,
        .engine = share->engine,
        .row = share->row,
        .ends_layer = share->ends_layer,
        .patch = stage->patch,
        .request = share->request};
  }
  qr_state state = state_of(in->file, stage, index);
  qreact_status status = qr_tables_add_routine(&in->out->tables, &in->routine, &state.routine);
  if (status == QREACT_OK) status = qr_tables_add_state(&in->out->tables, state);
  if (status != QREACT_ERROR_LIMIT) return status;
  return qr_fail(status,
                 "%s: the schedules' %zu distinct rounds do not fit the detector former's %d steps "
                 "and %d patterns; each round of a buffer is one of them",
                 in->file->name, graph->stages->count, 1 << QR_STEP_BITS, 1 << QR_PATTERN_BITS);
}

static qreact_status compile(compiler *in) {
  const qr_fragments *file = in->file;
  if (file->places.count > QR_CARRIED_BITS) {
    return qr_fail(QREACT_ERROR_LIMIT,
                   "%s: its detectors have %zu places, and the device can form %d from raw "
                   "measurements",
                   file->name, file->places.count, QR_CARRIED_BITS);
  }
  unsigned carried = 0;
  for (unsigned patch = 0; patch < file->patch_count; patch++) {
    for (size_t place = 0; place < file->places.count; place++) {
      if (file->places.items[place].patch == patch) in->carried_at[place] = (uint8_t)carried++;
    }
    for (uint32_t i = 0; i < file->fragments.count; i++) QR_TRY(list_packet(in, i, patch));
    in->out->tables.armed[patch] = true;
    in->out->tables.starts[patch] = in->graph->stages->starts[patch];
  }
  QR_TRY(qr_probe_signs(file, in->inverted));
  for (size_t i = 0; i < in->graph->stages->count; i++) QR_TRY(add_stage(in, i));
  return QREACT_OK;
}

qreact_status qr_fragment_tables_compile(const qr_fragment_graph *graph,
                                         qr_fragment_tables *tables) {
  *tables = (qr_fragment_tables){0};
  compiler *in = calloc(1, sizeof *in);
  if (!in) return qr_out_of_memory();
  in->graph = graph;
  in->file = graph->file;
  in->out = tables;
  in->inverted = calloc(graph->file->flows.count + 1, sizeof *in->inverted);
  const qreact_status status = in->inverted ? compile(in) : qr_out_of_memory();
  free(in->inverted);
  free(in);
  return status;
}

void qr_fragment_tables_free(qr_fragment_tables *tables) {
  qr_tables_free(&tables->tables);
  free(tables->records.items);
}

qr_packet qr_fragment_packet(const qr_fragment_tables *tables, const qr_stage *stage, bool leaves,
                             const uint8_t *measurements) {
  const qr_span span = tables->packets[stage->fragment][stage->patch];
  qr_packet packet = {.patch = stage->patch,
                      .leaves = leaves,
                      .count = (span.count + QR_PACKET_WORD_BITS - 1) / QR_PACKET_WORD_BITS};
  for (uint32_t bit = 0; bit < span.count; bit++) {
    packet.words[bit / QR_PACKET_WORD_BITS] |= measurements[tables->records.items[span.first + bit]]
                                               << bit % QR_PACKET_WORD_BITS;
  }
  return packet;
}
