// The events that the core logs, unpacked.
#pragma once

#include "driver/device.h"

typedef struct qr_outcome {
  uint8_t bits, tag, flags;
  uint32_t cycles;  // from the read-out's last word to the outcome
} qr_outcome;

typedef struct qr_choice {
  unsigned target, basis;
  bool invalid;
  uint32_t cycles;  // the reaction time, by the device's own counter
} qr_choice;

static inline qr_outcome qr_outcome_of(const qr_event *event) {
  const qr_outcome outcome = {
      (uint8_t)(event->detail >> QR_EVENT_OUTCOME_BITS_LSB),
      (uint8_t)(event->detail >> QR_EVENT_OUTCOME_TAG_LSB),
      (uint8_t)(event->detail >> QR_EVENT_OUTCOME_FLAGS_LSB & ((1u << QR_FLAG_BITS) - 1)),
      event->value};
  return outcome;
}

static inline qr_choice qr_choice_of(const qr_event *event) {
  const qr_choice choice = {
      event->detail >> QR_EVENT_CHOICE_TARGET_LSB & ((1u << QR_TARGET_BITS) - 1),
      event->detail >> QR_EVENT_CHOICE_BASIS_LSB & ((1u << QR_BASIS_BITS) - 1),
      (event->detail >> QR_EVENT_CHOICE_INVALID_BIT & 1) != 0, event->value};
  return choice;
}
