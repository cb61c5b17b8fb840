#include "sim/stopwatch.h"

bool qr_stopwatch_watch(void *context, qr_sim_ports *ports) {
  qr_stopwatch *stopwatch = context;
  if (ports->readout_taken) {
    stopwatch->cycles[stopwatch->started++ % QR_STOPWATCH_LAPS] = ports->cycle;
  }
  if (ports->choice_valid && stopwatch->stopped < stopwatch->started) {
    uint64_t *lap = &stopwatch->cycles[stopwatch->stopped++ % QR_STOPWATCH_LAPS];
    *lap = ports->cycle + 1 - *lap;
  }
  return false;
}

uint64_t qr_stopwatch_read(qr_stopwatch *stopwatch) {
  if (stopwatch->read == stopwatch->stopped) return 0;
  return stopwatch->cycles[stopwatch->read++ % QR_STOPWATCH_LAPS];
}
