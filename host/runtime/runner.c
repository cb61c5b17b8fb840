#include "host/runtime/runner.h"

#include <inttypes.h>
#include <stdlib.h>

#include "base/clock.h"
#include "base/interrupt.h"
#include "base/options.h"
#include "host/model/backend.h"
#include "host/runtime/closed_loop.h"

static qreact_status set_times(qreact_runner *self) {
  const qreact_runner_options *options = &self->options;
  if (options->round_ns > QR_NS_PER_SECOND || options->deadline_ns > QR_NS_PER_SECOND) {
    return qr_misuse("a round and a deadline last at most a second");
  }
  const unsigned routed_mhz = self->image->limits.clock_mhz;
  const unsigned mhz = routed_mhz ? routed_mhz : QR_NOMINAL_MHZ;
  const uint64_t cycles = (options->round_ns * mhz + 500) / 1000;
  if (options->round_ns && (cycles < 1 || cycles > QR_MAX_ROUND_PERIOD)) {
    return qr_misuse("a round of %" PRIu64 " ns is %" PRIu64 " cycles; the device paces 1 to %u",
                     options->round_ns, cycles, QR_MAX_ROUND_PERIOD);
  }
  if (options->reacts || !qr_image_has_shots(self->image)) self->period = (unsigned)cycles;
  self->deadline =
      options->deadline_ns ? (uint32_t)(options->deadline_ns * mhz / 1000) : QR_NO_DEADLINE;
  return QREACT_OK;
}

static qreact_status choose_input(qreact_runner *self) {
  const qreact_image *image = self->image;
  const qreact_runner_options *options = &self->options;
  const bool needs_events = options->max_rounds || options->recalibrates;
  const bool needs_former = options->link || (options->echoes && self->has_clock);
  if (needs_events && !qr_image_has_shots(image)) {
    return qr_misuse("only the shots of an error model can be cut off or recalibrated");
  }
  if (needs_former && (needs_events || !image->takes_measurements)) {
    return qr_misuse(
        "the link and the echo are for measurements, neither cut off nor recalibrated");
  }
  const bool lacks_tables = image->takes_measurements && !image->tables;
  if (lacks_tables && (needs_former || !image->facts.dem))
    return qr_failure_raise(&image->no_link, QREACT_OK);
  if (lacks_tables && self->has_clock) {
    qr_warn("this run is too large for the device to form its detectors, so the host forms them");
  }
  self->forms = image->tables && self->has_clock && !needs_events;
  self->armed = options->link || (self->forms && options->reacts && qr_is_sim(self->device));
  self->on_real_link = self->armed && !qr_is_sim(self->device);
  self->as_measured |= self->forms;
  // Only the echo tells what came in on a board's link.
  if (self->on_real_link && (options->record || options->handlers.result))
    self->options.echoes = true;
  return QREACT_OK;
}

static qreact_status check_fit(const qreact_runner *self) {
  const qreact_runner_options *options = &self->options;
  if (memcmp(&self->image->limits, qreact_device_limits(self->device), sizeof(qreact_limits)) !=
      0) {
    return qr_misuse("the image was compiled for a device with other limits");
  }
  if (options->reacts && !qr_image_has_shots(self->image)) {
    return qr_misuse("only shots react by themselves: give fragments a program");
  }
  if (!self->has_clock && (options->reacts || options->link || self->image->facts.program)) {
    return qr_misuse("the C model has no clock, controller or link: use sim or usb");
  }
  if (options->record && self->image->facts.kind == QREACT_KIND_PROGRAM) {
    return qr_misuse("a program alone would not replay: record it with its model or its fragments");
  }
  const bool comes_once = options->reacts || options->recalibrates || options->max_rounds;
  return comes_once || self->image->facts.program ? qr_image_check_one_pass(self->image)
                                                  : QREACT_OK;
}

// The C model takes whole shots faster than it takes their commands.
static bool has_fast_path(const qreact_runner *self) {
  const qreact_runner_options *options = &self->options;
  return !self->has_clock && self->image->facts.dem && !options->recalibrates &&
         !options->max_rounds && !options->handlers.outcome;
}

static qreact_status open_models(qreact_runner *self) {
  QR_TRY(qr_runner_reset(self));
  self->models = calloc(self->image->facts.passes, sizeof *self->models);
  if (!self->models) return qr_out_of_memory();
  for (unsigned pass = 0; pass < self->image->facts.passes; pass++) {
    QR_TRY(qr_shot_model_create(&self->image->graphs[pass], &self->models[pass]));
    if (self->options.ignores_confidence) qr_shot_model_ignore_doubt(&self->models[pass]);
  }
  return QREACT_OK;
}

