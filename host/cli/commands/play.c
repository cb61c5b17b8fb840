#include <stdlib.h>

#include "driver/failure.h"
#include "driver/random.h"
#include "host/cli/answer_tally.h"
#include "host/cli/backend.h"
#include "host/cli/fragments_input.h"
#include "host/cli/laboratory.h"
#include "host/cli/progress.h"
#include "host/cli/recording.h"
#include "host/fragments/player.h"
#include "host/program/instruction.h"
#include "host/program/program.h"

enum { PASSES_AHEAD = 3 };  // of the program, before the rounds

static const qr_flag flags[] = {
    {"--shots", QR_FLAG_VALUE, "N", .help = "how often each patch goes through its schedule",
     .fallback = "100"},
    {"--passes", QR_FLAG_VALUE, "N", .help = "how often each LOOP runs", .fallback = "1"},
    {"--physical", QR_FLAG_SWITCH,
     .help = "simulates the qubits, and sends their raw measurements over the link"},
    {"--program", QR_FLAG_INPUT, "FILE",
     .help = "with --physical, the controller's listing for one pass, which chooses the bases"},
    {"--out", QR_FLAG_OUTPUT, "FILE",
     .help = "a line for each outcome: its tag, its observables from 0 on, and its flags"},
    {0}};

typedef struct performance {
  qr_fragments file;
  qr_stages stages;
  qr_fragment_graph graph;
  qreact_program *program;
  qreact_device *device;
  qr_recorder *recorder;
  qr_laboratory lab;
  qr_answer_tally tally;

  // What the controller has been given: passes of the program, or choices for each patch.
  uint64_t passes, choices[QR_MAX_PATCHES];
  uint64_t random;
} performance;

static qreact_status take_event(void *tally, const qr_event *event, uint64_t cycle) {
  (void)cycle;
  if (event->kind == QR_EVENT_BAD_INSTRUCTION) {
    return qr_fail(QREACT_ERROR_FORMAT, "the controller refused an instruction of the program");
  }
  return event->kind == QR_EVENT_OUTCOME ? qr_tally_answer(tally, qr_outcome_of(event)) : QREACT_OK;
}

static qreact_status send_program(performance *self) {
  const qr_conductor *conductor = &self->lab.conductor;
  const qr_code_sink sink = {qr_laboratory_instruct, NULL, &self->lab};
  for (; self->passes < conductor->options.passes &&
         self->passes < qr_conductor_passes(conductor) + PASSES_AHEAD;
       self->passes++) {
    QR_TRY(qr_program_emit(self->program, &sink));
  }
  return QREACT_OK;
}

static qreact_status send_random_choices(performance *self) {
  const qr_conductor *conductor = &self->lab.conductor;
  for (unsigned patch = 0; patch < self->file.patch_count; patch++) {
    const qr_turn *turn = qr_conductor_awaited(conductor, patch);
    if (!turn || self->choices[patch] > conductor->patches[patch].choices) continue;
    const unsigned basis = turn->bases[qr_random(&self->random) % 2];
    QR_TRY(qr_laboratory_instruct(&self->lab, qr_op_choose(patch, basis, basis)));
    QR_TRY(qr_laboratory_instruct(&self->lab, qr_op_define(0, 0, 0)));
    self->choices[patch]++;
  }
  return QREACT_OK;
}

static qreact_status play_physically(performance *self, qr_pace pace) {
  qr_laboratory *lab = &self->lab;
  lab->handler = take_event;
  lab->context = &self->tally;
  self->random = ~pace.conductor.seed;
  QR_TRY(qr_laboratory_open(&self->graph, pace.conductor, pace.period, self->device, lab));
  if (self->program) QR_TRY(send_program(self));
  QR_TRY(qr_laboratory_start(lab));
  while (lab->status == QREACT_OK && !qr_conductor_is_finished(&lab->conductor)) {
    QR_TRY(self->program ? send_program(self) : send_random_choices(self));
    uint32_t packets;  // reading a register lets time pass
    QR_TRY(qr_device_read(self->device, QR_BLOCK_LINK + QR_LINK_PACKETS, &packets, 1));
  }
  while (self->tally.answers < lab->answers) QR_TRY(qr_device_wait(self->device));
  self->tally.rounds = lab->rounds;
  return QREACT_OK;
}

