#include "host/cli/laboratory.h"

#include <stdlib.h>
#include <string.h>

#include "driver/failure.h"
#include "driver/link.h"

static const qr_fragment *fragment_of(const qr_laboratory *lab, unsigned patch) {
  return qr_stage_fragment(lab->conductor.stages, qr_conductor_stage(&lab->conductor, patch));
}

// A recording gets a round only once it has the choices on which the round may depend.
static qreact_status record_notes(qr_laboratory *lab) {
  size_t done = 0;
  for (; done < lab->notes.count && lab->notes.items[done].choices <= lab->choices.logged; done++) {
    QR_TRY(qr_device_note(lab->device, lab->notes.items[done].words, lab->notes.items[done].count));
  }
  lab->notes.count -= done;
  if (done) {
    memmove(lab->notes.items, lab->notes.items + done, lab->notes.count * sizeof(qr_link_note));
  }
  return QREACT_OK;
}

static qreact_status take_event(void *context, const qr_event *event) {
  qr_laboratory *lab = context;
  QR_TRY(qr_refuse_loss(event));
  uint64_t cycle = 0;
  if (event->kind == QR_EVENT_OUTCOME || event->kind == QR_EVENT_CHOICE) {
    qr_stamps *stamps = event->kind == QR_EVENT_OUTCOME ? &lab->readouts : &lab->choices;
    cycle = stamps->cycles[stamps->logged++ % QR_LABORATORY_STAMPS];
  }
  QR_TRY(record_notes(lab));
  return lab->handler(lab->context, event, cycle);
}

static qreact_status start_round(qr_laboratory *lab) {
  QR_TRY(qr_conductor_advance(&lab->conductor));
  uint32_t circuits[QR_MAX_PATCHES];
  unsigned count = 0;
  for (unsigned patch = 0; patch < lab->conductor.stages->file->patch_count; patch++) {
    if (patch == qr_first_patch(fragment_of(lab, patch))) {
      circuits[count++] = qr_conductor_stage(&lab->conductor, patch)->fragment;
    }
  }
  return qr_tableau_start(&lab->qubits, circuits, count);
}

static qreact_status send_round(qr_laboratory *lab) {
  const qr_stages *stages = lab->conductor.stages;
  size_t firsts[QR_MAX_PATCHES] = {0}, count = 0;
  for (unsigned patch = 0; patch < stages->file->patch_count; patch++) {
    firsts[patch] = count;
    const qr_fragment *fragment = fragment_of(lab, patch);
    if (patch == qr_first_patch(fragment)) count += fragment->measurements;
  }
  QR_TRY(qr_tableau_finish(&lab->qubits, lab->measurements, count));
  qr_link_note note = {lab->choices.count, 1, {qr_round_command(lab->period)}};
  QR_TRY(qr_array_push(&lab->notes, note));
  for (unsigned patch = 0; patch < stages->file->patch_count; patch++) {
    const qr_stage *stage = qr_conductor_stage(&lab->conductor, patch);
    const qr_packet packet =
        qr_fragment_packet(&lab->tables, stage, lab->conductor.patches[patch].cue.leaves,
                           lab->measurements + firsts[qr_first_patch(fragment_of(lab, patch))]);
    if (!qr_partner_send(&lab->partner, &packet)) {
      return qr_fail(QREACT_ERROR_LIMIT, "the link cannot carry a round in %u cycles", lab->period);
    }
    note.count = qr_packet_command(&packet, note.words);
    QR_TRY(qr_array_push(&lab->notes, note));
    lab->answers += qr_stage_answer(stages, stage).observables != 0;
  }
  lab->rounds++;
  return record_notes(lab);
}

static void stamp(qr_stamps *stamps, uint64_t cycle) {
  stamps->cycles[stamps->count++ % QR_LABORATORY_STAMPS] = cycle;
}

