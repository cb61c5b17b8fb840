#include "host/cli/link_bench.h"

#include <stdlib.h>
#include <string.h>

#include "driver/failure.h"
#include "driver/link.h"
#include "host/circuit/sample.h"
#include "host/cli/progress.h"
#include "host/detectors/live.h"
#include "host/program/reaction_probe.h"
#include "host/shots/format.h"
#include "sim/partner.h"

// Simulated time passes only while the host waits, so this many packets ahead never run dry.
enum { PACKETS_AHEAD = 4096 };

typedef struct flight {
  qr_paced_shot shot;
  uint64_t began, last_word;
  qr_link_command command;
} flight;

struct qr_link_bench {
  qr_link_bench_setup setup;
  qr_plan plan;
  qr_partner partner;
  qr_counters counters;

  flight *flights;  // a ring, as are the next two
  uint8_t *inputs, *detections;
  size_t capacity, input_size, shot_size;
  uint64_t queued, sent, commanded, decoded, chosen;  // shots

  size_t next_packet;
  uint64_t round_due, round_began, late_rounds;
  bool amid_round;
};

// A round is the packets up to one that completes a layer, back to back.
static void send_packet(qr_link_bench *bench, uint64_t cycle) {
  if (!bench->amid_round) {
    if (cycle < bench->round_due) return;
    bench->late_rounds += bench->round_due && cycle > bench->round_due;
    bench->round_began = cycle;
    bench->round_due = cycle + bench->setup.period;
  }
  const size_t index = bench->sent % bench->capacity;
  const qr_planned_packet *planned = &bench->plan.packets.items[bench->next_packet++];
  const qr_packet packet =
      qr_packet_of(bench->inputs + index * bench->input_size, planned->first, planned->bits);
  qr_partner_send(&bench->partner, &packet);
  bench->amid_round = !planned->ends_layer;
  if (bench->next_packet < bench->plan.packets.count) return;
  bench->flights[index].began = bench->round_began;
  bench->next_packet = 0;
  bench->sent++;
}

static bool play(void *context, qr_sim_ports *ports) {
  qr_link_bench *bench = context;
  qr_stopwatch_watch(bench->setup.stopwatch, ports);
  const bool has_more = ports->armed && bench->sent < bench->queued;
  if (has_more && qr_partner_is_idle(&bench->partner)) send_packet(bench, ports->cycle);
  qr_link_command command;
  const bool has_command = qr_partner_step(&bench->partner, ports, &command);
  flight *latest = &bench->flights[(bench->sent - 1) % bench->capacity];
  if (ports->packet_frame && latest->began == bench->round_began) {
    latest->last_word = ports->cycle + 1;  // the frame falls for a packet's last word
  }
  if (has_command && bench->commanded < bench->sent) {
    flight *answered = &bench->flights[bench->commanded++ % bench->capacity];
    answered->command = command;
    qr_histogram_add(bench->setup.pin_to_pin, (uint32_t)(ports->cycle - answered->began));
    qr_histogram_add(bench->setup.on_wires,
                     (uint32_t)(answered->last_word - answered->began) + QR_CHOICE_BYTES - 1);
  }
  return has_more;
}

static qreact_status take_choice(qr_link_bench *bench, qr_choice choice) {
  flight *next = &bench->flights[bench->chosen % bench->capacity];
  const qr_link_command *command = &next->command;
  if (bench->chosen == bench->commanded || bench->chosen == bench->decoded || command->damaged ||
      choice.target != bench->chosen++ % QR_REACTION_PROBE_TAGS ||
      command->target != choice.target || command->basis != choice.basis ||
      command->invalid != choice.invalid) {
    return qr_fail(QREACT_ERROR_PROTOCOL, "the device's log disagrees with its pins");
  }
  next->shot.choice = choice;
  return bench->setup.handler(bench->setup.context, &next->shot);
}

static qreact_status take_event(void *context, const qr_event *event) {
  qr_link_bench *bench = context;
  qr_counters_take(&bench->counters, event);
  if (event->kind == QR_EVENT_CHOICE) return take_choice(bench, qr_choice_of(event));
  if (event->kind != QR_EVENT_OUTCOME) return qr_refuse_loss(event);
  qr_paced_shot *shot = &bench->flights[bench->decoded++ % bench->capacity].shot;
  shot->outcome = qr_outcome_of(event);
  shot->prediction = shot->outcome.bits ^ shot->raw;
  return QREACT_OK;
}