static qreact_status play(performance *self, const qr_arguments *arguments) {
  const bool physical = qr_argument_given(arguments, "--physical");
  QR_TRY(qr_backend_open(arguments, &self->device));
  if (physical && !qr_is_sim(self->device)) {
    return qr_fail(QREACT_ERROR_ARGUMENT, "--physical needs --backend sim");
  }
  if (!physical && qr_argument_given(arguments, "--program")) {
    return qr_fail(QREACT_ERROR_ARGUMENT, "--program needs --physical");
  }
  if (!self->device && qr_argument_given(arguments, "--record")) {
    return qr_fail(QREACT_ERROR_ARGUMENT, "--record needs a device: give --backend sim or usb");
  }
  QR_TRY(qr_read_choices(arguments, &self->program));
  const qr_limits limits =
      self->device ? *qr_device_limits(self->device) : (qr_limits)QR_BUILT_LIMITS;
  qr_pace pace;
  uint64_t loop_passes = 1;
  QR_TRY(qr_read_pace(arguments, &limits, &pace));
  QR_TRY(qr_argument_integer(arguments, "--shots", 1, UINT64_MAX, &pace.conductor.passes));
  QR_TRY(qr_argument_integer(arguments, "--passes", 1, UINT32_MAX, &loop_passes));
  pace.conductor.loop_passes = (uint32_t)loop_passes;
  QR_TRY(qr_read_fragments(arguments, NULL, &self->file, &self->stages));
  QR_TRY(qr_fragment_graph_compile(&self->stages, &limits, &self->graph));
  if (qr_argument_given(arguments, "--out")) {
    QR_TRY(qr_output_open(qr_argument(arguments, "--out"), QR_OUTPUT_FILE, &self->tally.list));
  }
  QR_TRY(qr_record_traffic(arguments, self->device, NULL, NULL, &self->recorder));
  if (physical) return qr_laboratory_explain(&self->lab, play_physically(self, pace));

  qr_conductor conductor = qr_conductor_start(&self->stages, pace.conductor);
  QR_TRY(qr_play(&self->graph, &conductor,
                 (qr_play_options){self->device, pace.period, qr_tally_answer, &self->tally}));
  self->tally.rounds = conductor.last_round;
  return QREACT_OK;
}

static qreact_status run(const qr_arguments *arguments) {
  performance *self = calloc(1, sizeof *self);
  if (!self) return qr_out_of_memory();
  qreact_status status = play(self, arguments);
  qr_progress_clear();
  status = qr_output_close(self->tally.list, qr_recorder_close(self->recorder, status));
  if (status == QREACT_OK) {
    qr_write_answer_tally(&self->tally, &self->file, qr_argument_given(arguments, "--json"));
  }
  qr_laboratory_close(&self->lab);
  qreact_device_close(self->device);
  qreact_program_free(self->program);
  qr_fragment_graph_free(&self->graph);
  qr_stages_free(&self->stages);
  qr_fragments_free(&self->file);
  free(self);
  return status;
}

const qr_command qr_command_play = {
    .name = "play",
    .summary = "stream fragments through the decoder, and count its answers",
    .description =
        "Runs the patches' schedules over and over on one open stream, with random waits and a "
        "random branch at each CHOOSE. Faults are drawn from the fragments' error models, and an "
        "observable is answered 1 when the decoder's correction differs from what they did to it.\n"
        "With --physical the answers are the decoded values themselves.",
    .examples =
        "qreact generate --distance 5 | qreact play --backend model --shots 10000\n"
        "qreact play merge.fragments --physical --json\n",
    .flags = {qr_fragments_flags, flags, qr_buffer_flags, qr_pace_flags, qr_backend_flags,
              qr_record_flags},
    .run = run,
};
