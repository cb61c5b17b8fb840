#include "host/cli/tally.h"

#include <inttypes.h>

#include "driver/failure.h"
#include "host/cli/progress.h"
#include "host/io/clock.h"
#include "qreact_constants.h"

enum { WARNED_SHOTS = 10 };

void qr_tally_shot(qr_tally *tally, uint64_t missed, uint8_t flags) {
  tally->shots++;
  tally->mistakes += missed != 0;
  if (!flags) return;
  static const struct {
    const char *word, *cause;
  } reasons[] = {{"fault", "its input was lost or damaged"},
                 {"unexplained", "the graph cannot explain its detection events"},
                 {"capacity", "it exceeds the decoder's capacity"}};
  const size_t reason = flags & QR_FLAG_FAULT ? 0 : flags & QR_FLAG_UNEXPLAINED ? 1 : 2;
  if (tally->flagged_list) {
    fprintf(tally->flagged_list, "%" PRIu64 " %s\n", tally->shots, reasons[reason].word);
  }
  if (++tally->flagged <= WARNED_SHOTS) {
    qr_warn("shot %" PRIu64 " is flagged: %s", tally->shots, reasons[reason].cause);
  } else if (tally->flagged == WARNED_SHOTS + 1) {
    qr_warn("further flagged shots are only counted");
  }
}

void qr_tally_report(const qr_tally *tally, uint64_t started_ns) {
  qr_progress_clear();
  fprintf(stderr, "Decoded %" PRIu64 " shot%s in %.2f s; %" PRIu64 " flagged.\n", tally->shots,
          tally->shots == 1 ? "" : "s", (double)(qr_clock_ns() - started_ns) / QR_NS_PER_SECOND,
          tally->flagged);
}
