#include "host/model/gap.h"

enum { LONGEST = (1 << QR_LENGTH_BITS) - 1, KEPT = 1 << QR_KEPT_CLUSTER_BITS };
enum { NO_BOUNDARY = (1 << QR_EDGE_WEIGHT_BITS) - 1 };

static int length_at(uint32_t setting, unsigned lsb) {
  return (int)(setting >> lsb & LONGEST);
}

static int least(int a, int b) {
  return a < b ? a : b;
}

static int at_least_0(int length) {
  return length < 0 ? 0 : length;
}

static void offer(qr_depths *depths, unsigned side, int depth) {
  depths->to[side] = (int16_t)least(depths->to[side], depth);
}

static void offer_own(const qr_leader *leader, uint32_t setting, const qr_surroundings *node,
                      qr_depths *depths) {
  const int first = (int)node->stripe * length_at(setting, QR_DOUBT_STRIDE_LSB) >> QR_LENGTH_SHIFT;
  const int plain[QR_SIDES] = {first & LONGEST,
                               (length_at(setting, QR_DOUBT_SPAN_LSB) - first) & LONGEST};
  const int boundary = 2 * (int)node->boundary >> QR_LENGTH_SHIFT;
  for (unsigned side = 0; side < QR_SIDES; side++) {
    int depth = plain[side];
    if (plain[!side] <= leader->depths.to[!side]) depth -= leader->lead;
    if (node->boundary != NO_BOUNDARY && side == (plain[1] < plain[0])) depth = boundary;
    offer(depths, side, depth + (node->birth >> QR_LENGTH_SHIFT));
  }
}

void qr_gap_take_node(qr_gaps *gaps, uint32_t setting, unsigned slot, const qr_surroundings *node) {
  if (node->stripe) offer_own(&gaps->leader, setting, node, &gaps->odd[slot]);
  const qr_kept_depths *kept = &gaps->resting[node->cluster % KEPT];
  if (node->distance == QR_FAR || kept->cluster != node->cluster) return;
  for (unsigned side = 0; side < QR_SIDES; side++) {
    offer(&gaps->odd[slot], side, kept->depths.to[side] + node->distance);
  }
}

unsigned qr_gap_rest(qr_gaps *gaps, uint32_t setting, unsigned slot, unsigned partner, int time) {
  qr_depths *depths = &gaps->odd[slot];
  for (unsigned side = 0; side < QR_SIDES; side++) {
    const int depth = least(depths->to[side], gaps->odd[partner].to[side]);
    depths->to[side] = (int16_t)least(at_least_0(depth - (time >> QR_LENGTH_SHIFT)), LONGEST);
  }
  const int gap = depths->to[0] + depths->to[1];
  const int lead = length_at(setting, QR_DOUBT_LEAD_LSB) - gap;
  if (lead > gaps->rival.lead) gaps->rival = (qr_leader){*depths, lead};
  return (unsigned)at_least_0(QR_DOUBT_LEVELS - gap / QR_GAP_A_DOUBT);
}

void qr_gap_publish(qr_gaps *gaps, unsigned slot, uint32_t cluster) {
  gaps->resting[cluster % KEPT] = (qr_kept_depths){gaps->odd[slot], cluster};
}

void qr_gap_end_layer(qr_gaps *gaps, bool closes) {
  gaps->leader.lead = at_least_0(gaps->leader.lead - QR_LEAD_FADING);
  if (gaps->rival.lead > gaps->leader.lead) gaps->leader = gaps->rival;
  gaps->rival.lead = 0;
  if (closes) gaps->leader.lead = 0;
}