static qreact_status start(qreact_runner *self, const qreact_runner_options *given) {
  qreact_runner_options *options = &self->options;
  QR_TRY(qr_copy_options(options, sizeof *options, given));
  options->reacts |= options->link && qr_image_has_shots(self->image);
  self->has_clock = !qr_is_model(self->device);
  self->resets = qr_device_resets(self->device);
  QR_TRY(check_fit(self));
  QR_TRY(set_times(self));
  QR_TRY(choose_input(self));
  if (self->image->facts.program) QR_TRY(qr_runner_open_frame(self));
  if (self->has_clock && !(self->times = calloc(QR_TIMES, sizeof *self->times)))
    return qr_out_of_memory();
  // What follows is no part of an earlier runner's recording.
  if (self->image->facts.kind != QREACT_KIND_PROGRAM) qr_device_tap_run(self->device, (qr_tap){0});
  if (options->record) QR_TRY(qr_runner_start_recording(self));
  QR_TRY(qr_runner_enter(self));
  if (!self->image->graphs) return qr_runner_write_deadline(self);
  return has_fast_path(self) ? open_models(self) : qr_runner_load(self, 0);
}

qreact_status qr_runner_open(const qreact_image *image, qreact_device *device,
                             const qreact_runner_options *options, bool as_measured,
                             qreact_runner **runner) {
  if (runner) *runner = NULL;
  if (!image || !device || !runner) return qr_misuse("no image, no device or no result");
  qreact_runner *self = *runner = calloc(1, sizeof *self);
  if (!self) return qr_out_of_memory();
  self->image = image;
  self->device = device;
  self->as_measured = as_measured;
  const qreact_status status = start(self, options);
  if (status == QREACT_OK) return QREACT_OK;
  *runner = NULL;
  qreact_runner_close(self, status);
  return status;
}

qreact_status qreact_runner_open(const qreact_image *image, qreact_device *device,
                                 const qreact_runner_options *options, qreact_runner **runner) {
  return qr_runner_open(image, device, options, false, runner);
}

bool qr_runner_is_displaced(const qreact_runner *runner) {
  return runner->resets != qr_device_resets(runner->device);
}

qreact_status qr_runner_enter(qreact_runner *runner) {
  if (!runner) return qr_misuse("no runner");
  if (runner->in_handler) return qr_misuse("of the handlers, only `waiting` may use the runner");
  if (runner->broken) return qr_misuse("the run has failed: open another");
  if (qr_runner_is_displaced(runner)) {
    return qr_fail(QREACT_ERROR_BUSY, "the device has been put to another use");
  }
  qr_device_on_event(runner->device, qr_runner_take_event, runner);
  runner->takes_events = true;
  return QREACT_OK;
}

// Shots that the host sends stop between two of them instead, and those sent are all answered.
qreact_status qr_runner_heed_interrupt(qreact_runner *runner) {
  if (!qr_interrupted() || (qr_image_has_shots(runner->image) && !runner->on_real_link)) {
    return QREACT_OK;
  }
  runner->is_cut_off = true;
  return qr_fail_as_interrupted();
}

// Simulated electronics that fail fall silent, so theirs is the real cause of a time-out.
qreact_status qr_runner_leave(qreact_runner *runner, qreact_status status) {
  if (status == QREACT_ERROR_INCOMPLETE && runner->is_cut_off && !qr_interrupted_twice()) {
    status = QREACT_OK;
  }
  if (runner->loop) status = qr_failure_raise(&runner->loop->failure, status);
  runner->broken |= status != QREACT_OK;
  return status;
}

qreact_status qr_runner_resume(qreact_runner *runner, qreact_status status) {
  runner->in_handler = false;
  runner->stopped_by_handler |= status != QREACT_OK;
  runner->broken |= status != QREACT_OK;
  return status;
}

void qr_runner_let_go(qreact_runner *runner) {
  if (runner->takes_events && qr_device_listener(runner->device) == runner) {
    qr_device_on_event(runner->device, NULL, NULL);
  }
  runner->takes_events = false;
}

qreact_status qreact_runner_close(qreact_runner *runner, qreact_status status) {
  if (!runner) return status;
  status = qr_runner_end_recording(runner, status);
  qr_closed_loop_close(runner);
  qr_runner_let_go(runner);
  // The driver was stopped amid the device's log, and only a new hello finds its place again.
  if (runner->stopped_by_handler && !qr_runner_is_displaced(runner)) {
    (void)qr_device_interrupt(runner->device);
  }
  for (unsigned pass = 0; runner->models && pass < runner->image->facts.passes; pass++) {
    qr_shot_model_free(&runner->models[pass]);
  }
  if (runner->frame) qr_pauli_frame_free(runner->frame);
  qr_paging_free(&runner->paging);
  qr_backlog_free(&runner->backlog);
  free(runner->models);
  free(runner->frame);
  free(runner->shots.ring);
  free(runner->shots.detections);
  free(runner->times);
  free(runner->bins.items);
  free(runner);
  return status;
}
