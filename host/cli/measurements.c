#include "host/cli/measurements.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "driver/failure.h"
#include "host/dem/dem.h"

qreact_status qr_measurements_create(const qreact_dem *dem, size_t capacity,
                                     qr_measurements **measurements) {
  if (!dem->circuit.bytes) {
    return qr_fail(QREACT_ERROR_ARGUMENT, "measurements need the --circuit that they came from");
  }
  qr_measurements *raw = *measurements = calloc(1, sizeof *raw);
  if (!raw) return qr_out_of_memory();
  const qr_circuit *circuit = &raw->circuit;
  QR_TRY(qr_circuit_create(&dem->circuit, &raw->circuit));
  if (circuit->detectors != qreact_dem_detectors(dem) || circuit->observables != dem->observables) {
    return qr_fail(QREACT_ERROR_FORMAT,
                   "%s has %u detectors and %u observables, but %s has %" PRIu64 " and %u",
                   dem->circuit.name, circuit->detectors, circuit->observables, dem->text.name,
                   qreact_dem_detectors(dem), dem->observables);
  }
  raw->layout = (qr_shot_layout){.bits = circuit->measurements, .measurements = true};
  raw->inputs = calloc(capacity, qr_b8_size(circuit->inputs));
  raw->flips = calloc(capacity, sizeof *raw->flips);
  return raw->inputs && raw->flips ? QREACT_OK : qr_out_of_memory();
}

static qreact_status open_sweeps(const qr_arguments *arguments, const char *name,
                                 qr_measurements *raw) {
  const uint32_t sweeps = raw->circuit.sweeps;
  if (!qr_argument_given(arguments, "--sweep")) {
    if (sweeps) qr_warn("%s has %u sweep bits; without --sweep they are taken as 0", name, sweeps);
    return QREACT_OK;
  }
  if (!sweeps) return qr_fail(QREACT_ERROR_ARGUMENT, "--sweep: %s has no sweep bits", name);
  qr_shot_format format;
  QR_TRY(qr_shot_format_parse(qr_argument(arguments, "--sweep_format"), &format));
  return qr_shot_reader_open(qr_argument(arguments, "--sweep"), format,
                             (qr_shot_layout){.bits = sweeps, .measurements = true}, &raw->sweeps);
}

qreact_status qr_measurements_open(const qr_arguments *arguments, const qreact_dem *dem,
                                   size_t capacity, qr_measurements **measurements) {
  *measurements = NULL;
  const char *kind = qr_argument(arguments, "--in_kind");
  if (!kind || strcmp(kind, "measurements") != 0) {
    return qr_argument_given(arguments, "--sweep")
               ? qr_fail(QREACT_ERROR_ARGUMENT, "--sweep goes with --in_kind measurements")
               : QREACT_OK;
  }
  if (qr_argument_given(arguments, "--in_includes_appended_observables")) {
    return qr_fail(QREACT_ERROR_ARGUMENT,
                   "measurements have no appended observables: the circuit derives them");
  }
  QR_TRY(qr_measurements_create(dem, capacity, measurements));
  return open_sweeps(arguments, dem->circuit.name, *measurements);
}

qreact_status qr_measurements_read(qr_measurements *measurements, qr_shot_reader *shots,
                                   size_t index, uint8_t *detections, uint64_t *flips,
                                   bool *found) {
  const qr_circuit *circuit = &measurements->circuit;
  uint8_t *inputs = measurements->inputs + index * qr_b8_size(circuit->inputs);
  QR_TRY(qr_shot_read(shots, inputs + circuit->first_measurement / 8, flips, found));
  bool swept = *found;
  if (measurements->sweeps) QR_TRY(qr_shot_read(measurements->sweeps, inputs, flips, &swept));
  if (swept != *found) {
    const qr_shot_reader *shorter = swept ? shots : measurements->sweeps;
    return qr_fail(QREACT_ERROR_FORMAT,
                   "%s ends after %" PRIu64
                   " shots, but %s goes on; expected one record of sweep "
                   "bits for each shot",
                   shorter->source->name, shorter->shots,
                   (swept ? measurements->sweeps : shots)->source->name);
  }
  if (*found) *flips = measurements->flips[index] = qr_circuit_convert(circuit, inputs, detections);
  return QREACT_OK;
}

void qr_measurements_close(qr_measurements *measurements) {
  if (!measurements) return;
  qr_circuit_free(&measurements->circuit);
  qr_shot_reader_close(measurements->sweeps);
  free(measurements->inputs);
  free(measurements->flips);
  free(measurements);
}
