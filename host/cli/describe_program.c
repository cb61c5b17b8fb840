#include "host/cli/describe.h"

qreact_status qr_describe_program(qreact_status status, qreact_program *program, qr_fit *fit,
                                  qr_report *report) {
  qr_report_text(report, "type", "program");
  if (status != QREACT_OK) return qr_fit_note(fit, status);
  qr_report_usage(report, "qubits", program->qubits + program->names, QR_FRAME_QUBITS);
  qr_report_usage(report, "bits", program->bits, QR_PROGRAM_MAX_BITS);
  qr_report_integer(report, "t_count", program->figures.t_count);
  qr_report_integer(report, "reaction_depth", program->figures.reaction_depth);
  qr_report_integer(report, "instructions", program->figures.words);
  qreact_program_free(program);
  return QREACT_OK;
}