static qreact_status step(qr_laboratory *lab, qr_sim_ports *ports) {
  if (ports->readout_taken) stamp(&lab->readouts, ports->cycle);
  if (ports->choice_valid) stamp(&lab->choices, ports->cycle + 1);
  if (ports->armed && ports->cycle >= lab->next_round &&
      !qr_conductor_is_finished(&lab->conductor)) {
    lab->next_round = ports->cycle + lab->period;
    QR_TRY(send_round(lab));
    QR_TRY(start_round(lab));
  }
  qr_link_command command;
  if (!qr_partner_step(&lab->partner, ports, &command)) return QREACT_OK;
  if (command.damaged) return qr_fail(QREACT_ERROR_PROTOCOL, "a basis command came damaged");
  qr_conductor_choose(&lab->conductor, command.target % QR_MAX_PATCHES, command.basis);
  return QREACT_OK;
}

static bool run_cycle(void *context, qr_sim_ports *ports) {
  qr_laboratory *lab = context;
  if (lab->status != QREACT_OK) return false;
  lab->status = step(lab, ports);
  if (lab->status != QREACT_OK) {
    snprintf(lab->failure, sizeof lab->failure, "%s", qreact_last_error());
  }
  return ports->armed && !ports->fault &&
         !(qr_conductor_is_finished(&lab->conductor) && qr_partner_is_idle(&lab->partner));
}

static qreact_status open_qubits(qr_laboratory *lab, const qr_fragments *file, uint64_t seed) {
  size_t most = 1;
  QR_TRY(qr_tableau_open(seed, &lab->qubits));
  for (size_t i = 0; i < file->fragments.count; i++) {
    const qr_span circuit = file->fragments.items[i].circuit;
    QR_TRY(qr_tableau_add(&lab->qubits, circuit.count ? &file->circuits.items[circuit.first] : "",
                          circuit.count));
    most += file->fragments.items[i].measurements;
  }
  lab->measurements = calloc(most, 1);
  return lab->measurements ? QREACT_OK : qr_out_of_memory();
}

qreact_status qr_laboratory_open(const qr_fragment_graph *graph, qr_conductor_options options,
                                 unsigned period, qreact_device *device, qr_laboratory *lab) {
  lab->conductor = qr_conductor_start(graph->stages, options);
  lab->period = period;
  QR_TRY(qr_fragment_tables_compile(graph, &lab->tables));
  QR_TRY(open_qubits(lab, graph->file, options.seed));
  QR_TRY(qr_fragment_graph_load(graph, device));
  QR_TRY(qr_tables_load(device, &lab->tables.tables));
  QR_TRY(start_round(lab));
  lab->device = device;
  qr_device_on_event(device, take_event, lab);
  qr_sim_attach(device, run_cycle, lab);
  return QREACT_OK;
}

// A replay takes its packets from the host, so the recording disarms the link again.
qreact_status qr_laboratory_start(qr_laboratory *lab) {
  const qr_link_note disarm = {
      .count = 2,
      .words = {qr_register_command(QR_COMMAND_WRITE, QR_BLOCK_LINK + QR_LINK_ARMED, 1)}};
  QR_TRY(qr_array_push(&lab->notes, disarm));
  return qr_link_arm(lab->device, QR_NO_DEADLINE);
}

// The command is sent whole, since a round may be noted whenever the driver waits.
qreact_status qr_laboratory_instruct(void *lab, uint32_t word) {
  const uint32_t command[] = {qr_command_word(QR_COMMAND_PROGRAM, 1), word};
  return qr_device_send(((qr_laboratory *)lab)->device, command, 2);
}

void qr_laboratory_close(qr_laboratory *lab) {
  if (lab->device) {
    qr_sim_attach(lab->device, NULL, NULL);
    qr_device_on_event(lab->device, NULL, NULL);
  }
  free(lab->notes.items);
  qr_tableau_close(&lab->qubits);
  qr_fragment_tables_free(&lab->tables);
  free(lab->measurements);
}

qreact_status qr_laboratory_explain(const qr_laboratory *lab, qreact_status status) {
  return lab->status == QREACT_OK ? status : qr_fail(lab->status, "%s", lab->failure);
}
