// Streams a program to a device while the frame of record follows its log.
#include <stdlib.h>

#include "driver/commands.h"
#include "driver/failure.h"
#include "host/frame/follower.h"
#include "host/program/instruction.h"

// The device's queues bound how far the host runs ahead, and a command takes two instructions.
_Static_assert(((1 << QR_COMMAND_QUEUE_BITS) + QR_PROGRAM_QUEUE_WORDS + QR_FRAME_MAX_WORDS +
                QR_COMMAND_MAX_COUNT) /
                       2 <
                   QR_TARGETS,
               "a step is commanded before its target is given to another");

typedef struct runner {
  qreact_device *device;
  qr_follower follower;
  uint32_t words[QR_COMMAND_MAX_COUNT];
  size_t count;
  // Targets count on from shot to shot, since several shots can be queued at once.
  unsigned steps, first_target;
} runner;

static qreact_status send_words(runner *self) {
  const size_t count = self->count;
  self->count = 0;
  return qr_device_program(self->device, self->words, count);
}

static qreact_status take_word(void *context, uint32_t word) {
  runner *self = context;
  if (qr_opcode(word) == QR_OP_CHOOSE) {
    word += (word + self->first_target) % QR_TARGETS - word % QR_TARGETS;
  }
  QR_TRY(qr_follower_load(&self->follower, word));
  self->words[self->count++] = word;
  return self->count == QR_COMMAND_MAX_COUNT ? send_words(self) : QREACT_OK;
}

static qreact_status take_step(void *context, const qreact_step *step) {
  runner *self = context;
  const qreact_run_handlers *handlers = &self->follower.handlers;
  qreact_step moved = *step;
  moved.target = (step->target + self->first_target) % QR_TARGETS;
  self->steps++;
  return handlers->step ? handlers->step(handlers->context, &moved) : QREACT_OK;
}

static qreact_status run_shots(runner *self, const qreact_program *program, uint64_t shots) {
  const qr_code_sink sink = {take_word, take_step, self};
  for (uint64_t shot = 0; shot < shots; shot++) {
    self->first_target = self->steps;
    QR_TRY(qr_program_emit(program, &sink));
  }
  QR_TRY(send_words(self));
  while (self->follower.shots < shots) QR_TRY(qr_device_wait(self->device));
  return QREACT_OK;
}

qreact_status qreact_program_run(const qreact_program *program, qreact_device *device,
                                 uint64_t shots, const qreact_run_handlers *handlers) {
  if (!program || !device) return qr_fail(QREACT_ERROR_ARGUMENT, "no program or no device");
  runner self = {.device = device};
  if (handlers) self.follower.handlers = *handlers;
  qr_device_on_event(device, qr_follower_event, &self.follower);
  const qreact_status status = run_shots(&self, program, shots);
  qr_device_on_event(device, NULL, NULL);
  qr_follower_free(&self.follower);
  return status;
}
