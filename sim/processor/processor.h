// A simulated quantum processor on the real-time ports of a simulated device. It does a step only
// when the device commands it, and sends each outcome back as syndromes and a raw parity. With a
// board it goes through the host: see sim/relay.h.
#pragma once

#include "driver/noise.h"
#include "qreact/device.h"
#include "sim/processor/state_vector.h"

typedef struct qr_processor_options {
  uint64_t seed;
  unsigned round_cycles;
  unsigned y_stock;  // how many Y states its factory keeps ready; at least 1

  // A bad T state has suffered a Z.
  double bad_t_chance;
  uint64_t bad_t_states;  // bit k spoils the k-th of each shot

  // For experiments.
  bool shuffles;         // sends waiting outcomes in random order
  bool hides_syndromes;  // so that the decoder corrects nothing
  bool ignores_choices;  // reads out in one basis, whatever is commanded
} qr_processor_options;

typedef struct qr_processor qr_processor;

// Attaches to `device` until it is freed. Call it after the device's last reset. `options` must
// outlive it, and may change between runs.
qreact_status qr_processor_create(qreact_device *device, const qr_noise *noise,
                                  const qr_processor_options *options, qr_processor **processor);

// Tells it what a target stands for.
void qr_processor_load(qr_processor *processor, const qreact_step *step);

// A processor that fails falls silent, so the driver times out. This gives the real cause, if there
// is one, and otherwise `status`.
qreact_status qr_processor_explain(const qr_processor *processor, qreact_status status);

const qr_state *qr_processor_state(const qr_processor *processor);

// Accepts NULL.
void qr_processor_free(qr_processor *processor);
