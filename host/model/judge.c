// Passes: each odd cluster is scanned and judged in slot order, and then the jobs are run.
#include "base/hot.h"
#include "host/model/state.h"

typedef struct pass {
  uint32_t sealed;
  int youth;  // a cluster with no wider a cone makes only a move that ends it
  int tolerance, pull;
  bool paces, giving_up, relaxed, progress;
  uint32_t claims;
  unsigned job_count, active_left;
  qr_job *jobs;
} pass;

static void release(qr_engine *engine, pass *now, unsigned slot) {
  now->active_left -= !engine->slots[slot].parked;
  engine->occupied[slot / 64] &= ~((uint64_t)1 << slot % 64);
  engine->odd_clusters--;
  engine->slots[slot].parked = engine->slots[slot].waiting = false;
}

static unsigned doubt_of_size(const qr_engine *engine, unsigned slot, qr_kind met) {
  const unsigned level = engine->slots[slot].size * (met == QR_GROUNDED ? 2 : 1) / QR_NODES_A_DOUBT;
  return level < QR_DOUBT_LEVELS ? level : QR_DOUBT_LEVELS;
}

// A cluster that is abandoned has met nothing, and has a flag instead.
static void cast_doubt(qr_engine *engine, unsigned slot, qr_contact contact, int time) {
  const uint32_t setting = engine->image->settings[QR_ENGINE_DOUBT];
  const unsigned partner = contact.kind == QR_ODD ? contact.cluster : slot;
  const unsigned level = qr_has_stripes(setting)
                             ? qr_gap_rest(&engine->gaps, setting, slot, partner, time)
                             : doubt_of_size(engine, slot, contact.kind);
  if (!level || contact.kind == QR_EMPTY) return;
  for (unsigned left = (uint8_t)setting; left; left &= left - 1) {
    uint8_t *doubt = &engine->doubts[__builtin_ctz(left)];
    if (level > *doubt) *doubt = (uint8_t)level;
  }
}

static void order(qr_engine *engine, pass *now, qr_move move, unsigned slot, qr_contact contact) {
  const int time =
      (contact.rank < 0 ? 0 : contact.rank / 4) + (contact.kind == QR_GROUNDED ? now->pull : 0);
  now->jobs[now->job_count++] =
      (qr_job){move, slot, contact.cluster, time, contact.flip, contact.side};
  now->progress = true;
  if (move == QR_PAIR) release(engine, now, contact.cluster);
  if (move == QR_PAIR || move == QR_GROUND) {
    release(engine, now, slot);
    engine->flips ^=
        qr_observables_of(engine->image->groups[engine->slots[slot].patch], contact.flip);
    if (!engine->heedless) cast_doubt(engine, slot, contact, time);
  }
}

static void abandon(qr_engine *engine, pass *now, unsigned slot, uint8_t flag) {
  qr_raise_flags(engine, flag);
  order(engine, now, QR_GROUND, slot, (qr_contact){0});
}

static void park(qr_slot *self, pass *now) {
  self->parked = now->progress = true;
  now->active_left--;
}

// Its next move can share the passes of the next layer, whose events may also bring its partner.
static void pause(qr_slot *self, pass *now) {
  self->pausing = true;
  now->active_left--;
}