qreact_status qr_link_bench_begin(qr_link_bench_setup setup, qr_link_bench **begun) {
  qr_link_bench *bench = *begun = calloc(1, sizeof *bench);
  if (!bench) return qr_out_of_memory();
  bench->setup = setup;
  QR_TRY(qr_live_compile(setup.circuit, setup.schedule, &bench->plan));
  bench->capacity = PACKETS_AHEAD / bench->plan.packets.count + 3;
  bench->input_size = qr_b8_size(setup.circuit->inputs);
  bench->shot_size = qr_b8_size(setup.circuit->detectors);
  bench->flights = calloc(bench->capacity, sizeof *bench->flights);
  bench->inputs = calloc(bench->capacity, bench->input_size);
  bench->detections = calloc(bench->capacity, bench->shot_size + 1);
  if (!bench->flights || !bench->inputs || !bench->detections) return qr_out_of_memory();
  QR_TRY(qr_live_arm(setup.device, setup.schedule, &bench->plan, QR_NO_DEADLINE, false));
  qr_device_on_event(setup.device, take_event, bench);
  qr_sim_attach(setup.device, play, bench);
  return QREACT_OK;
}

// `flips` are the true ones, which only the handler sees. NULL takes them as measured.
static qreact_status send_shot(qr_link_bench *bench, const uint8_t *inputs, const uint64_t *flips) {
  const qr_link_bench_setup *setup = &bench->setup;
  while (bench->queued - bench->chosen == bench->capacity) QR_TRY(qr_device_wait(setup->device));
  for (uint64_t round = 0; round < setup->schedule->shot_layers; round++) {
    QR_TRY(qr_counters_poll(&bench->counters, setup->device));
  }
  const size_t index = bench->queued++ % bench->capacity;
  uint8_t *detections = bench->detections + index * bench->shot_size;
  memcpy(bench->inputs + index * bench->input_size, inputs, bench->input_size);
  const uint64_t measured = qr_circuit_convert(setup->circuit, inputs, detections);
  bench->flights[index].shot = (qr_paced_shot){
      .detections = detections, .flips = flips ? *flips : measured, .raw = (uint8_t)measured};
  return QREACT_OK;
}

qreact_status qr_link_bench_sample(qr_link_bench *bench, const qr_text *circuit, uint64_t shots,
                                   uint64_t seed) {
  qr_circuit_sampler sampler = {
      .text = circuit, .circuit = bench->setup.circuit, .seed = seed, .wanted = shots};
  uint8_t *inputs = malloc(bench->input_size);
  qreact_status status = inputs ? QREACT_OK : qr_out_of_memory();
  for (uint64_t shot = 0; shot < shots && status == QREACT_OK; shot++) {
    status = qr_circuit_sample(&sampler, inputs);
    if (status == QREACT_OK) status = send_shot(bench, inputs, NULL);
    qr_progress(shot, "shots", (double)shot / (double)shots);
  }
  qr_circuit_sampler_free(&sampler);
  free(inputs);
  return status;
}

qreact_status qr_link_bench_read(qr_link_bench *bench, qr_input *input, uint64_t shots) {
  do {
    QR_TRY(qr_input_next(input));
    for (size_t shot = 0; shot < input->count && bench->queued < shots; shot++) {
      const uint8_t *inputs = input->measurements->inputs + shot * bench->input_size;
      QR_TRY(send_shot(bench, inputs, &input->flips[shot]));
    }
    qr_input_show_progress(input);
  } while (input->count && bench->queued < shots);
  return QREACT_OK;
}

const qr_counters *qr_link_bench_counters(const qr_link_bench *bench) {
  return &bench->counters;
}

qreact_status qr_link_bench_finish(qr_link_bench *bench) {
  while (bench->chosen < bench->queued) QR_TRY(qr_device_wait(bench->setup.device));
  QR_TRY(qr_counters_finish(&bench->counters, bench->setup.device));
  bench->counters.totals[QR_HEALTH_LATE_ROUNDS] = bench->late_rounds;
  return QREACT_OK;
}

void qr_link_bench_free(qr_link_bench *bench) {
  if (!bench) return;
  qr_device_on_event(bench->setup.device, NULL, NULL);
  qr_sim_attach(bench->setup.device, NULL, NULL);
  qr_plan_free(&bench->plan);
  free(bench->flights);
  free(bench->inputs);
  free(bench->detections);
  free(bench);
}
