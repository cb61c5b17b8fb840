#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "driver/failure.h"
#include "host/cli/bench_report.h"
#include "host/cli/fragments_input.h"
#include "host/cli/laboratory.h"
#include "host/cli/progress.h"
#include "host/cli/recording.h"
#include "host/cli/report.h"
#include "host/loop/referee.h"

enum {
  LARGEST_DISTANCE = 25,
  MOST_ROTATIONS = 1000000,
  HEAD_START = 64,  // rotations that the program keeps ahead of the rounds
};

static const qr_flag flags[] = {
    {"--distance", QR_FLAG_VALUE, "D", .help = "of the three patches", .fallback = "3"},
    {"--noise", QR_FLAG_VALUE, "P", .help = "the circuit noise; may be 0", .fallback = "0.001"},
    {"--shots", QR_FLAG_VALUE, "N", .help = "how many times to run it", .fallback = "100"},
    {"--rotations", QR_FLAG_VALUE, "N", .help = "in each shot; an even number", .fallback = "6"},
    {"--without", QR_FLAG_CHOICE, "choice",
     .help = "freezes the read-out bases, to show what the choice is for"},
    {0}};

typedef struct closed_loop {
  uint64_t distance, shots;
  double noise;
  qr_text text;
  qr_fragments file;
  qr_stages stages;
  qr_fragment_graph graph;
  qreact_device *device;
  qr_laboratory lab;
  qr_rotation_chain chain;
  qr_referee referee;
  qr_recorder *recorder;
} closed_loop;

static qreact_status take_event(void *context, const qr_event *event, uint64_t cycle) {
  closed_loop *loop = context;
  qr_referee *referee = &loop->referee;
  qr_progress(referee->shots, "shots", (double)referee->shots / (double)loop->shots);
  switch (event->kind) {
    case QR_EVENT_OUTCOME:
      return qr_referee_outcome(referee, qr_outcome_of(event), cycle);
    case QR_EVENT_CHOICE:
      return qr_referee_choice(referee, qr_choice_of(event), cycle);
    default:
      return QREACT_OK;
  }
}

static qreact_status read_options(closed_loop *loop, const qr_arguments *arguments) {
  uint64_t rotations = 0;
  QR_TRY(qr_argument_integer(arguments, "--distance", 2, LARGEST_DISTANCE, &loop->distance));
  QR_TRY(qr_argument_real(arguments, "--noise", 0, 0.1, &loop->noise));
  QR_TRY(qr_argument_integer(arguments, "--shots", 1, UINT64_MAX, &loop->shots));
  QR_TRY(qr_argument_integer(arguments, "--rotations", 2, MOST_ROTATIONS, &rotations));
  if (rotations % 2) return qr_fail(QREACT_ERROR_ARGUMENT, "--rotations takes an even number");
  loop->chain = (qr_rotation_chain){.rotations = (unsigned)rotations,
                                    .frozen = qr_argument_given(arguments, "--without")};
  loop->referee.chain = &loop->chain;
  return QREACT_OK;
}

static qreact_status generate(closed_loop *loop) {
  FILE *stream = open_memstream(&loop->text.bytes, &loop->text.size);
  if (!stream) return qr_out_of_memory();
  const qreact_status status = qr_write_rotations((unsigned)loop->distance, loop->noise, stream);
  loop->text.name = strdup("the loop");
  return fclose(stream) == 0 && loop->text.name ? status : qr_out_of_memory();
}

static qreact_status prepare(closed_loop *loop, const qr_arguments *arguments) {
  qr_pace pace;
  QR_TRY(read_options(loop, arguments));
  QR_TRY(qreact_device_open_sim(&loop->device));
  const qr_limits *limits = qr_device_limits(loop->device);
  QR_TRY(qr_read_pace(arguments, limits, &pace));
  pace.conductor.loop_passes = loop->chain.rotations / 2;
  pace.conductor.passes = UINT64_MAX;  // the referee ends the run
  QR_TRY(generate(loop));
  QR_TRY(qr_read_fragments(arguments, &loop->text, &loop->file, &loop->stages));
  QR_TRY(qr_fragment_graph_compile(&loop->stages, limits, &loop->graph));
  QR_TRY(qr_record_traffic(arguments, loop->device, NULL, NULL, &loop->recorder));
  loop->lab.handler = take_event;
  loop->lab.context = loop;
  return qr_laboratory_open(&loop->graph, pace.conductor, pace.period, loop->device, &loop->lab);
}

