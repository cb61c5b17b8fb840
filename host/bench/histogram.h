// A distribution of cycle counts in fixed memory: exact below 4096, and to 1 part in 2048 above.
#pragma once

#include <stddef.h>
#include <stdint.h>

enum { QR_HISTOGRAM_EXACT_BITS = 12, QR_HISTOGRAM_BINS = (34 - 12) << (12 - 1) };

// Starts zeroed.
typedef struct qr_histogram {
  uint64_t count, sum;
  uint32_t max;
  uint64_t bins[QR_HISTOGRAM_BINS];
} qr_histogram;

void qr_histogram_add(qr_histogram *histogram, uint32_t value);

// The least value in a bin.
uint32_t qr_histogram_bin_value(size_t bin);

// Both are NaN if it is empty. A quantile is the least value with that share at or below it.
double qr_histogram_mean(const qr_histogram *histogram);
double qr_histogram_quantile(const qr_histogram *histogram, double share);
