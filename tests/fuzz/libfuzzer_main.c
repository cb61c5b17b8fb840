// libFuzzer's entry points. QREACT_FUZZ_TARGET names the target.
#include <stdlib.h>
#include <string.h>

#include "qreact/status.h"
#include "tests/fuzz/targets.h"

static qr_fuzz_target *target;

static void ignore(void *context, const char *message) {
  (void)context;
  (void)message;
}

int LLVMFuzzerInitialize(int *argc, char ***argv) {
  (void)argc;
  (void)argv;
  const char *wanted = getenv("QREACT_FUZZ_TARGET");
#define CHOOSE(name) \
  if (wanted && strcmp(wanted, #name) == 0) target = qr_fuzz_##name;
  QR_FUZZ_TARGETS(CHOOSE)
  if (!target) abort();
  qreact_set_warning_handler(ignore, NULL);
  return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
  target(bytes, size);
  return 0;
}
