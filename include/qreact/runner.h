// A runner loads an image on a device, feeds it, follows its events, and records the run.
#ifndef QREACT_RUNNER_H
#define QREACT_RUNNER_H

#include "qreact/events.h"
#include "qreact/image.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct qreact_runner qreact_runner;

// With a cadence or the link, an outcome that is not settled by the deadline is given in time all
// the same, with QREACT_FLAG_LATE. Unless one is set, it is this, or five rounds if those are
// longer.
enum { QREACT_USUAL_DEADLINE_NS = 5000 };

// Any may be NULL, and a failure stops the run. They are called from within the runner's functions
// and qreact_device_health(). Only `waiting` may call those in turn, but for _run() and _close().
typedef struct qreact_handlers {
  qreact_status (*outcome)(void *context, const qreact_outcome *outcome);
  qreact_status (*choice)(void *context, const qreact_choice *choice);
  qreact_status (*result)(void *context, const qreact_result *result);  // each shot, in order

  qreact_status (*step)(void *context, const qreact_step *step);  // a program's, before its choice
  qreact_status (*shot)(void *context, const qreact_shot *shot);  // a program's, at its end
  qreact_status (*waiting)(void *context);  // _run() or _finish() cannot go on: send any input now
  void *context;
} qreact_handlers;

typedef struct qreact_runner_options {
  size_t size;
  qreact_handlers handlers;

  // Each shot of an error model or a circuit ends in a choice: X if its first observable, once
  // corrected, is 0, and otherwise Y. The target is the shot's number modulo 128. Detection events
  // have no raw parity, so they get their flips and a pseudo-random bit. Measurements go over the
  // simulator's link.
  bool reacts;
  // Arms the link: measurements come in on its pins, and choices leave on them. Shots then react.
  // On the simulator, what the runner is sent goes on the pins. With a program, arming waits for
  // its first instructions. A board's shots give results by echoing their detection events.
  bool link;
  uint64_t round_ns;     // the cadence, or 0. For shots that do not react it is only recorded
  uint64_t deadline_ns;  // a choice that would be slower is invalid; 0 for the usual
  uint64_t max_rounds;   // the input after so many is ignored, even amid a shot; 0 for no limit
  bool knows_flips;      // shots come with their true flips
  bool recalibrates;     // qreact_runner_recalibrate() may be called
  bool echoes;  // results hold the detection events that the device formed, by its own account
  bool ignores_confidence;  // the C model is then faster, and its results may all seem sure

  const char *record;  // the path of a recording to make
  const char *label;   // what made it, for `qreact info`
  bool record_whole;   // it appears whole or not at all, and may be "-"
} qreact_runner_options;

// Resets and loads the device, unless the image is a program alone. Image and device must outlive
// the runner. Once anything else has loaded the device, the runner fails with QREACT_ERROR_BUSY.
QREACT_API qreact_status qreact_runner_open(const qreact_image *image, qreact_device *device,
                                            const qreact_runner_options *options,
                                            qreact_runner **runner);

// The next four queue input, and wait only while the device has no room for it.

// `bits` holds `count` shots of detection events in Stim's b8 layout. If the image takes
// measurements, each shot is its sweep bits and then its measurements, each padded to whole bytes.
// `flips` are the true ones, for the figures and the recording, and may be NULL.
QREACT_API qreact_status qreact_runner_send_shots(qreact_runner *runner, const uint8_t *bits,
                                                  const uint64_t *flips, size_t count);

// The next `count` detection events, in the order that the model declares, for shots too long to
// hold: each layer is decoded once it is whole. `flips` count for a shot that this call completes.
QREACT_API qreact_status qreact_runner_push(qreact_runner *runner, const uint8_t *detections,
                                            size_t count, uint64_t flips);

// One patch's `count` measurements (b8 layout) in a round of fragments. Patch 0 begins the round.
QREACT_API qreact_status qreact_runner_send_packet(qreact_runner *runner, unsigned patch,
                                                   bool leaves, const uint8_t *bits,
                                                   unsigned count);

// For an image of a program and an error model: the outcome of a step, as its raw parities and one
// shot of the model's detection events.
QREACT_API qreact_status qreact_runner_send_outcome(qreact_runner *runner, unsigned tag,
                                                    uint8_t parities, const uint8_t *detections);

// After `delay` more rounds the weights are those of `weights`, an image of the same model with
// other probabilities. This frees `weights`, and cancels a recalibration that is still to come.
QREACT_API qreact_status qreact_runner_recalibrate(qreact_runner *runner, qreact_image *weights,
                                                   uint64_t delay);

// Streams the image's program `shots` times, keeps the Pauli frame, and returns once they have
// ended. With no program, follows a link until that many read-outs have been answered, beyond
// those of earlier calls.
QREACT_API qreact_status qreact_runner_run(qreact_runner *runner, uint64_t shots);

// Sends what is queued, and handles the events that have been logged so far.
QREACT_API qreact_status qreact_runner_poll(qreact_runner *runner);

// A distribution of times, in cycles. The statistics are NaN if it is empty.
typedef struct qreact_times {
  uint64_t count;
  double mean, p50, p99, p999, max;
  const qreact_bin *bins;  // those that are not empty; exact below 4096 cycles
  size_t bin_count;
} qreact_times;

typedef struct qreact_figures {
  bool simulated;  // the device is not a board
  unsigned clock_mhz, round_cycles;
  uint32_t bound_cycles;      // within which the decoder had to answer, or 0
  uint64_t simulated_cycles;  // since the device was loaded
  uint64_t rounds;            // of a board's link, only if they are recorded or give results
  uint64_t late_rounds, backlog_peak_words;
  uint64_t busy_cycles;  // of the busiest engine

  // Shots are results, or those of a program.
  uint64_t shots, flagged;
  uint64_t mistakes;       // if the true flips are known
  bool stopped_amid_shot;  // by `max_rounds`; that shot counts only if it was flagged
  uint64_t outcomes, late_outcomes, burst_outcomes;
  uint64_t missed_deadlines;  // choices that came after `deadline_ns` nevertheless
  uint64_t lost_events;
  const char *faults;  // NULL if the link has had none

  uint64_t retries, disagreements, underruns, y_states_used, y_state_shortages;

  // From a read-out's last word to each choice between two bases, and to each outcome.
  qreact_times reaction, decoder;
  // For a circuit on the simulated link: from a read-out's first word in to its command's last byte
  // out, and the part of that in which either is on the pins.
  qreact_times pin_to_pin, on_pins;
} qreact_figures;

// Waits until all that was sent has been answered; more may be sent afterwards. `figures` may be
// NULL. They last until the next call.
QREACT_API qreact_status qreact_runner_finish(qreact_runner *runner,
                                              const qreact_figures **figures);

// `status` is the run's, which the recording notes. Returns it, or else the failure to record. An
// armed board carries on. Accepts NULL.
QREACT_API qreact_status qreact_runner_close(qreact_runner *runner, qreact_status status);

#ifdef __cplusplus
}
#endif

#endif
