// Noise in which every outcome is one shot of a surface-code memory (surface_code.h).
#pragma once

#include "driver/noise.h"
#include "qreact/dem.h"
#include "qreact/device.h"

typedef struct qr_memory_noise qr_memory_noise;

// With a `probability` of 0 nothing fails, and the graph has the weights of 0.1%.
qreact_status qr_memory_noise_create(unsigned distance, double probability, uint64_t seed,
                                     qr_memory_noise **memory);

const qreact_dem *qr_memory_noise_model(const qr_memory_noise *memory);

// Resets `device` and loads its decoder. `*noise` lasts as long as `memory`. Call it once.
qreact_status qr_memory_noise_load(qr_memory_noise *memory, qreact_device *device, qr_noise *noise);

// Accepts NULL.
void qr_memory_noise_free(qr_memory_noise *memory);
