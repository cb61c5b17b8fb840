#include "host/compile/graph/hints.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/failure.h"
#include "host/compile/graph/hint_tables.h"
#include "host/compile/graph/rows.h"
#include "host/compile/graph/weights.h"

enum {
  BUDGET = 88,      // with the round's words and the hinter's latency, within a microsecond
  STRENGTHS = 256,  // four to each halving of an error's chance
};

// Two neighbours that fire need not be one error's, and the hint may come on the wrong edge's
// behalf. So it is worth this much of the conditional probability.
static const double EDGE_GAIN = 0.3;

// Ways to word the hints, of which the one that keeps the most is taken. Plain hints have one level
// and a fixed order, and so are alike even where every edge has a weight of its own.
static const struct {
  double kept;  // the share of the correlations, strongest first
  bool plain;
} ATTEMPTS[] = {{1, false}, {0.8, false}, {1, true}, {0.5, false}, {0.5, true}, {0.1, true}};
enum { ATTEMPT_COUNT = sizeof ATTEMPTS / sizeof *ATTEMPTS };
static const double PLAIN_WORTH = 0.85, RARE_WORTH = 0.1;

typedef struct compiler {
  qr_graph *graph;
  qr_correlation_source *source;
  const void *context;

  bool surveys, plain;
  unsigned weakest;
  uint64_t strengths[STRENGTHS];  // how many correlations have each

  qr_correlations found;
  double worth;  // of the row in hand: the chances of the errors that it has hints for
  QR_ARRAY(uint32_t) tickets;  // of all rows of all parts
  size_t tickets_read;
  unsigned lookahead[QR_MAX_ENGINES];
  qr_hint_tables tables;
} compiler;

double qr_share_explained(qr_evidence evidence) {
  return evidence == QR_HERALD_EVIDENCE ? 63.0 / 64 : evidence == QR_EDGE_EVIDENCE ? 0.7 : 0;
}

// An edge that is a toss-up stays one.
double qr_unhinted(double probability, double explained) {
  return fmax(probability - explained * (1 - 2 * probability), probability / 64);
}

static unsigned level_of(const qr_correlation *one) {
  enum { SCALE = 64 };
  const double gain = one->back ? EDGE_GAIN : 1, before = qr_length_of(one->unhinted);
  const double after = qr_length_of(fmin(0.5, one->unhinted + gain * one->error / one->evidence));
  unsigned level = 0;
  while (level < QR_TOP_LEVEL &&
         2 * SCALE * after < before * (qr_lowered(SCALE, level) + qr_lowered(SCALE, level + 1))) {
    level++;
  }
  return level;
}

static unsigned strength_of(const qr_correlation *one) {
  return (unsigned)fmax(0, fmin(STRENGTHS - 1, STRENGTHS + 4 * log2(one->error)));
}

#define COMPARE(field) \
  if (a->field != b->field) return a->field < b->field ? -1 : 1

static int compare_correlations(const void *left, const void *right) {
  const qr_correlation *a = left, *b = right;
  COMPARE(vertex);
  COMPARE(back);
  COMPARE(engine);
  COMPARE(offset);
  COMPARE(lane);
  COMPARE(error);
  return 0;
}

static bool same_edges(const qr_correlation *a, const qr_correlation *b) {
  return a->vertex == b->vertex && a->back == b->back && a->engine == b->engine &&
         a->offset == b->offset && a->lane == b->lane;
}

// The hinter remembers half as many detectors as there are marks.
static bool is_in_reach(const compiler *self, const qr_part *part, const qr_correlation *one) {
  const int half = (int)self->graph->limits.marks / 2;
  const bool remembered = !one->back || one->from_end + one->back <= (unsigned)half;
  return one->vertex < part->rows && remembered && one->offset >= -half && one->offset < half / 2;
}

// Sorts them, and sums the errors that have the same two edges.
static void merge_found(compiler *self, const qr_part *part) {
  qr_correlation *items = self->found.items;
  size_t kept = 0;
  if (self->found.count) qsort(items, self->found.count, sizeof *items, compare_correlations);
  for (size_t i = 0; i < self->found.count; i++) {
    if (kept && same_edges(&items[kept - 1], &items[i])) {
      items[kept - 1].error += items[i].error;
    } else if (is_in_reach(self, part, &items[i])) {
      items[kept++] = items[i];
    }
  }
  self->found.count = kept;
}

// A row's clues, likeliest first.
typedef struct candidates {
  qr_clue_list clues[QR_CLUES + 1];
  double chances[QR_CLUES + 1];
  unsigned count;
} candidates;

