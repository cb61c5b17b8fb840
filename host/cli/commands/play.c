#include <inttypes.h>
#include <stdlib.h>

#include "driver/failure.h"
#include "driver/link.h"
#include "driver/random.h"
#include "host/cli/backend.h"
#include "host/cli/fragments_input.h"
#include "host/cli/laboratory.h"
#include "host/cli/progress.h"
#include "host/fragments/player.h"
#include "host/io/json.h"
#include "host/io/output.h"
#include "host/program/instruction.h"

enum { TAGS = 1 << QR_OUTCOME_TAG_BITS };

static const qr_flag flags[] = {
    {"--shots", QR_FLAG_VALUE, "N", .help = "how often each patch goes through its schedule",
     .fallback = "100"},
    {"--passes", QR_FLAG_VALUE, "N", .help = "how often each LOOP runs", .fallback = "1"},
    {"--physical", QR_FLAG_SWITCH,
     .help = "simulates the qubits, and sends their raw measurements over the link"},
    {"--out", QR_FLAG_OUTPUT, "FILE",
     .help = "a line for each outcome: its tag, its observables from 0 on, and its flags"},
    {0}};

typedef struct tally {
  uint64_t answers, flagged, ones[QR_OBSERVABLES];
} tally;

typedef struct performance {
  qr_fragments file;
  qr_stages stages;
  qr_fragment_graph graph;
  qreact_device *device;
  qr_laboratory lab;
  qr_output *outcomes;
  uint64_t answers, rounds;
  tally tallies[TAGS];
} performance;

static qreact_status take_outcome(void *context, qr_outcome outcome) {
  performance *self = context;
  tally *counts = &self->tallies[outcome.tag];
  char bits[QR_OBSERVABLES + 1] = "";
  counts->answers++;
  counts->flagged += outcome.flags != 0;
  for (unsigned k = 0; k < QR_OBSERVABLES; k++) {
    counts->ones[k] += outcome.bits >> k & 1;
    bits[k] = "01"[outcome.bits >> k & 1];
  }
  if (self->outcomes)
    fprintf(self->outcomes->stream, "%u %s %u\n", outcome.tag, bits, outcome.flags);
  qr_progress(++self->answers, "answers", -1);
  return QREACT_OK;
}

static qreact_status take_event(void *context, const qr_event *event) {
  QR_TRY(qr_refuse_loss(event));
  return event->kind == QR_EVENT_OUTCOME ? take_outcome(context, qr_outcome_of(event)) : QREACT_OK;
}

// The controller is told to command a random basis for each patch that waits for one.
static qreact_status play_physically(performance *self, qr_pace pace) {
  const qr_conductor *conductor = &self->lab.conductor;
  uint64_t random = ~pace.conductor.seed, asked[QR_MAX_PATCHES] = {0};
  QR_TRY(qr_laboratory_open(&self->graph, pace.conductor, pace.period, self->device, &self->lab));
  qr_device_on_event(self->device, take_event, self);
  QR_TRY(qr_link_arm(self->device, QR_NO_DEADLINE));
  while (self->lab.status == QREACT_OK && !qr_conductor_is_finished(conductor)) {
    for (unsigned patch = 0; patch < self->file.patch_count; patch++) {
      const qr_turn *turn = qr_conductor_awaited(conductor, patch);
      if (!turn || asked[patch] > conductor->patches[patch].choices) continue;
      const unsigned basis = turn->bases[qr_random(&random) % 2];
      const uint32_t command[] = {qr_op_choose(patch, basis, basis), qr_op_define(0, 0, 0)};
      QR_TRY(qr_device_program(self->device, command, 2));
      asked[patch]++;
    }
    uint32_t packets;  // reading a register lets time pass
    QR_TRY(qr_device_read(self->device, QR_BLOCK_LINK + QR_LINK_PACKETS, &packets, 1));
  }
  while (self->answers < self->lab.answers) QR_TRY(qr_device_wait(self->device));
  self->rounds = self->lab.rounds;
  return QREACT_OK;
}

static qreact_status play(performance *self, const qr_arguments *arguments) {
  const bool physical = qr_argument_given(arguments, "--physical");
  QR_TRY(qr_backend_open(arguments, &self->device));
  if (physical && !qr_is_sim(self->device)) {
    return qr_fail(QREACT_ERROR_ARGUMENT, "--physical needs --backend sim");
  }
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
    QR_TRY(qr_output_open(qr_argument(arguments, "--out"), QR_OUTPUT_FILE, &self->outcomes));
  }
  if (physical) return qr_laboratory_explain(&self->lab, play_physically(self, pace));

  qr_conductor conductor = qr_conductor_start(&self->stages, pace.conductor);
  QR_TRY(qr_play(&self->graph, &conductor,
                 (qr_play_options){self->device, pace.period, take_outcome, self}));
  self->rounds = conductor.last_round;
  return QREACT_OK;
}

static void report_answer(qr_json *json, unsigned tag, unsigned observable, const tally *counts) {
  if (!json->stream) {
    printf("%3u  %10u  %10" PRIu64 "  %10" PRIu64 "  %10" PRIu64 "\n", tag, observable,
           counts->answers, counts->ones[observable], counts->flagged);
    return;
  }
  qr_json_object(json, NULL);
  qr_json_integer(json, "tag", tag);
  qr_json_integer(json, "observable", observable);
  qr_json_integer(json, "answers", counts->answers);
  qr_json_integer(json, "ones", counts->ones[observable]);
  qr_json_integer(json, "flagged", counts->flagged);
  qr_json_end(json);
}

static void report(const performance *self, bool as_json) {
  uint8_t answered[TAGS] = {0};
  for (size_t i = 0; i < self->file.fragments.count; i++) {
    const qr_answer answer = self->file.fragments.items[i].answer;
    answered[answer.tag] |= answer.observables;
  }
  qr_json json = {.stream = as_json ? stdout : NULL};
  if (as_json) {
    qr_json_object(&json, NULL);
    qr_json_integer(&json, "rounds", self->rounds);
    qr_json_integer(&json, "buffer", self->file.buffer);
    qr_json_array(&json, "outcomes");
  } else {
    printf("%" PRIu64 " rounds, with a buffer of %u\n", self->rounds, self->file.buffer);
    printf("tag  %10s  %10s  %10s  %10s\n", "observable", "answers", "ones", "flagged");
  }
  for (unsigned i = 0; i < TAGS * QR_OBSERVABLES; i++) {
    const unsigned tag = i / QR_OBSERVABLES, observable = i % QR_OBSERVABLES;
    if (answered[tag] >> observable & 1) report_answer(&json, tag, observable, &self->tallies[tag]);
  }
  while (json.depth) qr_json_end(&json);
}

static qreact_status run(const qr_arguments *arguments) {
  performance *self = calloc(1, sizeof *self);
  if (!self) return qr_out_of_memory();
  qreact_status status = play(self, arguments);
  qr_progress_clear();
  status = qr_output_close(self->outcomes, status);
  if (status == QREACT_OK) report(self, qr_argument_given(arguments, "--json"));
  qr_laboratory_close(&self->lab);
  qreact_device_close(self->device);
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
    .flags = {qr_fragments_flags, flags, qr_buffer_flags, qr_pace_flags, qr_backend_flags},
    .run = run,
};
