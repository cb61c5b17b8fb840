// The flags of the commands that read fragments.
#pragma once

#include "driver/limits.h"
#include "host/cli/command.h"
#include "host/fragments/conductor.h"
#include "qreact/program.h"

extern const qr_flag qr_fragments_flags[], qr_buffer_flags[], qr_pace_flags[];

typedef struct qr_pace {
  unsigned period;  // in cycles
  qr_conductor_options conductor;
} qr_pace;

// Sets the period, the waits and the seed.
qreact_status qr_read_pace(const qr_arguments *arguments, const qr_limits *limits, qr_pace *pace);

// Reads --program, if it is given, and refuses one that commands steps of its own.
qreact_status qr_read_choices(const qr_arguments *arguments, qreact_program **program);

// Reads FILE, or `text` if that is not NULL, and applies --buffer. Free both even after a failure.
qreact_status qr_read_fragments(const qr_arguments *arguments, const qr_text *text,
                                qr_fragments *file, qr_stages *stages);
