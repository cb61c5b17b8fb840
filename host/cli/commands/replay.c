#include "host/record/replay.h"

#include <string.h>

#include "driver/failure.h"
#include "host/cli/backend.h"
#include "host/cli/progress.h"
#include "host/cli/report.h"
#include "host/cli/tally.h"
#include "host/io/output.h"
#include "host/io/path.h"
#include "host/record/decision.h"
#include "host/shots/writer.h"

static const qr_flag flags[] = {
    {"FILE", QR_FLAG_INPUT, .help = "the recording", .required = true},
    {"--dem", QR_FLAG_INPUT, "FILE",
     .help = "an error model to use in place of the recorded one; differences are then no failure"},
    {"--pace", QR_FLAG_CHOICE, "recorded|flat",
     .help = "rounds keep their recorded cadence, or go flat out", .fallback = "recorded"},
    {"--out", QR_FLAG_OUTPUT, "FILE",
     .help = "the replayed predictions or, for a program, a line for each decision"},
    {"--out_format", QR_FLAG_CHOICE, QR_SHOT_FORMAT_NAMES,
     .help = "of predictions; by default the file's extension, or else 01"},
    {"--json", QR_FLAG_SWITCH, .help = "prints the report as JSON"},
    {0}};

typedef struct session {
  qr_playback playback;
  qreact_dem *substitute;
  qr_replay replay;
  qr_shot_writer *predictions;
  qr_output *decisions;
  qr_tally tally;
  uint64_t recorded_mistakes, total_cycles, most_cycles;
} session;

static void show_progress(const session *run) {
  qr_progress(run->replay.decisions, "decisions", qr_source_fraction(run->playback.source));
}

static void take_shot(void *context, const qr_recorded_shot *recorded,
                      const qr_decision *replayed) {
  session *run = context;
  qr_tally_shot(&run->tally, replayed->prediction ^ recorded->flips, replayed->flags);
  run->recorded_mistakes += recorded->decision.prediction != recorded->flips;
  run->total_cycles += replayed->reaction_cycles;
  if (replayed->reaction_cycles > run->most_cycles) run->most_cycles = replayed->reaction_cycles;
  if (run->predictions) qr_shot_write(run->predictions, NULL, replayed->prediction);
  show_progress(run);
}

static void take_event(void *context, const qr_event *replayed) {
  session *run = context;
  if (run->decisions) fprintf(run->decisions->stream, "%s\n", qr_describe_event(replayed).text);
  show_progress(run);
}

static qreact_status replay_shots(session *run, const qr_arguments *arguments) {
  if (qr_argument_given(arguments, "--out")) {
    qr_shot_format format;
    QR_TRY(qr_shot_format_parse(qr_argument(arguments, "--out_format"), &format));
    const qr_shot_layout layout = qr_observables_layout(qreact_dem_observables(run->playback.dem));
    QR_TRY(qr_shot_writer_open(qr_argument(arguments, "--out"), format, layout, &run->predictions));
  }
  return qr_replay_shots(&run->playback, &run->replay);
}

static qreact_status replay_traffic(session *run, const qr_arguments *arguments) {
  if (!run->replay.device || run->substitute) {
    return qr_fail(QREACT_ERROR_ARGUMENT,
                   "%s holds a device's own commands, and so replays only on a device, with the "
                   "graph that it holds",
                   run->playback.source->name);
  }
  if (qr_argument_given(arguments, "--out")) {
    QR_TRY(qr_output_open(qr_argument(arguments, "--out"), QR_OUTPUT_FILE, &run->decisions));
  }
  return qr_replay_traffic(&run->playback, &run->replay);
}

static qreact_status replay(session *run, const qr_arguments *arguments) {
  qr_source *source;
  QR_TRY(qr_source_open(qr_argument(arguments, "FILE"), QR_SOURCE_RAW, &source));
  QR_TRY(qr_playback_open(source, &run->playback));
  if (qr_argument_given(arguments, "--dem")) {
    QR_TRY(qreact_dem_read(qr_argument(arguments, "--dem"), &run->substitute));
  }
  run->replay = (qr_replay){.dem = run->substitute,
                            .paced = strcmp(qr_argument(arguments, "--pace"), "flat") != 0,
                            .on_shot = take_shot,
                            .on_event = take_event,
                            .context = run};
  QR_TRY(qr_backend_open(arguments, &run->replay.device));
  return run->playback.description.kind == QR_RECORDING_SHOTS ? replay_shots(run, arguments)
                                                              : replay_traffic(run, arguments);
}

static void print_report(const session *run, const qr_arguments *arguments, FILE *stream) {
  const qr_replay *replayed = &run->replay;
  qr_report report = qr_report_begin(arguments, stream);
  qr_report_integer(&report, "decisions", replayed->decisions);
  qr_report_integer(&report, "differences", replayed->differences);
  qr_report_text(&report, "first_difference",
                 replayed->differences ? replayed->first_difference : NULL);
  if (run->tally.shots) qr_report_integer(&report, "flagged", run->tally.flagged);
  if (run->playback.description.has_flips) {
    qr_report_integer(&report, "mistakes", run->tally.mistakes);
    qr_report_integer(&report, "recorded_mistakes", run->recorded_mistakes);
  }
  if (replayed->reacts && replayed->paced && run->tally.shots) {
    qr_report_integer(&report, "late_rounds", replayed->late_rounds);
    qr_report_real(&report, "mean_reaction_cycles",
                   (double)run->total_cycles / (double)run->tally.shots);
    qr_report_integer(&report, "max_reaction_cycles", run->most_cycles);
  }
  qr_report_bool(&report, "complete", qr_playback_check_whole(&run->playback) == QREACT_OK);
  qr_report_end(&report);
}

static qreact_status conclude(const session *run, const qr_arguments *arguments) {
  const char *out = qr_argument(arguments, "--out");
  qr_progress_clear();
  print_report(run, arguments, out && qr_path_is_standard(out) ? stderr : stdout);
  fflush(stdout);
  if (run->replay.differences && !run->substitute) {
    return qr_fail(QREACT_ERROR_MISMATCH, "the replay differs from the recording, first at %s",
                   run->replay.first_difference);
  }
  return qr_playback_check_whole(&run->playback);
}

static qreact_status run_command(const qr_arguments *arguments) {
  session run = {0};
  qreact_status status = replay(&run, arguments);
  status = qr_shot_writer_close(run.predictions, status);
  status = qr_output_close(run.decisions, status);
  if (status == QREACT_OK) status = conclude(&run, arguments);
  qreact_device_close(run.replay.device);
  qreact_dem_free(run.substitute);
  qr_playback_close(&run.playback);
  return status;
}

const qr_command qr_command_replay = {
    .name = "replay",
    .summary = "run a recording again, and compare the decisions",
    .description =
        "Feeds a recording's input to a back end, and reports how many decisions differ from the "
        "recorded ones, and the first that does. No other file is needed.\n"
        "Exits with 1 if a decision differs or the file is damaged. A recording that was cut short "
        "is replayed as far as it goes, and then exits with 3.",
    .examples =
        "qreact replay run.qrec --out predictions.01\n"
        "qreact replay run.qrec --backend model --dem recalibrated.dem\n",
    .flags = {flags, qr_backend_flags},
    .run = run_command,
};
