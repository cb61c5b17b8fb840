// Estimates each resting cluster's gap: how much more growth would join the two sides of its patch
// by way of it (docs/correlations.md, "Confidence"). rtl/decoder/qreact_gap.sv is the same.
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "qreact_constants.h"

enum { QR_SIDES = 2, QR_MAX_SLOTS = 256, QR_FAR = 1023 };

// What a scan sees around one node.
typedef struct qr_surroundings {
  unsigned stripe;
  int birth;
  unsigned boundary;  // the weight of its edge there, or all ones
  int distance;       // the length at which it would touch the nearest resting cluster, or QR_FAR
  uint32_t cluster;   // that one
} qr_surroundings;

// A depth is the length that still parts a cluster from one side.
typedef struct qr_depths {
  int16_t to[QR_SIDES];
} qr_depths;

typedef struct qr_kept_depths {
  qr_depths depths;
  uint32_t cluster;
} qr_kept_depths;

// The recent cluster with the shortest gap. Those beyond it may continue its chain unseen.
typedef struct qr_leader {
  qr_depths depths;
  int lead;
} qr_leader;

typedef struct qr_gaps {
  qr_depths odd[QR_MAX_SLOTS];  // by slot: as of time 0 until the verdict, and then at rest
  qr_kept_depths resting[1 << QR_KEPT_CLUSTER_BITS];
  qr_leader leader, rival;  // of earlier layers, and of this one
} qr_gaps;

// `setting` is the engine's QR_ENGINE_DOUBT.
static inline bool qr_has_stripes(uint32_t setting) {
  return (uint8_t)(setting >> QR_DOUBT_SPAN_LSB);
}

static inline void qr_gap_begin_scan(qr_gaps *gaps, unsigned slot) {
  gaps->odd[slot] = (qr_depths){{QR_FAR, QR_FAR}};
}

// Clusters are named by their oldest node, modulo the nodes that the engine has.
void qr_gap_take_node(qr_gaps *gaps, uint32_t setting, unsigned slot, const qr_surroundings *node);

// Stops a cluster, with its partner if that is another slot. Returns the level of doubt.
unsigned qr_gap_rest(qr_gaps *gaps, uint32_t setting, unsigned slot, unsigned partner, int time);

// Lets other clusters see the depths of the one that has stopped in this slot.
void qr_gap_publish(qr_gaps *gaps, unsigned slot, uint32_t cluster);

void qr_gap_end_layer(qr_gaps *gaps, bool closes);
