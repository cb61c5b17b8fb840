#include "sim/processor/sender.h"

#include "driver/device.h"
#include "driver/failure.h"
#include "driver/random.h"

static bool begin_outcome(qr_sender *sender) {
  const qr_noise *noise = &sender->noise;
  if (sender->y_states < sender->options->y_stock) {
    sender->y_states++;
    sender->readout = (qr_readout){noise->draw(noise->context, NULL, 0), QR_STOCK_TAG, true};
    return true;
  }
  if (!sender->waiting.count) return false;
  const size_t index =
      sender->options->shuffles ? qr_random(&sender->random) % sender->waiting.count : 0;
  qr_true_outcome *outcome = &sender->waiting.items[index];
  const uint8_t flips = noise->draw(noise->context, &outcome->step, outcome->basis);
  sender->readout = (qr_readout){outcome->bits ^ flips, (uint8_t)outcome->step.tag, true};
  memmove(outcome, outcome + 1, (--sender->waiting.count - index) * sizeof *outcome);
  return true;
}

// What goes in, as commands. A board is sent them. A simulated device has had the same at its
// port, so there they only go to a recording.
static qreact_status pass_on(const qr_sender *sender, const uint32_t *commands, size_t count) {
  return (qr_is_sim(sender->device) ? qr_device_note : qr_device_send)(sender->device, commands,
                                                                       count);
}

static qreact_status begin_round(qr_sender *sender, uint64_t cycle) {
  const uint64_t period = cycle - sender->round_began;
  const uint32_t command = qr_round_command(period < QR_MAX_ROUND_PERIOD ? (unsigned)period : 0);
  sender->round_began = cycle;
  return pass_on(sender, &command, 1);
}

static qreact_status note_word(const qr_sender *sender, const qr_sim_syndrome *word) {
  const uint32_t request = qr_request_command(word->request);
  if (request != qr_request_command((qr_request){0})) {
    QR_TRY(pass_on(sender, &request, 1));
  }
  const uint32_t commands[] = {qr_outcome_command(word->readout),
                               qr_layer_command(word->engine, word->row, 1, word->closes) |
                                   qr_layer_patch(word->patch, !word->ends_layer),
                               word->events};
  return pass_on(sender, commands + !word->ends_readout, 2 + word->ends_readout);
}

qreact_status qr_sender_cycle(qr_sender *sender, qr_sim_ports *ports, bool *busy) {
  *busy = ports->cycle < sender->next_round;
  if (*busy) return QREACT_OK;
  if (!sender->has_word) {
    if (!sender->sending && !begin_outcome(sender)) return QREACT_OK;
    if (!sender->sending || sender->word.ends_round) QR_TRY(begin_round(sender, ports->cycle));
    sender->word = sender->noise.next(sender->noise.context);
    sender->sending = sender->has_word = true;
  }
  const qr_noisy_word *word = &sender->word;
  ports->live_valid = true;
  ports->live = (qr_sim_syndrome){.events = sender->options->hides_syndromes ? 0 : word->events,
                                  .row = word->row,
                                  .engine = word->engine,
                                  .ends_layer = word->ends_layer,
                                  .closes = word->closes,
                                  .ends_readout = word->ends_outcome,
                                  .patch = word->patch,
                                  .request = word->request};
  if (word->ends_outcome) ports->live.readout = sender->readout;
  if (!ports->live_ready) return QREACT_OK;
  *busy = true;
  sender->has_word = false;
  sender->sending = !word->ends_outcome;
  if (word->ends_round) sender->next_round = sender->round_began + sender->options->round_cycles;
  return note_word(sender, &ports->live);
}