static void judge(qr_engine *engine, pass *now, unsigned slot) {
  qr_slot *self = &engine->slots[slot];
  const bool forced =
      now->sealed >> self->patch & 1 || qr_is_older(self->oldest, engine->retire_until);
  const qr_contact contact = qr_scan_cluster(engine, slot, !forced);
  self->rank = contact.rank + now->tolerance;
  const bool to_come = (contact.rank & 3) == QR_RANK_TO_COME;
  const bool isolated = contact.rank == QR_NO_RANK;
  const int cone = (int)(engine->cone - self->cone_origin);
  const bool young = !forced && cone <= now->youth;
  const bool outside_cone = (young && (contact.kind == QR_EMPTY || contact.kind == QR_EVEN)) ||
                            (!forced && (isolated || to_come || contact.rank > 2 * cone + 1));
  const bool too_late = contact.rank >= 4 * QR_TIME_LIMIT;

  if (now->giving_up) {
    abandon(engine, now, slot, QR_FLAG_CAPACITY);
  } else if (too_late && !outside_cone) {
    abandon(engine, now, slot, isolated ? QR_FLAG_UNEXPLAINED : QR_FLAG_CAPACITY);
  } else if (!too_late && contact.kind == QR_ODD) {
    // A pair is made when its second cluster is judged, if that is the first contact of both.
    const qr_slot *other = &engine->slots[contact.cluster];
    const bool other_is_busier = other->rank < contact.rank;
    if ((other->waiting && (!other_is_busier || now->relaxed)) ||
        (other->parked && !outside_cone && (!other_is_busier || forced))) {
      order(engine, now, QR_PAIR, slot, contact);
    } else if (outside_cone || other->parked || young) {
      park(self, now);
    } else {
      self->waiting = true;
    }
  } else if (outside_cone) {
    park(self, now);
  } else if (contact.kind == QR_EVEN) {
    const uint32_t claim = 1u << contact.cluster % (1u << QR_CLAIM_BITS);
    if (now->claims & claim) return;
    now->claims |= claim;
    order(engine, now, QR_JOIN, slot, contact);
    if (now->paces && !forced && !qr_is_older(contact.cluster, engine->retire_until))
      pause(self, now);
  } else if (contact.kind == QR_EMPTY) {
    order(engine, now, QR_GROW, slot, contact);
    if (now->paces && !forced) pause(self, now);
  } else {
    order(engine, now, QR_GROUND, slot, contact);
  }
}

// Lists the clusters that are not parked. A new layer wakes them all.
static unsigned list_active(qr_engine *engine, bool wake, uint8_t *active) {
  unsigned count = 0;
  for (unsigned base = 0; base < engine->limits.slots; base += 64) {
    for (uint64_t bits = engine->occupied[base / 64]; bits; bits &= bits - 1) {
      const unsigned slot = base + (unsigned)__builtin_ctzll(bits);
      const bool parked = (engine->slots[slot].parked | engine->slots[slot].pausing) & !wake;
      engine->slots[slot].waiting = engine->slots[slot].pausing = false;
      engine->slots[slot].parked = parked;
      active[count] = (uint8_t)slot;
      count += !parked;
    }
  }
  return count;
}

QR_HOT_PATH void qr_settle_layer(qr_engine *engine, uint32_t sealed, bool asks) {
  const uint32_t *settings = engine->image->settings, rules = settings[QR_ENGINE_RULES];
  const int slack = (int)settings[QR_ENGINE_SLACK];
  const int youth = (int)(settings[QR_ENGINE_CONE_START] + settings[QR_ENGINE_CONE_STEP]);
  uint8_t active[QR_MAX_SLOTS];
  qr_job jobs[QR_MAX_SLOTS];
  engine->starved = false;
  pass now = {.sealed = sealed,
              .youth = asks && rules & QR_RULE_PROMPT ? youth : -1,
              .tolerance = rules & QR_RULE_TOLERANCE ? 4 * slack : 0,
              .pull = rules & QR_RULE_PULL ? slack : 0,
              .paces = !asks && rules & QR_RULE_PACE,
              .progress = true,
              .jobs = jobs};
  for (unsigned passes = 0; now.active_left || !passes; passes++) {
    const unsigned count = list_active(engine, passes == 0, active);
    now.giving_up = engine->starved || passes == QR_PASS_LIMIT;
    now.relaxed = !now.progress;
    now.progress = false;
    now.claims = now.job_count = 0;
    now.active_left = count;
    for (unsigned i = 0; i < count; i++) judge(engine, &now, active[i]);
    for (unsigned i = 0; i < now.job_count; i++) qr_run_job(engine, &jobs[i]);
  }
}
