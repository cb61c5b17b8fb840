#include "host/cli/answer_tally.h"

#include <inttypes.h>

#include "host/cli/progress.h"
#include "host/io/json.h"

enum { TAGS = 1 << QR_OUTCOME_TAG_BITS };

qreact_status qr_tally_answer(void *tally, qr_outcome outcome) {
  qr_answer_tally *self = tally;
  qr_tag_tally *counts = &self->tags[outcome.tag];
  char bits[QR_OBSERVABLES + 1] = "";
  counts->answers++;
  counts->flagged += outcome.flags != 0;
  for (unsigned k = 0; k < QR_OBSERVABLES; k++) {
    counts->ones[k] += outcome.bits >> k & 1;
    bits[k] = "01"[outcome.bits >> k & 1];
  }
  if (self->list) fprintf(self->list->stream, "%u %s %u\n", outcome.tag, bits, outcome.flags);
  qr_progress(++self->answers, "answers", -1);
  return QREACT_OK;
}

static void write_line(qr_json *json, unsigned tag, unsigned observable,
                       const qr_tag_tally *counts) {
  if (!json->stream) {
    printf("%3u  %10u  %10" PRIu64 "  %10" PRIu64 "  %10" PRIu64 "\n", tag, observable,
           counts->answers, counts->ones[observable], counts->flagged);
    return;
  }
  qr_json_object(json, NULL);
  qr_json_integer(json, "tag", tag);
  qr_json_integer(json, "observable", observable);
  qr_json_integer(json, "answers", counts->answers);
  qr_json_integer(json, "ones", counts->ones[observable]);
  qr_json_integer(json, "flagged", counts->flagged);
  qr_json_end(json);
}

void qr_write_answer_tally(const qr_answer_tally *tally, const qr_fragments *file, bool as_json) {
  uint8_t answered[TAGS] = {0};
  for (size_t i = 0; i < file->fragments.count; i++) {
    const qr_answer answer = file->fragments.items[i].answer;
    answered[answer.tag] |= answer.observables;
  }
  qr_json json = {.stream = as_json ? stdout : NULL};
  if (as_json) {
    qr_json_object(&json, NULL);
    qr_json_integer(&json, "rounds", tally->rounds);
    qr_json_integer(&json, "buffer", file->buffer);
    qr_json_array(&json, "outcomes");
  } else {
    printf("%" PRIu64 " rounds, with a buffer of %u\n", tally->rounds, file->buffer);
    printf("tag  %10s  %10s  %10s  %10s\n", "observable", "answers", "ones", "flagged");
  }
  for (unsigned i = 0; i < TAGS * QR_OBSERVABLES; i++) {
    const unsigned tag = i / QR_OBSERVABLES, observable = i % QR_OBSERVABLES;
    if (answered[tag] >> observable & 1) write_line(&json, tag, observable, &tally->tags[tag]);
  }
  while (json.depth) qr_json_end(&json);
}
