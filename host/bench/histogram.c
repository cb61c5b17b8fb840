#include "host/bench/histogram.h"

#include <math.h>

enum { BINS_AN_OCTAVE = 1 << (QR_HISTOGRAM_EXACT_BITS - 1) };

void qr_histogram_add(qr_histogram *histogram, uint32_t value) {
  size_t shift = 0;
  while (value >> shift >> QR_HISTOGRAM_EXACT_BITS) shift++;
  histogram->bins[shift * BINS_AN_OCTAVE + (value >> shift)]++;
  histogram->count++;
  histogram->sum += value;
  if (value > histogram->max) histogram->max = value;
}

uint32_t qr_histogram_bin_value(size_t bin) {
  const size_t shift = bin < BINS_AN_OCTAVE ? 0 : bin / BINS_AN_OCTAVE - 1;
  return (uint32_t)((bin - shift * BINS_AN_OCTAVE) << shift);
}

double qr_histogram_mean(const qr_histogram *histogram) {
  return histogram->count ? (double)histogram->sum / (double)histogram->count : NAN;
}

double qr_histogram_quantile(const qr_histogram *histogram, double share) {
  uint64_t below = 0;
  for (size_t bin = 0; bin < QR_HISTOGRAM_BINS; bin++) {
    below += histogram->bins[bin];
    if (below && (double)below >= share * (double)histogram->count) {
      return below == histogram->count ? histogram->max : qr_histogram_bin_value(bin);
    }
  }
  return NAN;
}
