#include "host/noise/memory_noise.h"

#include <stdlib.h>
#include <string.h>

#include "driver/failure.h"
#include "host/decoder/stream.h"
#include "host/dem/sampler.h"
#include "host/noise/surface_code.h"

#define NOISELESS_WEIGHTS 0.001

struct qr_memory_noise {
  qreact_dem *dem;
  qr_sampler *sampler;  // NULL without noise
  qr_schedule schedule;
  uint8_t *detections;
  size_t shot_bytes;

  // Where the next word is.
  uint64_t layer, first_detector;
  unsigned word;
  uint32_t words[QR_MAX_LAYER_WORDS];
};

static qreact_status prepare(qr_memory_noise *memory, unsigned distance, double probability,
                             uint64_t seed) {
  QR_TRY(qr_surface_code_model(distance, probability > 0 ? probability : NOISELESS_WEIGHTS,
                               &memory->dem));
  memory->shot_bytes = (qreact_dem_detectors(memory->dem) + 7) / 8;
  memory->detections = calloc(memory->shot_bytes, 1);
  if (!memory->detections) return qr_out_of_memory();
  return probability > 0 ? qr_sampler_create(memory->dem, seed, &memory->sampler) : QREACT_OK;
}

qreact_status qr_memory_noise_create(unsigned distance, double probability, uint64_t seed,
                                     qr_memory_noise **memory) {
  *memory = calloc(1, sizeof **memory);
  if (!*memory) return qr_out_of_memory();
  const qreact_status status = prepare(*memory, distance, probability, seed);
  if (status != QREACT_OK) {
    qr_memory_noise_free(*memory);
    *memory = NULL;
  }
  return status;
}

const qreact_dem *qr_memory_noise_model(const qr_memory_noise *memory) {
  return memory->dem;
}

// A delivery carries no outcome, so it is the closing layer alone, with no events.
static uint8_t draw(void *context, const qreact_step *step, unsigned basis) {
  (void)basis;
  qr_memory_noise *memory = context;
  uint64_t flips = 0;
  if (step && memory->sampler) {
    qr_sampler_draw(memory->sampler, memory->detections, &flips);
  } else {
    memset(memory->detections, 0, memory->shot_bytes);
  }
  memory->layer = step ? 0 : memory->schedule.shot_layers - 1;
  memory->first_detector = memory->word = 0;
  return (uint8_t)flips;
}

static qr_noisy_word next(void *context) {
  qr_memory_noise *memory = context;
  const qr_layer *layer = qr_schedule_layer(&memory->schedule, memory->layer);
  if (!memory->word) {
    qr_layer_gather(&memory->schedule, layer, memory->detections, memory->first_detector,
                    memory->words);
  }
  qr_noisy_word word = {.events = memory->words[memory->word]};
  unsigned place = memory->word++;
  while (place >= layer->parts[word.engine].words) place -= layer->parts[word.engine++].words;
  const qr_layer_part *part = &layer->parts[word.engine];
  word.row = part->row + place * QR_WORD_BITS;
  word.ends_layer = place + 1 == part->words;
  word.closes = word.ends_layer && part->closes;
  word.ends_round = memory->word == layer->words;
  if (word.ends_round) {
    memory->word = 0;
    memory->first_detector += layer->detectors;
    word.ends_outcome = ++memory->layer == memory->schedule.shot_layers;
  }
  return word;
}

qreact_status qr_memory_noise_load(qr_memory_noise *memory, qreact_device *device,
                                   qr_noise *noise) {
  qr_schedule schedule;
  QR_TRY(qr_schedule_compile(memory->dem, qr_device_limits(device), &schedule, 1));
  memory->schedule = schedule;
  *noise = (qr_noise){draw, next, memory, qreact_dem_observables(memory->dem)};
  return qr_load_schedule(device, &memory->schedule);
}

void qr_memory_noise_free(qr_memory_noise *memory) {
  if (!memory) return;
  qr_schedule_free(&memory->schedule);
  qr_sampler_free(memory->sampler);
  qreact_dem_free(memory->dem);
  free(memory->detections);
  free(memory);
}