static qreact_status send_program(closed_loop *loop) {
  qr_rotation_chain *chain = &loop->chain;
  const uint64_t judged = loop->referee.shots * chain->rotations + loop->referee.shot.rotation;
  while (chain->shots < loop->shots &&
         chain->shots * chain->rotations + chain->shot.rotation < judged + HEAD_START) {
    uint32_t words[QR_CHAIN_MAX_WORDS];
    const size_t count = qr_chain_next(chain, words);
    for (size_t i = 0; i < count; i++) QR_TRY(qr_laboratory_instruct(&loop->lab, words[i]));
  }
  return QREACT_OK;
}

static qreact_status run_shots(closed_loop *loop) {
  QR_TRY(send_program(loop));
  QR_TRY(qr_laboratory_start(&loop->lab));
  while (loop->referee.shots < loop->shots) {
    QR_TRY(qr_device_wait(loop->device));
    QR_TRY(send_program(loop));
  }
  return QREACT_OK;
}

static void report(const closed_loop *loop, const qr_arguments *arguments) {
  const qr_referee *referee = &loop->referee;
  const unsigned clock_mhz = loop->graph.limits.clock_mhz;
  const double ns_a_cycle = clock_mhz ? 1000.0 / clock_mhz : NAN;
  qr_report out = qr_report_begin(arguments, stdout);
  qr_report_bool(&out, "simulated", true);
  qr_report_integer(&out, "distance", loop->distance);
  if (out.json.stream) qr_report_real(&out, "noise", loop->noise);
  qr_report_integer(&out, "buffer", loop->file.buffer);
  qr_report_integer(&out, "shots", referee->shots);
  qr_report_integer(&out, "failures", referee->failures);
  qr_report_integer(&out, "flagged", referee->flagged);
  qr_report_integer(&out, "rounds", loop->lab.rounds);
  qr_report_integer(&out, "choices", referee->reaction.count);
  qr_report_integer(&out, "chose_to_measure", referee->measuring);
  qr_report_integer(&out, "chose_after_read_out", referee->after_readout);
  if (out.json.stream) {
    qr_json_statistics(&out.json, "reaction_cycles", &referee->reaction, 1);
    qr_json_statistics(&out.json, "reaction_ns", &referee->reaction, ns_a_cycle);
  } else {
    qr_write_statistics(stdout, clock_mhz ? "reaction ns           " : "reaction cycles       ",
                        &referee->reaction, clock_mhz ? ns_a_cycle : 1);
  }
  qr_report_end(&out);
}

static qreact_status run(const qr_arguments *arguments) {
  closed_loop *loop = calloc(1, sizeof *loop);
  if (!loop) return qr_out_of_memory();
  qreact_status status = prepare(loop, arguments);
  if (status == QREACT_OK) status = qr_laboratory_explain(&loop->lab, run_shots(loop));
  qr_progress_clear();
  status = qr_recorder_close(loop->recorder, status);
  if (status == QREACT_OK) report(loop, arguments);
  qr_laboratory_close(&loop->lab);
  qreact_device_close(loop->device);
  qr_fragment_graph_free(&loop->graph);
  qr_stages_free(&loop->stages);
  qr_fragments_free(&loop->file);
  qr_text_free(&loop->text);
  free(loop);
  return status;
}

const qr_command qr_command_loop = {
    .name = "loop",
    .summary = "close the loop on simulated physical qubits",
    .description =
        "Stim's tableau simulator plays a processor under circuit noise. Only raw measurements and "
        "basis commands pass between it and the simulated RTL, on the link's pins.\n"
        "It runs a Clifford stand-in for a chain of rotations on one data patch: merge with a "
        "resource patch, split, wait, and read the resource out in the basis that the RTL chose. "
        "Each choice depends on the read-out before, and each shot ends in a check whose right "
        "answer is known.",
    .examples =
        "qreact loop --distance 3 --noise 0.001 --shots 100\n"
        "qreact loop --without choice --json\n",
    .flags = {flags, qr_buffer_flags, qr_pace_flags, qr_record_flags},
    .run = run,
};