static void offer_clue(candidates *row, const qr_clue_list *clue, double chance) {
  unsigned place = row->count;
  for (; place > 0 && row->chances[place - 1] < chance; place--) {
    row->clues[place] = row->clues[place - 1];
    row->chances[place] = row->chances[place - 1];
  }
  row->clues[place] = *clue;
  row->chances[place] = chance;
  row->count += row->count < QR_CLUES;
}

static void add_to_clue(compiler *self, qr_clue_list *clue, unsigned source,
                        const qr_correlation *one) {
  unsigned level = level_of(one);
  if (level && self->surveys) self->strengths[strength_of(one)]++;
  if (!level || strength_of(one) < self->weakest) return;
  if (self->plain && one->back) level = 1;
  qr_hint *next = &clue->hints[clue->count];
  const qr_hint hint = {one->engine ^ source, one->offset + (int)one->from_end, 0};
  if (!clue->count || next[-1].engine != hint.engine || next[-1].offset != hint.offset) {
    if (clue->count == QR_HINTS_A_CLUE) return;
    *next++ = hint;
    clue->count++;
  }
  self->worth += one->error * (self->plain ? PLAIN_WORTH : 1) * (one->rare ? RARE_WORTH : 1);
  next[-1].levels |= level << one->lane * QR_LEVEL_BITS;
  const unsigned ahead = one->offset < 0 ? 0 : (unsigned)one->offset / QR_WORD_BITS + 1;
  if (ahead > self->lookahead[one->engine]) self->lookahead[one->engine] = ahead;
}

static qreact_status compile_part(compiler *self, size_t layer, const qr_part *part) {
  self->found.count = 0;
  QR_TRY(self->source(self->context, layer, part, &self->found));
  merge_found(self, part);
  const qr_correlation *found = self->found.items;
  size_t next = 0;
  for (unsigned vertex = 0; vertex < part->rows; vertex++) {
    candidates row;
    row.count = 0;
    self->worth = 0;
    while (next < self->found.count && found[next].vertex == vertex) {
      qr_clue_list clue = {.back = found[next].back};
      const double chance = self->plain ? 0 : found[next].evidence;
      for (; next < self->found.count && found[next].vertex == vertex &&
             found[next].back == clue.back;
           next++) {
        add_to_clue(self, &clue, part->engine, &found[next]);
      }
      if (clue.count) offer_clue(&row, &clue, chance);
    }
    uint32_t ticket;
    QR_TRY(qr_hint_tables_offer(&self->tables, row.clues, row.count, self->worth, &ticket));
    QR_TRY(qr_array_push(&self->tickets, ticket));
  }
  return QREACT_OK;
}

static qreact_status give_words(void *context, size_t layer, const qr_part *part, uint32_t *words) {
  compiler *self = context;
  (void)layer;
  for (size_t i = 0; i < part->rows; i++) {
    words[i * QR_ROW_STRIDE] =
        self->tickets.count
            ? qr_hint_word_of(&self->tables, self->tickets.items[self->tickets_read++])
            : 0;
  }
  return QREACT_OK;
}

static unsigned weakest_kept(const compiler *self, double kept) {
  uint64_t total = 0, dropped = 0;
  for (unsigned i = 0; i < STRENGTHS; i++) total += self->strengths[i];
  unsigned weakest = 0;
  while ((double)dropped < (1 - kept) * (double)total) dropped += self->strengths[weakest++];
  return weakest;
}

static qreact_status attempt(compiler *self, size_t index) {
  const qr_graph *graph = self->graph;
  self->plain = ATTEMPTS[index].plain;
  self->weakest = weakest_kept(self, ATTEMPTS[index].kept);
  qr_hint_tables_clear(&self->tables);
  memset(self->lookahead, 0, sizeof self->lookahead);
  self->tickets.count = self->tickets_read = 0;
  for (unsigned engine = 0; engine <= graph->limits.engines; engine++) {
    for (size_t i = 0; i < graph->layer_count; i++) {
      const qr_part *part = &graph->layers[i].parts[engine];
      if (part->rows) QR_TRY(compile_part(self, i, part));
    }
  }
  self->surveys = false;
  return qr_hint_tables_fill(&self->tables);
}

// Hints must not be why a graph is paged.
static qreact_status give_hints(compiler *self, bool was_paged, bool *fits) {
  qr_graph *graph = self->graph;
  graph->paged = was_paged;
  QR_TRY(qr_set_hint_words(graph, give_words, self));
  *fits = graph->paged == was_paged &&
          graph->engines[graph->limits.engines].rows <= 1u << QR_HERALD_ROW_BITS;
  return QREACT_OK;
}

