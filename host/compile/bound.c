#include "host/compile/bound.h"

// Shedding any sooner would cost outcomes that were going to be in time.
enum { LEAST_BACKLOG = QR_BACKLOG_WORDS / 8 };
// The dealer makes a round's hints wait for this much room, unless they are being dropped.
enum { ROOM_FOR_HINTS = 2 << QR_BUDGET_BITS, HINTER_LATENCY = 16 };

static unsigned round_words(const qr_graph *graph) {
  unsigned most = 1;
  for (unsigned engine = 0; engine < graph->limits.engines; engine++) {
    if (graph->round_words[engine] > most) most = graph->round_words[engine];
    for (size_t i = 0; i < graph->layer_count; i++) {
      if (graph->layers[i].parts[engine].words > most) most = graph->layers[i].parts[engine].words;
    }
  }
  return most + (graph->hints.budget != 0);
}

// An engine that is told to shed may yet finish a pass's moves, seed a layer, scan and move once
// more, and retire its nodes. Each of those four walks visits a node at most once, and spends a
// cycle more on each list.
static unsigned cycles_to_shed(const qr_graph *graph) {
  enum { WALKS = 4, PIPELINES = 64 };
  return WALKS * (graph->limits.nodes + 2 * graph->limits.slots) +
         QR_WORD_BITS * round_words(graph) + PIPELINES;
}

unsigned qr_most_backlog(const qr_graph *graph, unsigned period) {
  unsigned coming = (cycles_to_shed(graph) / period + 2) * round_words(graph);
  if (coming < ROOM_FOR_HINTS) coming = ROOM_FOR_HINTS;
  return coming + LEAST_BACKLOG < QR_BACKLOG_WORDS ? QR_BACKLOG_WORDS - coming : LEAST_BACKLOG;
}

unsigned qr_safe_period(const qr_graph *graph) {
  const unsigned rounds = (QR_BACKLOG_WORDS - LEAST_BACKLOG) / round_words(graph);
  const unsigned to_shed = cycles_to_shed(graph) / (rounds > 2 ? rounds - 1 : 1) + 1;
  const unsigned to_hint =
      graph->hints.budget ? graph->hints.budget + HINTER_LATENCY + qr_widest_round(graph) : 0;
  return to_shed > to_hint ? to_shed : to_hint;
}
