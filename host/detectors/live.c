#include "host/detectors/live.h"

#include "driver/failure.h"
#include "driver/link.h"
#include "host/decoder/stream.h"
#include "host/program/reaction_probe.h"

qreact_status qr_live_compile(const qr_circuit *circuit, const qr_schedule *schedule,
                              qr_plan *plan) {
  const qr_routine_readout readout = {
      .counted = true, .tag = QR_REACTION_PROBE_TAGS - 1, .react = true};
  return qr_plan_compile(circuit, schedule, 0, readout, plan);
}

static qreact_status load_endless_probes(qreact_device *device) {
  uint32_t words[QR_REACTION_PROBE_TAGS * QR_REACTION_PROBE_MAX_WORDS + 3] = {qr_op(QR_OP_MARK)};
  size_t count = 1;
  for (unsigned tag = 0; tag < QR_REACTION_PROBE_TAGS; tag++) {
    count += qr_reaction_probe(tag, 0, words + count);
  }
  words[count++] = qr_op(QR_OP_WHEN) | 1u << QR_OP_INVERT_BIT;
  words[count++] = qr_op(QR_OP_REPEAT);
  return qr_device_program(device, words, count);
}

qreact_status qr_live_arm(qreact_device *device, const qr_schedule *schedule, const qr_plan *plan,
                          uint32_t deadline, bool echoes) {
  QR_TRY(qr_load_schedule(device, schedule));
  QR_TRY(qr_tables_load(device, &plan->tables));
  QR_TRY(load_endless_probes(device));
  QR_TRY(qr_device_write(device, QR_BLOCK_CONTROL + QR_CONTROL_ECHO, &(uint32_t){echoes}, 1));
  return qr_link_arm(device, deadline);
}
