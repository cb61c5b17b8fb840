// Streams a program to a device while the frame of record follows its log.
#include "host/frame/run.h"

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
  bool unblocked;
  uint32_t command[1 + QR_COMMAND_MAX_COUNT];
  size_t count;
  // Targets count on from shot to shot, since several shots can be queued at once.
  unsigned steps, first_target;
} runner;

static qreact_status send_words(runner *self) {
  const size_t count = self->count;
  self->count = 0;
  self->command[0] = qr_command_word(QR_COMMAND_PROGRAM, (unsigned)count);
  return count ? qr_device_send(self->device, self->command, 1 + count) : QREACT_OK;
}

static qreact_status take_word(void *context, uint32_t word) {
  runner *self = context;
  if (qr_opcode(word) == QR_OP_CHOOSE) {
    word += (word + self->first_target) % QR_TARGETS - word % QR_TARGETS;
  }
  while (self->unblocked && qr_follower_backlog(&self->follower) >= QR_PROGRAM_QUEUE_WORDS) {
    QR_TRY(send_words(self));
    QR_TRY(qr_device_wait(self->device));
  }
  QR_TRY(qr_follower_load(&self->follower, word));
  self->command[++self->count] = word;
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

static qreact_status run(runner *self, const qreact_program *program, uint64_t shots,
                         const qreact_run_handlers *handlers) {
  if (!program || !self->device) return qr_fail(QREACT_ERROR_ARGUMENT, "no program or no device");
  if (handlers) self->follower.handlers = *handlers;
  qr_device_on_event(self->device, qr_follower_event, &self->follower);
  const qreact_status status = run_shots(self, program, shots);
  qr_device_on_event(self->device, NULL, NULL);
  qr_follower_free(&self->follower);
  return status;
}

qreact_status qreact_program_run(const qreact_program *program, qreact_device *device,
                                 uint64_t shots, const qreact_run_handlers *handlers) {
  return run(&(runner){.device = device}, program, shots, handlers);
}

qreact_status qr_program_run_unblocked(const qreact_program *program, qreact_device *device,
                                       uint64_t shots, const qreact_run_handlers *handlers) {
  return run(&(runner){.device = device, .unblocked = true}, program, shots, handlers);
}
