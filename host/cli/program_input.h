// The circuit or program that a command's operand names.
#pragma once

#include "host/cli/command.h"
#include "host/io/output.h"
#include "host/program/program.h"

extern const qr_flag qr_program_flags[];  // FILE and --gadget

qreact_status qr_program_input(const qr_arguments *arguments, qreact_program **program);

// Reads the program, and gives it to `write` with the stream that --out names.
qreact_status qr_program_convert(const qr_arguments *arguments, qr_output_kind kind,
                                 qreact_status (*write)(FILE *, const qreact_program *));
