// Counts decoded shots, and reports those that the decoder flagged.
#pragma once

#include <stdint.h>
#include <stdio.h>

typedef struct qr_tally {
  uint64_t shots, mistakes, flagged;
  FILE *flagged_list;  // takes a line for every flagged shot; may be NULL
} qr_tally;

// `missed` holds the observables that were predicted wrongly. Warns of the first flagged shots.
void qr_tally_shot(qr_tally *tally, uint64_t missed, uint8_t flags);

// Prints the summary to stderr.
void qr_tally_report(const qr_tally *tally, uint64_t started_ns);
