#include "host/fragments/graph.h"

#include <stdlib.h>

#include "driver/failure.h"
#include "host/decoder/stream.h"

// An engine acts on a request when a layer ends, so a patch that has one ends the layer early. The
// words of the patches after it then make a layer of their own.
static qr_request request_of(const qr_fragment_graph *graph, const qr_stage *stage,
                             unsigned engine) {
  const qr_fragment *fragment = qr_stage_fragment(graph->stages, stage);
  const unsigned first = qr_first_patch(fragment), last = qr_last_patch(fragment);
  // A stranger between the fragment's patches could settle the first before the last has opened.
  const bool unbroken = fragment->patches == (2u << last) - (1u << first);
  qr_request request = {0};
  if (stage->patch == (unbroken ? last : first)) {
    request.opens = fragment->opens & graph->observables[engine];
  }
  if (stage->patch == last && fragment->reads_out) request.seals = fragment->patches;
  request.asks = qr_stage_answer(graph->stages, stage).observables & graph->observables[engine];
  return request;
}

// A read-out rides on a stage's last word, so the engines that it asks come last.
static void add_requests(qr_fragment_graph *graph, size_t index) {
  const qr_stage *stage = &graph->stages->items[index];
  qr_share *shares = graph->of_stage[index].shares;
  for (unsigned engine = 0; engine < graph->limits.engines; engine++) {
    qr_share share = shares[engine];
    share.engine = engine;
    share.request = request_of(graph, stage, engine);
    share.ends_layer = stage->patch + 1 == graph->file->patch_count || share.request.opens ||
                       share.request.asks || share.request.seals;
    unsigned at = engine;
    for (; at > 0 && shares[at - 1].request.asks && !share.request.asks; at--) {
      shares[at] = shares[at - 1];
    }
    shares[at] = share;
  }
}

qreact_status qr_fragment_graph_compile(const qr_stages *stages, const qr_limits *limits,
                                        qr_fragment_graph *graph) {
  *graph = (qr_fragment_graph){.file = stages->file, .stages = stages, .limits = *limits};
  if (limits->observables < QR_OBSERVABLES) {
    return qr_fail(QREACT_ERROR_LIMIT, "fragments need a device with %d observables",
                   QR_OBSERVABLES);
  }
  graph->seats = calloc(graph->file->places.count + 1, sizeof *graph->seats);
  graph->of_stage = calloc(stages->count, sizeof *graph->of_stage);
  if (!graph->seats || !graph->of_stage) return qr_out_of_memory();
  QR_TRY(qr_faults_find(graph->file, &graph->faults));
  QR_TRY(qr_seat_places(graph));
  QR_TRY(qr_make_stage_rows(graph));
  for (size_t i = 0; i < stages->count; i++) add_requests(graph, i);
  return QREACT_OK;
}

void qr_fragment_graph_free(qr_fragment_graph *graph) {
  qr_faults_free(&graph->faults);
  for (unsigned engine = 0; engine < QR_MAX_ENGINES; engine++) free(graph->engines[engine].edges);
  free(graph->seats);
  free(graph->of_stage);
  *graph = (qr_fragment_graph){0};
}

qreact_status qr_fragment_graph_load(const qr_fragment_graph *graph, qreact_device *device) {
  return qr_load_engines(device, &graph->limits, graph->engines);
}
