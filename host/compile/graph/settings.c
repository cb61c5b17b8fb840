#include "host/compile/graph/settings.h"

#include <math.h>

#include "host/compile/graph/horizon.h"
#include "host/compile/graph/weights.h"

// A few bad qubits must not set the pace, so this share of the detectors may have lighter edges
// than the typical one.
enum { LIGHTER_PERCENT = 25 };

// How eagerly an engine grows, in percent of the typical edge. docs/decoder.md says what each
// trades.
enum { CONE_STEP = 100, REACH = 12, DELAY = 45, HOLE = 135 };

typedef struct manner {
  double least_density;               // events a detector
  unsigned least_degree;              // edges of the best-connected detector
  unsigned least_patch, least_layer;  // in detectors; an error model counts as one patch
  unsigned cone_start, slack, spread, rules;
} manner;

enum { HURRIED = QR_RULE_HASTE | QR_RULE_TOLERANCE };

// The first that a model reaches is taken.
static const manner MANNERS[] = {
    // Near a surface code's threshold little is gained by waiting. A repetition code is far from
    // its own.
    {0.12, 7, 0, 0, 170, 35, 20, HURRIED | QR_RULE_PULL},
    // A narrower cone would park more clusters than there are slots.
    {0.04, 0, 0, 400, 170, 35, 12, HURRIED},
    // The engine has no time to spare.
    {0.04, 0, 100, 0, 110, 45, 20, HURRIED | QR_RULE_PACE},
    // One large cluster would leave a backlog for many rounds.
    {0.04, 0, 70, 0, 100, 20, 20, HURRIED | QR_RULE_PACE},
    // Hints and partners that come a layer later matter most here.
    {0.04, 0, 0, 33, 100, 20, 20, HURRIED},
    // Narrow layers leave time to grow more exactly, which also makes the gaps truer.
    {0.04, 0, 0, 0, 100, 12, 20, QR_RULE_HASTE},
    // So many patches leave the engine little time.
    {0.01, 0, 33, 400, 140, 35, 12, HURRIED | QR_RULE_PULL},
    // Here a cluster that outgrows the deadline is far commoner than a mistake.
    {0.01, 0, 33, 0, 140, 20, 12, QR_RULE_HASTE},
    // Haste misjudges a few chains that are one fault short of ambiguous. Where faults are rare,
    // those would outnumber all other mistakes.
    {0, 0, 0, 0, 140, 12, 12, 0},
};

// A layer is usual with up to twice the events expected, and one more, and one for so many
// detectors.
enum { DETECTORS_AN_EVENT = 24, MOST_SCORE = (1 << QR_SCORE_BITS) - 1 };
static const double FALSE_BURSTS_A_LAYER = 1e-10;

// Weightless edges say nothing of the scale.
static unsigned typical_weight(const uint64_t *counts) {
  uint64_t total = 0, seen = 0;
  for (unsigned weight = 1; weight <= QR_MAX_WEIGHT; weight++) total += counts[weight];
  unsigned weight = 0;
  while (100 * seen < total * LIGHTER_PERCENT) seen += counts[++weight];
  return weight && weight < QR_ORDINARY_WEIGHT ? weight : QR_ORDINARY_WEIGHT;
}

static unsigned percent_of(unsigned whole, unsigned percent) {
  return (whole * percent + 50) / 100;
}

// Errors come at random, each with two events. The score then climbs by s with a chance below
// exp(-rate * s), where (expected / 2) (exp(2 rate) - 1) = usual * rate.
static double rare_climb(double expected, double usual) {
  double rate = 0.5;
  for (int i = 0; i < 20; i++) rate = log1p(2 * usual * rate / expected) / 2;
  return -log(FALSE_BURSTS_A_LAYER) / rate;
}

static void set_bursts(double events, double detectors, uint32_t *settings) {
  // A model that expects next to nothing is seldom meant that way.
  const double expected = fmax(events, 0.01 * detectors + 0.1);
  const double usual = ceil(2 * expected + 1 + detectors / DETECTORS_AN_EVENT);
  const double score = ceil(usual + rare_climb(expected, usual));
  settings[QR_ENGINE_USUAL_EVENTS] = score <= MOST_SCORE ? (uint32_t)usual : 0;
  settings[QR_ENGINE_BURST_SCORE] = score <= MOST_SCORE ? (uint32_t)score : 0;
}

// As many as leave nodes to spare for a large cluster.
static unsigned paced_layers(double events, unsigned nodes) {
  enum { NODES_AN_EVENT = 4 };
  return (unsigned)fmin(QR_PACED_LAYERS, nodes / (NODES_AN_EVENT * events));
}

// Growth crosses an edge in twice its weight.
void qr_choose_settings(const qr_census *census, unsigned nodes, qr_engine_image *image) {
  uint32_t *settings = image->settings;
  double events = 0;
  unsigned detectors = 0, width = 0;
  for (unsigned patch = 0; patch < 1 << QR_PATCH_BITS; patch++) {
    events += census->patches[patch].events;
    detectors += census->patches[patch].detectors;
    if (census->patches[patch].detectors > width) width = census->patches[patch].detectors;
  }
  const manner *own = MANNERS;
  while (events < own->least_density * detectors || census->degree < own->least_degree ||
         width < own->least_patch || detectors < own->least_layer)
    own++;

  const unsigned edge = typical_weight(census->lightest);
  const unsigned between = typical_weight(census->lightest_between);
  settings[QR_ENGINE_DOUBT] = census->observables;
  settings[QR_ENGINE_CONE_START] = percent_of(2 * between, own->cone_start);
  settings[QR_ENGINE_CONE_STEP] = percent_of(2 * between, CONE_STEP);
  settings[QR_ENGINE_SLACK] = percent_of(2 * edge, own->slack);
  settings[QR_ENGINE_REACH] = percent_of(2 * edge, REACH);
  settings[QR_ENGINE_SPREAD] = percent_of(edge, own->spread);
  settings[QR_ENGINE_DELAY] = percent_of(2 * edge, DELAY);
  settings[QR_ENGINE_HOLE_WEIGHT] = percent_of(edge, HOLE);
  settings[QR_ENGINE_RULES] = QR_RULE_FORESIGHT | QR_RULE_PROMPT | (own->rules & ~QR_RULE_PACE);
  image->paced_layers = own->rules & QR_RULE_PACE ? paced_layers(events, nodes) : 0;
  set_bursts(events, detectors, settings);
}
