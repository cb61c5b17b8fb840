#include "sim/relay.h"

#include <stdlib.h>

#include "driver/failure.h"

enum { SILENCES_UNTIL_QUIET = 2, MOST_SILENCES = 8 };

static qreact_status take_event(void *context, const qr_event *event) {
  qr_relay *relay = context;
  relay->silences = 0;
  if (event->kind != QR_EVENT_CHOICE) return QREACT_OK;
  return qr_array_push(&relay->choices, qr_choice_of(event));
}

// Choices may arrive meanwhile, since sending reads too.
static void run_peer(qr_relay *relay, unsigned idle_cycles) {
  size_t shown = 0;
  for (bool busy = true; busy || shown < relay->choices.count || idle_cycles--;) {
    qr_sim_ports ports = {.cycle = relay->cycle++, .live_ready = true};
    if (shown < relay->choices.count) {
      const qr_choice choice = relay->choices.items[shown++];
      ports.choice_valid = true;
      ports.choice_invalid = choice.invalid;
      ports.choice_target = choice.target;
      ports.choice_basis = choice.basis;
    }
    busy = relay->peer(relay->context, &ports);
    if (ports.live_valid) relay->silences = 0;
  }
  relay->choices.count = 0;
}

static qreact_status take_turn(void *context) {
  qr_relay *relay = context;
  if (++relay->silences > MOST_SILENCES) {
    return qr_fail(QREACT_ERROR_TIMEOUT, "the device is waiting for input");
  }
  run_peer(relay, relay->silences > SILENCES_UNTIL_QUIET ? relay->quiet_cycles : 0);
  const uint32_t drain = qr_command_word(QR_COMMAND_DRAIN, 0);
  uint32_t ignored;
  QR_TRY(qr_device_send(relay->device, &drain, 1));
  return qr_device_read(relay->device, QR_BLOCK_LIMITS, &ignored, 1);
}

void qr_relay_attach(qr_relay *relay) {
  qr_device_accompany(relay->device, (qr_companion){take_event, take_turn, relay});
}

void qr_relay_detach(qr_relay *relay) {
  if (relay->device) qr_device_accompany(relay->device, (qr_companion){0});
  free(relay->choices.items);
}
