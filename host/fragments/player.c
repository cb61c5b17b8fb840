#include "host/fragments/player.h"

#include <string.h>

#include "driver/failure.h"
#include "driver/link.h"
#include "driver/random.h"
#include "host/fragments/sampler.h"
#include "host/model/interpreter.h"

typedef struct player {
  qr_play_options options;
  qr_interpreter model;
  uint64_t unanswered;
} player;

static qreact_status take_event(void *context, const qr_event *event) {
  player *self = context;
  QR_TRY(qr_refuse_loss(event));
  if (event->kind != QR_EVENT_OUTCOME) return QREACT_OK;
  self->unanswered--;
  return self->options.handler(self->options.context, qr_outcome_of(event));
}

static qreact_status load_model(qr_interpreter *model, const qr_fragment_graph *graph) {
  QR_TRY(qr_interpreter_create(&graph->limits, model));
  for (unsigned engine = 0; engine < graph->limits.engines; engine++) {
    const qr_engine_image *image = &graph->engines[engine];
    uint32_t write[1 + QR_ROW_STRIDE] = {qr_register_command(
        QR_COMMAND_WRITE, QR_BLOCK_ENGINES + engine * QR_ENGINE_STRIDE, QR_ENGINE_REGISTERS)};
    memcpy(write + 1, image->settings, sizeof image->settings);
    qr_interpreter_run(model, write, 1 + QR_ENGINE_REGISTERS);
    for (unsigned row = 0; row < image->rows; row++) {
      const uint32_t address = QR_BLOCK_ROWS + (engine * graph->limits.rows + row) * QR_ROW_STRIDE;
      write[0] = qr_register_command(QR_COMMAND_WRITE, address, QR_ROW_STRIDE);
      memcpy(write + 1, &image->edges[(size_t)row * QR_ROW_STRIDE], QR_ROW_STRIDE * sizeof *write);
      qr_interpreter_run(model, write, 1 + QR_ROW_STRIDE);
    }
  }
  return QREACT_OK;
}

static qreact_status send_share(player *self, const qr_sampled_share *sampled) {
  const qr_share *share = &sampled->share;
  const qr_answer answer = sampled->answer;
  uint32_t commands[3 + QR_MAX_COLUMN_WORDS];
  size_t count = 0;
  if (share->request.opens || share->request.asks || share->request.seals) {
    commands[count++] = qr_request_command(share->request);
  }
  if (answer.observables) {
    commands[count++] = qr_outcome_command((qr_readout){sampled->flips, answer.tag, false});
  }
  commands[count++] = qr_layer_command(share->engine, share->row, sampled->words, false) |
                      qr_layer_patch(sampled->patch, !share->ends_layer);
  memcpy(&commands[count], sampled->events, sampled->words * sizeof *commands);
  count += sampled->words;

  if (self->options.device) {
    self->unanswered += answer.observables != 0;
    return qr_device_send(self->options.device, commands, count);
  }
  qr_interpreter_run(&self->model, commands, count);
  if (!answer.observables) return QREACT_OK;
  const qr_correction outcome = self->model.outcome;
  return self->options.handler(self->options.context,
                               (qr_outcome){outcome.observables, answer.tag, outcome.flags, 0});
}

static qreact_status play(player *self, const qr_fragment_graph *graph, qr_conductor *conductor) {
  qreact_device *device = self->options.device;
  qr_fragment_sampler sampler = {.graph = graph, .random = ~conductor->options.seed};
  const uint32_t round = qr_round_command(self->options.period);
  QR_TRY(device ? qr_fragment_graph_load(graph, device) : load_model(&self->model, graph));
  while (true) {
    QR_TRY(qr_conductor_advance(conductor));
    if (qr_conductor_is_finished(conductor)) break;
    qr_sample_round(&sampler, conductor);
    if (device) QR_TRY(qr_device_send(device, &round, 1));
    for (unsigned i = 0; i < sampler.count; i++) QR_TRY(send_share(self, &sampler.shares[i]));
    for (unsigned patch = 0; patch < graph->file->patch_count; patch++) {
      const qr_turn *turn = qr_conductor_awaited(conductor, patch);
      if (turn) qr_conductor_choose(conductor, patch, turn->bases[qr_random(&sampler.random) % 2]);
    }
  }
  while (self->unanswered) QR_TRY(qr_device_wait(device));
  return QREACT_OK;
}

qreact_status qr_play(const qr_fragment_graph *graph, qr_conductor *conductor,
                      qr_play_options options) {
  player self = {.options = options};
  if (options.device) qr_device_on_event(options.device, take_event, &self);
  const qreact_status status = play(&self, graph, conductor);
  if (options.device) qr_device_on_event(options.device, NULL, NULL);
  qr_interpreter_free(&self.model);
  return status;
}
