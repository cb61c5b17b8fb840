#include "host/compile/dem/stripes.h"

#include <math.h>
#include <stdlib.h>

#include "base/failure.h"

enum { SIDES = 2, MOST_STRIPES = (1 << QR_STRIPE_BITS) - 1, LONGEST = (1 << QR_LENGTH_BITS) - 1 };

// Patches on one engine share a span, and may be this much wider than the narrowest.
static const double MOST_WIDENING = 1.25;
// Two clusters that do not touch may still be links of one chain, at a cost in edges: so much in a
// layer of this many detectors, and so much more in one e times as wide.
static const double UNSEEN_LINK = 1.5, USUAL_WIDTH = 24, UNSEEN_LINK_A_FOLD = 0.4;

// The shortest way within a layer, so that layers that are alike get the same stripes.
typedef struct way {
  uint32_t hops, weight;  // 0 hops if there is none
} way;

typedef struct place {
  bool seen;
  uint64_t flips;  // on the way from the first detector of its graph
  way ways[SIDES];
} place;

typedef struct engine_census {
  bool unfit;
  unsigned fewest_hops, most_hops;  // from side to side, in the narrowest and widest graph
  double weight, hops, detectors;   // summed over the ways across
} engine_census;

typedef struct search {
  const qr_layout *layout;
  place *places;
  uint32_t *members, *queue;  // of the graph in hand
  size_t member_count;
} search;

typedef struct edge_range {
  const uint32_t *first, *end;
} edge_range;

static edge_range edges_at(const qr_layout *layout, uint32_t detector) {
  const size_t *starts = &layout->adjacency.starts[detector];
  return (edge_range){&layout->adjacency.edges[starts[0]], &layout->adjacency.edges[starts[1]]};
}

// Collects a connected graph. Its sides differ in the observables that a way to them flips. Returns
// how many it has, or more than two if it has a loop that flips any.
static unsigned find_sides(search *self, uint32_t first, uint64_t sides[SIDES]) {
  const qr_layout *layout = self->layout;
  unsigned count = 0;
  self->places[first].seen = true;
  self->members[0] = first;
  self->member_count = 1;
  for (size_t next = 0; next < self->member_count; next++) {
    const uint32_t here = self->members[next];
    for (edge_range edges = edges_at(layout, here); edges.first < edges.end; edges.first++) {
      if (layout->weights[*edges.first] == QR_DROPPED) continue;
      const qr_edge *edge = &layout->matching->edges[*edges.first];
      const uint64_t flips = self->places[here].flips ^ edge->observables;
      const uint32_t there = qr_far_end(edge, here);
      if (there == QR_BOUNDARY) {
        if ((count > 0 && flips == sides[0]) || (count > 1 && flips == sides[1])) continue;
        if (count < SIDES) sides[count] = flips;
        count++;
      } else if (!self->places[there].seen) {
        self->places[there] = (place){.seen = true, .flips = flips};
        self->members[self->member_count++] = there;
      } else if (self->places[there].flips != flips) {
        count = SIDES + 1;
      }
    }
  }
  return count;
}

static size_t offer_way(search *self, size_t queued, uint32_t detector, unsigned side, way offer) {
  way *own = &self->places[detector].ways[side];
  if (!own->hops) self->queue[queued++] = detector;
  if (!own->hops || (offer.hops == own->hops && offer.weight < own->weight)) *own = offer;
  return queued;
}

static void find_ways(search *self, unsigned side, uint64_t flips) {
  const qr_layout *layout = self->layout;
  size_t queued = 0;
  for (size_t i = 0; i < self->member_count; i++) {
    const uint32_t here = self->members[i];
    for (edge_range edges = edges_at(layout, here); edges.first < edges.end; edges.first++) {
      const qr_edge *edge = &layout->matching->edges[*edges.first];
      if (edge->to == QR_BOUNDARY && layout->weights[*edges.first] != QR_DROPPED &&
          (self->places[here].flips ^ edge->observables) == flips)
        queued = offer_way(self, queued, here, side, (way){1, layout->weights[*edges.first]});
    }
  }
  for (size_t next = 0; next < queued; next++) {
    const uint32_t here = self->queue[next];
    const way so_far = self->places[here].ways[side];
    for (edge_range edges = edges_at(layout, here); edges.first < edges.end; edges.first++) {
      const uint8_t weight = layout->weights[*edges.first];
      const uint32_t there = qr_far_end(&layout->matching->edges[*edges.first], here);
      if (weight != QR_DROPPED && there != QR_BOUNDARY &&
          layout->layer_of[there] == layout->layer_of[here])
        queued =
            offer_way(self, queued, there, side, (way){so_far.hops + 1, so_far.weight + weight});
    }
  }
}

