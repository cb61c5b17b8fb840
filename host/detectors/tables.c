// Lays the states out in the device's memory: each is its routine's steps and then a jump.
#include "host/detectors/tables.h"

#include <stdlib.h>

#include "driver/failure.h"

enum { STEPS = 1 << QR_STEP_BITS };

qreact_status qr_tables_check_steps(size_t steps) {
  if (steps <= STEPS) return QREACT_OK;
  return qr_fail(QREACT_ERROR_LIMIT,
                 "the circuit has too many distinct rounds to take as measurements: the device "
                 "holds %d steps of %d parities; give detection events",
                 STEPS, QR_STEP_PARITIES);
}

static size_t state_steps(const qr_tables *tables, const qr_state *state) {
  return tables->routines.items[state->routine].count + 1;
}

qreact_status qr_tables_add_state(qr_tables *tables, qr_state state) {
  if (state.routine >= tables->routines.count) {
    return qr_fail(QREACT_ERROR_ARGUMENT, "there is no routine %u", state.routine);
  }
  size_t steps = state_steps(tables, &state);
  for (size_t i = 0; i < tables->states.count; i++) {
    steps += state_steps(tables, &tables->states.items[i]);
  }
  QR_TRY(qr_tables_check_steps(steps));
  return qr_array_push(&tables->states, state);
}

static qreact_status write_step(qreact_device *device, uint32_t address, uint64_t step) {
  const uint32_t words[] = {(uint32_t)step, (uint32_t)(step >> QR_WORD_BITS)};
  return qr_device_write(device, QR_BLOCK_DETECTORS + QR_DETECTORS_STEPS + 2 * address, words, 2);
}

static qreact_status load_state(qreact_device *device, const qr_tables *tables,
                                const uint32_t *addresses, size_t number) {
  const qr_state *state = &tables->states.items[number];
  const size_t count = tables->states.count;
  if (state->next >= count || state->other >= count || state->otherwise >= count) {
    return qr_fail(QREACT_ERROR_ARGUMENT, "state %zu jumps to one that was never added", number);
  }
  const qr_step_range range = tables->routines.items[state->routine];
  uint32_t address = addresses[number];
  for (size_t i = 0; i < range.count; i++) {
    QR_TRY(write_step(device, address++, tables->steps.items[range.first + i]));
  }
  const uint64_t operand =
      state->jump == QR_JUMP_LOOP ? state->passes : addresses[state->otherwise];
  return write_step(device, address,
                    QR_STEP_JUMP | state->jump << QR_JUMP_MODE_LSB |
                        addresses[state->next] << QR_JUMP_NEXT_LSB |
                        addresses[state->other] << QR_JUMP_OTHER_LSB |
                        state->basis << QR_JUMP_BASIS_LSB | operand << QR_WORD_BITS);
}

static qreact_status load_pattern(qreact_device *device, const qr_pattern *pattern,
                                  uint32_t number) {
  uint32_t words[QR_PATTERN_TAPS / 2];
  for (unsigned i = 0; i < QR_PATTERN_TAPS / 2; i++) {
    words[i] = pattern->taps[2 * i] | (uint32_t)pattern->taps[2 * i + 1] << 16;
  }
  return qr_device_write(device,
                         QR_BLOCK_DETECTORS + QR_DETECTORS_PATTERNS + number * QR_PATTERN_STRIDE,
                         words, QR_PATTERN_TAPS / 2);
}

static qreact_status check_device(qreact_device *device, size_t steps, size_t patterns) {
  uint32_t sizes[2];
  QR_TRY(qr_device_read(device, QR_BLOCK_DETECTORS, sizes, 2));
  if (steps <= sizes[QR_DETECTORS_STEP_COUNT] && patterns <= sizes[QR_DETECTORS_PATTERN_COUNT]) {
    return QREACT_OK;
  }
  return qr_fail(QREACT_ERROR_LIMIT,
                 "the detector tables take %zu steps and %zu patterns, and this device holds %u "
                 "and %u",
                 steps, patterns, sizes[QR_DETECTORS_STEP_COUNT],
                 sizes[QR_DETECTORS_PATTERN_COUNT]);
}

qreact_status qr_tables_load(qreact_device *device, const qr_tables *tables) {
  const size_t count = tables->states.count;
  uint32_t addresses[STEPS + 1] = {0};
  for (size_t i = 0; i < count; i++) {
    addresses[i + 1] = addresses[i] + (uint32_t)state_steps(tables, &tables->states.items[i]);
  }
  QR_TRY(check_device(device, addresses[count], tables->patterns.count));
  for (size_t i = 0; i < count; i++) QR_TRY(load_state(device, tables, addresses, i));
  for (uint32_t i = 0; i < tables->patterns.count; i++) {
    QR_TRY(load_pattern(device, &tables->patterns.items[i], i));
  }
  for (uint32_t patch = 0; patch < QR_PATCHES; patch++) {
    if (!tables->armed[patch]) continue;
    if (tables->starts[patch] >= count) {
      return qr_fail(QREACT_ERROR_ARGUMENT, "patch %u starts in a state that was never added",
                     patch);
    }
    QR_TRY(qr_device_write(device, QR_BLOCK_DETECTORS + QR_DETECTORS_STARTS + patch,
                           &addresses[tables->starts[patch]], 1));
  }
  return QREACT_OK;
}

void qr_tables_free(qr_tables *tables) {
  free(tables->patterns.items);
  free(tables->steps.items);
  free(tables->routines.items);
  free(tables->states.items);
  *tables = (qr_tables){0};
}
