// One entry for each of our parsers. A target may refuse its input, but must not crash, leak or
// hang. `make fuzz` drives them with libFuzzer, and `make test` with seeded mutations of seeds/.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// Each is defined in NAME_fuzz.c, and has its seeds in seeds/NAME.
#define QR_FUZZ_TARGETS(X) \
  X(chunks) X(circuit) X(dem) X(fragments) X(frames) X(program) X(qasm) X(recording) X(shots)

// Tells whether the input was accepted.
typedef bool qr_fuzz_target(const uint8_t *bytes, size_t size);

#define QR_DECLARE_FUZZ_TARGET(name) qr_fuzz_target qr_fuzz_##name;
QR_FUZZ_TARGETS(QR_DECLARE_FUZZ_TARGET)
