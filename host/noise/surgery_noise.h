// Noisy data from lattice surgery: each measurement of a product is a merge of two patches, and
// each read-out is that of a waiting patch, in its basis. All pass through one open stream.
#pragma once

#include "driver/device.h"
#include "driver/noise.h"

typedef struct qr_surgery_noise qr_surgery_noise;

// Runs Stim, and then resets and loads the device. `*surgery` must outlive `noise`. Free it even
// after a failure.
qreact_status qr_surgery_noise_create(unsigned distance, double probability, uint64_t seed,
                                      qreact_device *device, qr_surgery_noise **surgery,
                                      qr_noise *noise);

// Accepts NULL.
void qr_surgery_noise_free(qr_surgery_noise *surgery);
