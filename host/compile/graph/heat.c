#include "host/compile/graph/heat.h"

#include <math.h>
#include <stdbool.h>
#include <string.h>

#include "qreact_constants.h"

enum { LEVELS = 1 << QR_HEAT_BITS, WARM = LEVELS / 2, HOT = 3 * LEVELS / 4, MOST_STEP = 5 };

// A place cools by so much in the time that it usually takes to fire once.
static const double COOLING_AN_EVENT = 20;
// A surface code's detectors fire at about this rate at the threshold, so each two more edges of
// distance divide its mistakes by this over their own rate.
static const double THRESHOLD_RATE = 0.16;
// A hole that opens by chance shortens the code. The first bounds that chance times the rise in
// mistakes while it is open. The second bounds the chance itself, at the threshold: the more
// mistakes there are anyway, the less a leak adds.
static const double MOST_HARM = 0.3, MOST_CHANCE = 0.003;

static double chance_of(bool happens, double chance) {
  return happens ? chance : 1 - chance;
}

// The share of a healthy place's events that find it warm, as a Markov chain over its heat and
// whether it was misread in the last round. Half of them come from misreadings, in pairs.
static double chance_of_warmth(double event_rate, double cooling, double cools, unsigned step) {
  enum { LAYERS = 200 };
  double now[2][LEVELS] = {{1}}, warm = 0;
  for (unsigned layer = 0; layer < LAYERS; layer++) {
    double next[2][LEVELS] = {{0}};
    warm = 0;
    for (unsigned state = 0; state < 2 * LEVELS; state++) {
      for (unsigned draw = 0; draw < 8; draw++) {
        const unsigned misread = draw & 1, other = draw >> 1 & 1, cooled = draw >> 2;
        const unsigned fires = state / LEVELS ^ misread ^ other, before = state % LEVELS;
        const unsigned heat = before + (before < HOT ? fires * step : 0);
        const double chance = now[state / LEVELS][before] * chance_of(misread, event_rate / 4) *
                              chance_of(other, event_rate / 2) *
                              chance_of(cooled, fmin(1, cools + fires * cooling));
        next[misread][heat - (cooled && heat)] += chance;
        if (fires && heat >= WARM) warm += chance;
      }
    }
    memcpy(now, next, sizeof now);
  }
  return warm / event_rate;
}

void qr_choose_heat(double event_rate, unsigned detectors, unsigned depth, uint32_t *settings) {
  settings[QR_ENGINE_HEAT_STEP] = settings[QR_ENGINE_COOLING] = 0;
  if (!depth || event_rate <= 0 || event_rate >= THRESHOLD_RATE) return;
  const double cooling = fmin(1, COOLING_AN_EVENT / detectors);
  const double cools = fmin(1, cooling * detectors * event_rate);
  const double margin = THRESHOLD_RATE / event_rate, cost = pow(margin, depth / 2.0 - 1);
  // A leak fires in every other layer, and must outrun the cooling that it adds to.
  for (unsigned step = MOST_STEP; step / 2.0 > 1.2 * fmin(1, cools + cooling / 2); step--) {
    const double chance = chance_of_warmth(event_rate, cooling, cools, step);
    if (chance > MOST_CHANCE * margin || chance * cost > MOST_HARM) continue;
    settings[QR_ENGINE_HEAT_STEP] = step;
    settings[QR_ENGINE_COOLING] = (uint32_t)lround(ldexp(cooling, QR_COOLING_BITS));
    return;
  }
}
