// The unrolled errors lie end to end on a line, each as long as its hazard -ln(1 - p). A hop of
// exponential length from the end of one error lands in the next one that happens.
#include "host/dem/sampler.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "driver/failure.h"
#include "driver/random.h"
#include "host/dem/dem.h"

// Longer than any hop, which is at most 53 ln 2.
#define CERTAIN_HAZARD 40.0
#define MAX_ERRORS_A_SHOT 1e9

typedef struct block_hazards {
  double *starts;  // of each error, then the end of the last
  double total;    // of one iteration, inner blocks included
} block_hazards;

struct qr_sampler {
  const qreact_dem *dem;
  uint64_t random;
  double hop;  // what is left of it
  uint8_t *detections;
  uint64_t observables;
  size_t block_count;
  block_hazards blocks[];
};

static double draw_hop(qr_sampler *sampler) {
  return -log(1 - qr_random_fraction(&sampler->random));
}

static qreact_status measure_block(qr_sampler *sampler, size_t index) {
  const qr_dem_block *block = &sampler->dem->blocks.items[index];
  block_hazards *hazards = &sampler->blocks[index];
  hazards->starts = calloc(block->errors.count + 1, sizeof *hazards->starts);
  if (!hazards->starts) return qr_out_of_memory();
  for (size_t i = 0; i < block->errors.count; i++) {
    hazards->total += fmin(CERTAIN_HAZARD, -log1p(-block->errors.items[i].probability));
    hazards->starts[i + 1] = hazards->total;
  }
  for (size_t i = 0; i < block->repeats.count; i++) {
    const qr_dem_repeat *repeat = &block->repeats.items[i];
    hazards->total += (double)repeat->count * sampler->blocks[repeat->block].total;
  }
  if (hazards->total <= MAX_ERRORS_A_SHOT) return QREACT_OK;
  return qr_fail(QREACT_ERROR_LIMIT, "%s: a shot would exceed the limit of %.0e errors",
                 sampler->dem->text.name, MAX_ERRORS_A_SHOT);
}

qreact_status qr_sampler_create(const qreact_dem *dem, uint64_t seed, qr_sampler **sampler) {
  qr_sampler *created = calloc(1, sizeof *created + dem->blocks.count * sizeof *created->blocks);
  *sampler = NULL;
  if (!created) return qr_out_of_memory();
  created->dem = dem;
  created->block_count = dem->blocks.count;
  created->random = qr_random(&seed);
  for (size_t i = dem->blocks.count; i--;) {
    const qreact_status status = measure_block(created, i);
    if (status != QREACT_OK) {
      qr_sampler_free(created);
      return status;
    }
  }
  *sampler = created;
  return QREACT_OK;
}

static void cross_errors(qr_sampler *sampler, uint32_t index, uint64_t start) {
  const qr_dem_block *block = &sampler->dem->blocks.items[index];
  const double *starts = sampler->blocks[index].starts;
  const size_t count = block->errors.count;
  double landing = sampler->hop;
  for (size_t low = 0; landing < starts[count]; landing = starts[++low] + draw_hop(sampler)) {
    for (size_t span = count - low; span > 1; span -= span / 2) {
      if (starts[low + span / 2] <= landing) low += span / 2;
    }
    qr_dem_apply(sampler->dem, &block->errors.items[low], start, sampler->detections,
                 &sampler->observables);
  }
  sampler->hop = landing - starts[count];
}

static void cross_block(qr_sampler *sampler, uint32_t index, uint64_t start) {
  cross_errors(sampler, index, start);
  const qr_dem_block *block = &sampler->dem->blocks.items[index];
  for (size_t i = 0; i < block->repeats.count; i++) {
    const qr_dem_repeat *repeat = &block->repeats.items[i];
    const double hazard = sampler->blocks[repeat->block].total;
    const uint64_t shift = sampler->dem->blocks.items[repeat->block].shift.detector;
    for (uint64_t k = 0; hazard > 0 && k < repeat->count; k++) {
      const double quiet = fmin(floor(sampler->hop / hazard), (double)(repeat->count - k));
      sampler->hop = fmax(0, sampler->hop - quiet * hazard);
      k += (uint64_t)quiet;
      if (k == repeat->count) break;
      cross_block(sampler, repeat->block, start + repeat->start.detector + k * shift);
    }
  }
}

void qr_sampler_draw(qr_sampler *sampler, uint8_t *detections, uint64_t *observables) {
  const size_t size = (qreact_dem_detectors(sampler->dem) + 7) / 8;
  if (size) memset(detections, 0, size);
  sampler->detections = detections;
  sampler->observables = 0;
  sampler->hop = draw_hop(sampler);
  cross_block(sampler, 0, 0);
  *observables = sampler->observables;
}

void qr_sampler_free(qr_sampler *sampler) {
  if (!sampler) return;
  for (size_t i = 0; i < sampler->block_count; i++) free(sampler->blocks[i].starts);
  free(sampler);
}
