#include "host/cli/fragments_input.h"

#include "driver/failure.h"
#include "host/bench/paced.h"
#include "host/io/clock.h"
#include "host/program/program.h"

enum { LONGEST_WAIT = 1000000000 };

const qr_flag qr_fragments_flags[] = {
    {"FILE", QR_FLAG_INPUT, .help = "the fragments and their schedules", .fallback = "-"}, {0}};

const qr_flag qr_buffer_flags[] = {
    {"--buffer", QR_FLAG_VALUE, "N",
     .help = "rounds before an outcome is answered on patches that go on; by default the file's "
             "BUFFER, or else their distance plus 2"},
    {0}};

const qr_flag qr_pace_flags[] = {
    {"--max_wait", QR_FLAG_VALUE, "N",
     .help = "each WAIT lasts a random number of rounds up to this, or as long as it must",
     .fallback = "3"},
    {"--round_ns", QR_FLAG_VALUE, "NS", .help = "the time between rounds", .fallback = "1000"},
    {"--seed", QR_FLAG_VALUE, "S", .help = "of the noise and the waits", .fallback = "0"},
    {"--json", QR_FLAG_SWITCH, .help = "prints the figures as JSON"},
    {0}};

qreact_status qr_read_pace(const qr_arguments *arguments, const qr_limits *limits, qr_pace *pace) {
  uint64_t wait = 1, round_ns = 0;
  *pace = (qr_pace){0};
  QR_TRY(qr_argument_integer(arguments, "--max_wait", 1, LONGEST_WAIT, &wait));
  QR_TRY(qr_argument_integer(arguments, "--round_ns", 1, QR_NS_PER_SECOND, &round_ns));
  QR_TRY(qr_argument_integer(arguments, "--seed", 0, UINT64_MAX, &pace->conductor.seed));
  pace->conductor.most_wait = (unsigned)wait - 1;
  return qr_paced_period(limits, round_ns, &pace->period);
}

static qreact_status pass_word(void *context, uint32_t word) {
  (void)context;
  (void)word;
  return QREACT_OK;
}

static qreact_status refuse_step(void *program, const qreact_step *step) {
  (void)step;
  return qr_fail(QREACT_ERROR_UNSUPPORTED,
                 "%s commands steps, but fragments follow their schedules: give a listing of "
                 "instructions alone",
                 ((qreact_program *)program)->text.name);
}

qreact_status qr_read_choices(const qr_arguments *arguments, qreact_program **program) {
  const char *path = qr_argument(arguments, "--program");
  if (!path) return QREACT_OK;
  QR_TRY(qreact_program_read(path, QREACT_GADGET_STALE, program));
  return qr_program_emit(*program, &(qr_code_sink){pass_word, refuse_step, *program});
}

static qreact_status parse_file(const char *path, qr_fragments *file) {
  qr_text text;
  QR_TRY(qr_text_read(path, &text));
  const qreact_status status = qr_fragments_parse(&text, file);
  qr_text_free(&text);
  return status;
}

qreact_status qr_read_fragments(const qr_arguments *arguments, const qr_text *text,
                                qr_fragments *file, qr_stages *stages) {
  *file = (qr_fragments){0};
  *stages = (qr_stages){0};
  uint64_t buffer = UINT64_MAX;
  QR_TRY(qr_argument_integer(arguments, "--buffer", 0, QR_MAX_BUFFER, &buffer));
  QR_TRY(text ? qr_fragments_parse(text, file) : parse_file(qr_argument(arguments, "FILE"), file));
  if (buffer != UINT64_MAX) file->buffer = (unsigned)buffer;
  return qr_stages_build(file, stages);
}
