// The first words of the device's commands (docs/protocol.md).
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "qreact_constants.h"

#define QR_COMMAND_MAX_COUNT ((1u << QR_COMMAND_COUNT_BITS) - 1)
#define QR_MAX_ROUND_PERIOD ((1u << QR_ROUND_PERIOD_BITS) - 1)

// A read-out, as its source knows it.
typedef struct qr_readout {
  uint8_t raw;  // parities before correction
  uint8_t tag;  // comes back with the outcome, and names it for the controller
  bool react;   // pass it to the controller as well as to the log
} qr_readout;

static inline uint32_t qr_command_word(unsigned opcode, unsigned count) {
  return (uint32_t)opcode << QR_COMMAND_OPCODE_LSB | count;
}

static inline uint32_t qr_register_command(unsigned opcode, uint32_t address, unsigned count) {
  return qr_command_word(opcode, count) | address << QR_ADDRESS_LSB;
}

static inline uint32_t qr_layer_command(unsigned engine, unsigned row, unsigned words,
                                        bool closes) {
  return qr_command_word(QR_COMMAND_LAYER, words) | row << QR_LAYER_ROW_LSB |
         engine << QR_LAYER_ENGINE_LSB | (uint32_t)closes << QR_LAYER_CLOSE_BIT;
}

static inline uint32_t qr_outcome_command(qr_readout readout) {
  return qr_command_word(QR_COMMAND_OUTCOME, 0) | (uint32_t)readout.raw << QR_OUTCOME_RAW_LSB |
         (uint32_t)readout.tag << QR_OUTCOME_TAG_LSB |
         (uint32_t)readout.react << QR_OUTCOME_REACT_BIT;
}

static inline uint32_t qr_round_command(unsigned period) {
  return qr_command_word(QR_COMMAND_ROUND, 0) | period << QR_ROUND_PERIOD_LSB;
}
