#include "driver/failure.h"
#include "host/cli/describe.h"
#include "host/dem/dem.h"
#include "host/graph/schedule.h"

qreact_status qr_fit_note(qr_fit *fit, qreact_status status) {
  if (status != QREACT_ERROR_LIMIT && status != QREACT_ERROR_UNSUPPORTED) return status;
  if (!*fit->reason) snprintf(fit->reason, sizeof fit->reason, "%s", qreact_last_error());
  return QREACT_OK;
}

static unsigned larger(unsigned a, unsigned b) {
  return a > b ? a : b;
}

static unsigned most_edges(const qr_engine_image *image) {
  unsigned most = 0;
  for (size_t i = 0; i < (size_t)image->rows * QR_ROW_STRIDE; i++) {
    if (qr_edge_present(image->edges[i])) most = larger(most, i % QR_ROW_STRIDE + 1);
  }
  return most;
}

static void describe_schedule(const qr_schedule *schedule, qr_report *report) {
  unsigned widest = 0, rows = 0, edges = 0;
  for (size_t i = 0; i < schedule->layer_count; i++) {
    widest = larger(widest, schedule->layers[i].detectors);
  }
  for (unsigned engine = 0; engine < schedule->limits.engines; engine++) {
    rows = larger(rows, schedule->engines[engine].rows);
    edges = larger(edges, most_edges(&schedule->engines[engine]));
  }
  qr_report_integer(report, "layers", schedule->shot_layers);
  qr_report_integer(report, "widest_layer", widest);
  qr_report_usage(report, "edges_per_detector", edges, schedule->limits.lanes);
  qr_report_usage(report, "rows_per_engine", rows, schedule->limits.rows);
  qr_report_bool(report, "paged", schedule->paged);
}

qreact_status qr_describe_dem(const qreact_dem *dem, qr_fit *fit, qr_report *report) {
  const unsigned observables = qreact_dem_observables(dem);
  const unsigned passes = observables ? (observables - 1) / fit->limits.observables + 1 : 1;
  qr_report_integer(report, "detectors", qreact_dem_detectors(dem));
  qr_report_integer(report, "observables", observables);
  qr_schedule schedules[QR_DEM_MAX_OBSERVABLES];
  const qreact_status status = qr_schedule_compile(dem, &fit->limits, schedules, passes);
  if (status != QREACT_OK) return qr_fit_note(fit, status);
  describe_schedule(schedules, report);
  qr_report_integer(report, "passes", passes);
  for (unsigned pass = 0; pass < passes; pass++) qr_schedule_free(&schedules[pass]);
  return QREACT_OK;
}