// Takes the attempts from the worthiest down. Those that cannot do better are made only if need be.
static qreact_status compile_strongest(compiler *self, bool was_paged, bool *fits) {
  double worths[ATTEMPT_COUNT] = {self->tables.worth};
  const double whole = self->tables.offered_worth;
  size_t latest = 0;
  while (latest + 1 < ATTEMPT_COUNT && (self->tables.overflowed || !latest) &&
         worths[0] < PLAIN_WORTH * whole) {
    QR_TRY(attempt(self, ++latest));
    worths[latest] = self->tables.worth;
  }
  for (size_t i = latest + 1; i < ATTEMPT_COUNT; i++) worths[i] = DBL_MIN;
  while (!*fits) {
    size_t best = 0;
    for (size_t i = 1; i < ATTEMPT_COUNT; i++) best = worths[i] > worths[best] ? i : best;
    if (!worths[best]) break;
    worths[best] = 0;
    if (best != latest) QR_TRY(attempt(self, latest = best));
    if (self->tables.hint_count) QR_TRY(give_hints(self, was_paged, fits));
  }
  return QREACT_OK;
}

// The hinter takes a cycle for each word too. Its usual budget leaves time for so many in a round.
static unsigned budget_of(const qr_graph *graph) {
  enum { USUAL_WORDS = 20 };
  const unsigned words = qr_widest_round(graph);
  const unsigned extra = words > USUAL_WORDS ? words - USUAL_WORDS : 0;
  return extra <= BUDGET / 2 ? BUDGET - extra : BUDGET;
}

static qreact_status compile(compiler *self) {
  qr_graph *graph = self->graph;
  const bool was_paged = graph->paged;
  bool fits = false;
  self->surveys = true;
  QR_TRY(attempt(self, 0));
  if (!self->tables.hint_count) return QREACT_OK;
  if (!self->tables.overflowed) QR_TRY(give_hints(self, was_paged, &fits));
  graph->hint_fit = fits ? QREACT_HINTS_ALL : QREACT_HINTS_STRONGEST;
  if (!fits) QR_TRY(compile_strongest(self, was_paged, &fits));
  if (!fits) {
    graph->hint_fit = QREACT_HINTS_NO_ROOM;
    self->tickets.count = 0;
    return give_hints(self, was_paged, &fits);
  }
  graph->hints.budget = budget_of(graph);
  for (unsigned engine = 0; engine < graph->limits.engines; engine++) {
    graph->engines[engine].settings[QR_ENGINE_LOOKAHEAD] = self->lookahead[engine];
  }
  return qr_hint_tables_export(&self->tables, &graph->hints);
}

qreact_status qr_compile_hints(qr_graph *graph, qr_correlation_source *source,
                               const void *context) {
  compiler *self = calloc(1, sizeof *self);
  if (!self) return qr_out_of_memory();
  self->graph = graph;
  self->source = source;
  self->context = context;
  const qreact_status status = compile(self);
  free(self->found.items);
  free(self->tickets.items);
  qr_hint_tables_clear(&self->tables);
  free(self);
  return status;
}

// The layer of `other` in whose place one of `graph` first comes.
static const qr_layer *counterpart(const qr_graph *graph, size_t layer, const qr_graph *other) {
  uint64_t index = layer;
  for (size_t i = 0; i < graph->loop_count && graph->loops[i].next <= layer; i++) {
    index = graph->loops[i].until + (layer - graph->loops[i].next);
  }
  return qr_graph_layer(other, index);
}

static qreact_status copy_words(void *context, size_t layer, const qr_part *part, uint32_t *words) {
  const qr_graph *const *graphs = context;
  const size_t row = counterpart(graphs[0], layer, graphs[1])->parts[part->engine].row;
  const uint32_t *theirs = &graphs[1]->engines[part->engine].edges[row * QR_ROW_STRIDE];
  for (size_t i = 0; i < (size_t)part->rows * QR_ROW_STRIDE; i += QR_ROW_STRIDE) {
    words[i] = theirs[i + QR_ROW_HINT_WORD];
  }
  return QREACT_OK;
}

qreact_status qr_adopt_hints(qr_graph *graph, const qr_graph *other) {
  const qr_graph *graphs[] = {graph, other};
  QR_TRY(qr_set_hint_words(graph, copy_words, (void *)graphs));
  const unsigned heralds = graph->limits.engines;
  for (unsigned engine = 0; engine < heralds; engine++) {
    graph->engines[engine].settings[QR_ENGINE_LOOKAHEAD] =
        other->engines[engine].settings[QR_ENGINE_LOOKAHEAD];
  }
  for (size_t i = 0; i < graph->layer_count; i++) {
    const qr_part *theirs = counterpart(graph, i, other)->parts;
    qr_part *parts = graph->layers[i].parts;
    parts[heralds].row = theirs[heralds].row;
    for (unsigned k = 0; k <= heralds; k++)
      parts[k].request.ends_round = theirs[k].request.ends_round;
  }
  return QREACT_OK;
}
