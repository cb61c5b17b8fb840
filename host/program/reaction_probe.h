// The shortest program that hangs a real basis choice on an outcome, for timing the loop.
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "host/program/instruction.h"

#define QR_REACTION_PROBE_MAX_WORDS 3
// After a reset, give the probes the tags 0, 1, 2... modulo this.
#define QR_REACTION_PROBE_TAGS (2 * QR_BIT_REGISTERS)

// The choice for a T gate's stale magic state: X if `observable` of outcome `tag`, seen through
// the frame, is 0, else Y. Its target is `tag`. Returns the number of words written.
static inline size_t qr_reaction_probe(unsigned tag, unsigned observable, uint32_t *words) {
  words[0] = qr_op_pauli(QR_OP_TEST, 0, 0, 1);
  words[1] = qr_op_choose(tag, QR_BASIS_X, QR_BASIS_Y);
  words[2] = qr_op_define(tag % QR_BIT_REGISTERS, tag, 1u << observable);
  return QR_REACTION_PROBE_MAX_WORDS;
}