static unsigned hops_across(const place *own) {
  return own->ways[0].hops && own->ways[1].hops ? own->ways[0].hops + own->ways[1].hops : 0;
}

// A graph that most of its layers do not cross has no stripes to speak of.
static void take_census(const search *self, engine_census *census) {
  size_t crossed = 0, hops = 0;
  for (size_t i = 0; i < self->member_count; i++) {
    const place *own = &self->places[self->members[i]];
    if (!hops_across(own)) continue;
    crossed++;
    hops += hops_across(own);
    census->weight += own->ways[0].weight + own->ways[1].weight;
  }
  census->unfit |= 2 * crossed <= self->member_count;
  if (!crossed) return;
  census->hops += (double)hops;
  census->detectors += (double)crossed;
  const unsigned mean = (unsigned)((hops + crossed / 2) / crossed);
  if (!census->fewest_hops || mean < census->fewest_hops) census->fewest_hops = mean;
  if (mean > census->most_hops) census->most_hops = mean;
}

static void survey_graphs(search *self, engine_census *censuses) {
  for (uint32_t first = 0; first < self->layout->matching->detectors; first++) {
    if (self->places[first].seen) continue;
    uint64_t sides[SIDES] = {0};
    const unsigned count = find_sides(self, first, sides);
    engine_census *census = &censuses[self->layout->engine_of[first]];
    census->unfit |= count > SIDES;
    if (count != SIDES) continue;
    for (unsigned side = 0; side < SIDES; side++) find_ways(self, side, sides[side]);
    take_census(self, census);
  }
}

static unsigned count_stripes(const engine_census *census) {
  return census->fewest_hops - 1 < MOST_STRIPES ? census->fewest_hops - 1 : MOST_STRIPES;
}

// Growth crosses an edge in twice its weight.
static uint32_t fields_of(const engine_census *census, unsigned widest_words) {
  if (census->unfit || !census->detectors ||
      census->most_hops > MOST_WIDENING * census->fewest_hops)
    return 0;
  const double time = 2 * census->weight / census->detectors;
  const double span = ldexp(time, -QR_LENGTH_SHIFT), stride = time / (count_stripes(census) + 1);
  if (span < 1 || span > LONGEST || stride > LONGEST) return 0;
  const double edge = span * census->detectors / census->hops;
  const double folds = log(fmax(1, 0.75 * widest_words * QR_WORD_BITS / USUAL_WIDTH));
  const double lead = fmax(0, span - edge * (UNSEEN_LINK + UNSEEN_LINK_A_FOLD * folds));
  return (uint32_t)lround(span) << QR_DOUBT_SPAN_LSB |
         (uint32_t)lround(stride) << QR_DOUBT_STRIDE_LSB |
         (uint32_t)lround(lead) << QR_DOUBT_LEAD_LSB;
}

static uint8_t stripe_of(const place *own, unsigned stripes) {
  const unsigned across = hops_across(own);
  if (!across) return 0;
  const unsigned stripe = (own->ways[0].hops * (stripes + 1) + across / 2) / across;
  return (uint8_t)(stripe < 1 ? 1 : stripe > stripes ? stripes : stripe);
}

qreact_status qr_find_stripes(const qr_layout *layout, uint8_t *stripes, uint32_t *fields) {
  const size_t detectors = layout->matching->detectors;
  search self = {layout, calloc(detectors + 1, sizeof *self.places),
                 calloc(detectors + 1, sizeof *self.members),
                 calloc(detectors + 1, sizeof *self.queue), 0};
  const bool allocated = self.places && self.members && self.queue;
  if (allocated) {
    engine_census censuses[QR_MAX_ENGINES] = {0};
    survey_graphs(&self, censuses);
    for (unsigned engine = 0; engine < QR_MAX_ENGINES; engine++)
      fields[engine] = fields_of(&censuses[engine], layout->engines[engine].widest);
    for (size_t detector = 0; detector < detectors; detector++) {
      const unsigned engine = layout->engine_of[detector];
      stripes[detector] =
          fields[engine] ? stripe_of(&self.places[detector], count_stripes(&censuses[engine])) : 0;
    }
  }
  free(self.places);
  free(self.members);
  free(self.queue);
  return allocated ? QREACT_OK : qr_out_of_memory();
}
