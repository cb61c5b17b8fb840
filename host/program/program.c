#include "host/program/program.h"

#include <stdlib.h>

#include "host/program/assembler.h"
#include "host/program/listing.h"
#include "host/program/notation.h"
#include "host/program/object.h"
#include "host/program/parser.h"
#include "host/qasm/compiler.h"

static qreact_status count_word(void *figures, uint32_t word) {
  (void)word;
  ((qr_figures *)figures)->words++;
  return QREACT_OK;
}

static qreact_status skip_step(void *context, const qreact_step *step) {
  (void)context;
  (void)step;
  return QREACT_OK;
}

bool qr_is_program(const qr_text *text) {
  const qr_token first = qr_lexer_start(text, true).token;
  return qr_token_is(&first, "qreact") || qr_token_is(&first, "OPENQASM");
}

static qreact_status parse_text(qreact_program *program) {
  qr_lexer lexer = qr_lexer_start(&program->text, true);
  if (!qr_lex_take(&lexer, "qreact")) return qr_compile_qasm(program);
  uint64_t version, qubits;
  QR_TRY(qr_lex_integer(&lexer, "the format's version", UINT32_MAX, &version));
  if (version != QR_PROGRAM_VERSION) {
    return qr_lex_fail(&lexer, QREACT_ERROR_VERSION,
                       "this is version %u, and qreact reads version %d", (unsigned)version,
                       QR_PROGRAM_VERSION);
  }
  program->assembled = qr_lex_take(&lexer, "listing");
  QR_TRY(qr_parse_line_end(&lexer));
  QR_TRY(qr_parse_setting(&lexer, "qubits", QR_FRAME_QUBITS, &qubits));
  program->qubits = (unsigned)qubits;
  return (program->assembled ? qr_parse_listing : qr_parse_statements)(&lexer, program);
}

// Closes `source`.
static qreact_status parse_source(qr_source *source, qreact_program *program) {
  bool is_object;
  qreact_status status =
      qr_source_starts_with(source, QR_OBJECT_MAGIC, sizeof QR_OBJECT_MAGIC - 1, &is_object);
  if (status == QREACT_OK && !is_object) {
    QR_TRY(qr_text_take(source, &program->text));
    return parse_text(program);
  }
  if (status == QREACT_OK) status = qr_object_read(source, program);
  program->assembled = true;
  program->text.name = source->name;
  source->name = NULL;
  qr_source_close(source);
  return status;
}

qreact_status qr_program_take(qr_source *source, qreact_gadget gadget, qreact_program **loaded) {
  qreact_program *program = calloc(1, sizeof *program);
  if (!program) {
    qr_source_close(source);
    return qr_out_of_memory();
  }
  program->gadget = gadget;
  qreact_status status = parse_source(source, program);
  if (status == QREACT_OK) {
    const qr_code_sink counter = {count_word, skip_step, &program->figures};
    status = program->assembled ? qr_object_play(program, &counter) : qr_assemble_check(program);
  }
  if (status == QREACT_OK) {
    *loaded = program;
  } else {
    qreact_program_free(program);
  }
  return status;
}

static qreact_status check_arguments(bool has_input, qreact_gadget gadget,
                                     qreact_program **program) {
  if (!has_input || !program) return qr_fail(QREACT_ERROR_ARGUMENT, "no input or no result");
  *program = NULL;
  if (gadget == QREACT_GADGET_STALE || gadget == QREACT_GADGET_AUTO) return QREACT_OK;
  return qr_fail(QREACT_ERROR_ARGUMENT, "unknown gadget %d", gadget);
}

qreact_status qreact_program_read(const char *path, qreact_gadget gadget,
                                  qreact_program **program) {
  QR_TRY(check_arguments(path != NULL, gadget, program));
  qr_source *source;
  QR_TRY(qr_source_open(path, QR_SOURCE_RAW, &source));
  return qr_program_take(source, gadget, program);
}

qreact_status qreact_program_parse(const void *bytes, size_t size, const char *name,
                                   qreact_gadget gadget, qreact_program **program) {
  QR_TRY(check_arguments(bytes || !size, gadget, program));
  qr_source *source;
  QR_TRY(qr_source_open_memory(size ? bytes : "", size, name ? name : "program", QR_SOURCE_RAW,
                               &source));
  return qr_program_take(source, gadget, program);
}

unsigned qreact_program_qubits(const qreact_program *program) {
  return program->qubits;
}

unsigned qreact_program_bits(const qreact_program *program) {
  return program->bits;
}

uint64_t qreact_program_t_count(const qreact_program *program) {
  return program->figures.t_count;
}

uint64_t qreact_program_reaction_depth(const qreact_program *program) {
  return program->figures.reaction_depth;
}

void qreact_program_free(qreact_program *program) {
  if (!program) return;
  qr_text_free(&program->text);
  free(program->statements.items);
  free(program->products.items);
  free(program->code.items);
  free(program);
}

qreact_status qr_program_emit(const qreact_program *program, const qr_code_sink *sink) {
  return program->assembled ? qr_object_play(program, sink) : qr_assemble(program, sink);
}

qreact_status qr_program_append(qreact_program *program, qr_statement statement,
                                const qreact_pauli *products, unsigned count) {
  statement.first_product = (uint32_t)program->products.count;
  for (unsigned i = 0; i < count; i++) QR_TRY(qr_array_push(&program->products, products[i]));
  return qr_array_push(&program->statements, statement);
}
