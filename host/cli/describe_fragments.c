#include "driver/failure.h"
#include "host/cli/describe.h"
#include "host/fragments/routines.h"

typedef struct compilation {
  qr_fragments file;
  qr_stages stages;
  qr_fragment_graph graph;
  qr_fragment_tables tables;
} compilation;

static void describe_graph(const qr_fragment_graph *graph, qr_report *report) {
  unsigned rows = 0, look_back = UINT32_MAX;
  for (unsigned engine = 0; engine < graph->limits.engines; engine++) {
    const qr_engine_image *image = &graph->engines[engine];
    const unsigned rounds = image->settings[QR_ENGINE_HORIZON] / graph->layer_words[engine];
    if (image->rows > rows) rows = image->rows;
    if (rounds < look_back) look_back = rounds;
  }
  qr_report_integer(report, "rounds_looked_back", look_back);
  qr_report_usage(report, "rows_per_engine", rows, graph->limits.rows);
}

static void describe_tables(const qr_tables *tables, qr_report *report) {
  size_t steps = 0;
  for (size_t i = 0; i < tables->states.count; i++) {
    steps += tables->routines.items[tables->states.items[i].routine].count + 1;
  }
  qr_report_usage(report, "steps", steps, 1u << QR_STEP_BITS);
  qr_report_usage(report, "patterns", tables->patterns.count, 1u << QR_PATTERN_BITS);
}

static qreact_status describe(const qr_text *text, const qr_limits *limits, compilation *made,
                              qr_report *report) {
  QR_TRY(qr_fragments_parse(text, &made->file));
  qr_report_usage(report, "patches", made->file.patch_count, QR_MAX_PATCHES);
  qr_report_integer(report, "fragments", made->file.fragments.count - 1);
  qr_report_integer(report, "buffer", made->file.buffer);
  QR_TRY(qr_stages_build(&made->file, &made->stages));
  QR_TRY(qr_fragment_graph_compile(&made->stages, limits, &made->graph));
  describe_graph(&made->graph, report);
  qr_report_usage(report, "places", made->file.places.count, QR_CARRIED_BITS);
  QR_TRY(qr_fragment_tables_compile(&made->graph, &made->tables));
  describe_tables(&made->tables.tables, report);
  return QREACT_OK;
}

qreact_status qr_describe_fragments(const qr_text *text, qr_fit *fit, qr_report *report) {
  compilation made = {0};
  qr_report_text(report, "type", "fragments");
  const qreact_status status = describe(text, &fit->limits, &made, report);
  qr_fragment_tables_free(&made.tables);
  qr_fragment_graph_free(&made.graph);
  qr_stages_free(&made.stages);
  qr_fragments_free(&made.file);
  return qr_fit_note(fit, status);
}
