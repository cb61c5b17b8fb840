`include "qreact_assert.svh"

// Holds the odd clusters, and decides from each one's earliest contact what it does in this pass
// (stages 8 to 10). host/model/judge.c makes the same decisions one at a time.
module qreact_judge
  import qreact_protocol_pkg::*;
  import qreact_pkg::*;
  import qreact_engine_pkg::*;
#(
    `include "qreact_engine_types.svh"
) (
    input logic clk_i,
    input logic rst_i,

    input  logic     defect_i,
    input  logic     seed_i,         // the defect has a slot and a node
    input  node_id_t seed_node_i,
    input  cone_t    seed_origin_i,
    input  patch_index_t seed_patch_i,
    output logic     has_room_o,
    output slot_t    vacant_slot_o,

    input logic     wake_i,        // a layer is being seeded; parked clusters may grow again
    input logic     first_scan_i,  // of a pass
    input logic     starved_i,
    input logic     last_verdict_i,
    input logic     drop_all_i,    // between two passes
    input logic     asks_i,
    input logic [Cfg.patches-1:0] sealed_i,
    input node_id_t retire_until_i,
    input cone_t    cone_i,
    input settings_t settings_i,

    input  slot_t    visited_slot_i,   // stage 2
    output logic     may_park_o,       // stage 4
    input  slot_t    next_slot_i,      // stage 8
    input  list_t    next_list_i,
    input  size_t    next_size_i,
    output patch_index_t patch_o,      // stage 9
    input  label_groups_t groups_i,    // that patch's
    input  logic     contact_valid_i,
    input  contact_t contact_i,
    input  list_t    other_list_i,

    output logic        job_valid_o,   // stage 10
    output job_t        job_o,
    output correction_t correction_o,  // to be folded into the answer; mostly zero
    output rest_t       rest_o,
    output logic        finishes_o,    // this verdict leaves no cluster active, and raises no flag
    output slots_t      active_o,
    output logic        busy_o
);

  typedef struct packed {
    slot_t slot;
    list_t members;
    node_id_t oldest;
  } cluster_t;

  typedef logic signed [$bits(rank_t):0] tolerant_rank_t;

  (* ram_style = "distributed" *) node_id_t oldest_nodes[Slots];
  (* ram_style = "distributed" *) cone_t cone_origins[Slots];
  (* ram_style = "distributed" *) patch_index_t patches[Slots];
  (* ram_style = "distributed" *) tolerant_rank_t ranks[Slots];

  slots_t occupied_q, parked_q, waiting_q, pool_q, vacancy_q, vacancy;
  slot_t vacant_slot;
  logic [2**CLAIM_BITS-1:0] claims_q;
  logic [$clog2(PASS_LIMIT+2)-1:0] passes_q;
  logic drawn_q, giving_up_q, relaxed_q, progress_q, progressed_q;

  function automatic logic is_older(node_id_t node, node_id_t than);
    return 1'(node_id_t'(node - than) >> Cfg.node_bits);
  endfunction

  qreact_lowest_bit #(
      .Width(Slots)
  ) u_vacancy (
      .bits_i  (pool_q),
      .lowest_o(vacancy),
      .index_o (vacant_slot)
  );

  assign active_o = occupied_q & ~parked_q;

  // While a layer is seeded, the next slot is drawn from a pool ahead of its use.
  always_ff @(posedge clk_i) begin
    drawn_q <= wake_i;
    if (!wake_i || !drawn_q || defect_i) begin
      pool_q <= wake_i ? pool_q & ~vacancy : ~occupied_q;
      vacancy_q <= vacancy;
      vacant_slot_o <= vacant_slot;
      has_room_o <= pool_q != '0;
    end
  end

  // A cluster cannot wait for later layers once its patch is sealed, or its oldest node is to retire.
  patch_index_t visited_patch_q;
  node_id_t visited_oldest_q;

  always_ff @(posedge clk_i) begin
    visited_patch_q <= patches[visited_slot_i];
    visited_oldest_q <= oldest_nodes[visited_slot_i];
    may_park_o <= !sealed_i[visited_patch_q] && !is_older(visited_oldest_q, retire_until_i);
  end

  // Stages 8 and 9 look up all that does not depend on the verdicts just ahead.
  cluster_t next_q, self_q;
  cone_t cone_q, youth_q;
  margin_t tolerance_q, overshoot_q;
  contact_t contact_q;
  list_t other_list_q;
  node_id_t other_oldest_q;
  time_t when_q;
  size_t next_size_q, size_q;
  all_observables_t labelled_q;  // the observables that the patch's labels stand for
  logic [8:5] may_park_q;
  logic next_forced_q, unexplained_q;
  // What it may do, so that little is left for the verdict itself.
  logic meets_odd_q, pairs_waiting_q, pairs_parked_q, may_wait_q, must_park_q, may_join_q;
  logic grows_q, grounds_q, abandons_q, may_pause_q, joins_retiree_q;

  always_ff @(posedge clk_i) begin
    next_q <= '{next_slot_i, next_list_i, oldest_nodes[next_slot_i]};
    may_park_q <= {may_park_q[7:5], may_park_o};
    next_forced_q <= !may_park_q[8];
    cone_q <= cone_i - cone_origins[next_slot_i];
    next_size_q <= next_size_i;
    patch_o <= patches[next_slot_i];

    youth_q <= cone_t'(settings_i.cone_start) + cone_t'(settings_i.cone_step);
    tolerance_q <= settings_i.tolerates ? settings_i.slack : '0;

    busy_o <= contact_valid_i && !rst_i;
    {meets_odd_q, pairs_waiting_q, pairs_parked_q, may_wait_q, must_park_q, may_join_q} <= '0;
    {grows_q, grounds_q, abandons_q} <= '0;
    if (contact_valid_i && !rst_i) begin : weigh
      logic young, outside_cone, too_late, other_busier;
      young = settings_i.prompt && asks_i && !next_forced_q && cone_q <= youth_q;
      // NoRank ends in the same two bits as the rank of a vertex yet to come.
      outside_cone = !next_forced_q &&
          (contact_i.rank[1:0] == '1 || (contact_i.rank >= 0 && cone_t'(contact_i.rank) >> 1 > cone_q));
      too_late = contact_i.rank >= rank_t'(4 * TIME_LIMIT);
      other_busier = ranks[slot_t'(contact_i.cluster)] < tolerant_rank_t'(contact_i.rank);
      if (giving_up_q) begin
        abandons_q <= 1'b1;
      end else if (!too_late && contact_i.kind == Odd) begin
        meets_odd_q <= 1'b1;
        pairs_waiting_q <= !other_busier || relaxed_q;
        pairs_parked_q <= !outside_cone && (!other_busier || next_forced_q);
        may_wait_q <= !outside_cone && !young;
      end else if (outside_cone || (young && contact_i.kind inside {Empty, Even})) begin
        must_park_q <= 1'b1;
      end else begin
        abandons_q <= too_late;
        grows_q <= !too_late && contact_i.kind == Empty;
        may_join_q <= !too_late && contact_i.kind == Even;
        grounds_q <= !too_late && contact_i.kind == Grounded;
      end
    end
    if (contact_valid_i) begin
      overshoot_q <= contact_i.kind == Empty ? settings_i.reach :
          contact_i.kind == Grounded && settings_i.pulls ? settings_i.slack : '0;
      ranks[next_q.slot] <= tolerant_rank_t'(contact_i.rank) + tolerant_rank_t'({tolerance_q, 2'b00});
      self_q <= next_q;
      contact_q <= contact_i;
      when_q <= contact_i.rank < 0 ? '0 : time_t'(contact_i.rank >> 2);
      unexplained_q <= contact_i.rank == NoRank && !giving_up_q;
      other_list_q <= other_list_i;
      for (int k = 0; k < MAX_OBSERVABLES; k++) begin
        labelled_q[k] <= k < Cfg.observables && int'(groups_i[k%LABEL_BITS]) == k / LABEL_BITS;
      end
      size_q <= next_size_q;
      may_pause_q <= settings_i.paces && !asks_i && !next_forced_q;
      joins_retiree_q <= is_older(contact_i.cluster, retire_until_i);
      other_oldest_q <= contact_i.kind == Even ? contact_i.cluster :
          oldest_nodes[slot_t'(contact_i.cluster)];
    end
  end

  // Stage 10.
  slot_t other;
  node_id_t joint_oldest;
  logic other_waits_q, other_parked_q, claimed_q;
  logic pairs, waits, parks, joins, pauses;

  assign other = slot_t'(contact_q.cluster);
  assign joint_oldest = is_older(other_oldest_q, self_q.oldest) ? other_oldest_q : self_q.oldest;

  // A pair is made when its second cluster is judged, if that is the first contact of both.
  assign pairs = (pairs_waiting_q && other_waits_q) || (pairs_parked_q && other_parked_q);
  assign waits = may_wait_q && !other_parked_q && !(pairs_waiting_q && other_waits_q);
  assign parks = must_park_q || (meets_odd_q && !pairs && !waits);
  assign joins = may_join_q && !claimed_q;
  // It is both parked and waiting for the rest of the pass, and so can be nobody's partner.
  assign pauses = may_pause_q && (grows_q || (joins && !joins_retiree_q));
  assign job_valid_o = pairs || grows_q || joins || grounds_q || abandons_q;

  always_comb begin
    job_o.members = self_q.members;
    job_o.sequel_alone = other_list_q.alone;
    job_o.walk = '{
        move: Ground,
        slot: self_q.slot,
        oldest: self_q.oldest,
        when: when_q + time_t'(overshoot_q),
        flip: contact_q.flip,
        side: 1'b0,
        sequel: self_q.members.first
    };
    if (abandons_q) begin
      job_o.walk.when = '0;
      job_o.walk.flip = '0;
    end else if (contact_q.kind == Empty) begin
      job_o.walk.move = Grow;
    end else if (contact_q.kind == Even) begin
      job_o.walk.move = Join;
      job_o.walk.side = contact_q.side;
      job_o.members = '{first: node_index_t'(contact_q.cluster), alone: 1'b0};
    end else if (contact_q.kind == Odd) begin
      job_o.walk.move   = Pair;
      job_o.walk.oldest = joint_oldest;
      job_o.walk.sequel = other_list_q.first;
    end
  end

  assign correction_o.flip = pairs || grounds_q ? {MAX_GROUPS{contact_q.flip}} & labelled_q : '0;
  assign correction_o.flags = !abandons_q ? '0 :
      flags_t'(unexplained_q ? FLAG_UNEXPLAINED : FLAG_CAPACITY);

  assign rest_o = '{
          stops: pairs || grounds_q || abandons_q,
          pairs: pairs,
          abandons: abandons_q,
          grounds: grounds_q,
          slot: self_q.slot,
          other: other,
          when: job_o.walk.when,
          size: size_q
      };

  // Counting those that stay active tells a cycle sooner than their bits could that none does.
  logic [Cfg.slot_bits:0] waiters_q;
  logic any_stays_q;

  assign finishes_o = last_verdict_i && !any_stays_q &&
      (pairs ? waiters_q == $bits(waiters_q)'(other_waits_q) : waiters_q == '0 && (parks || grounds_q));

  always_ff @(posedge clk_i) begin
    if (waits) waiters_q <= waiters_q + 1'b1;
    if (pairs && other_waits_q) waiters_q <= waiters_q - 1'b1;
    if (grows_q || may_join_q) any_stays_q <= 1'b1;
    if (first_scan_i) {waiters_q, any_stays_q} <= '0;
  end

  // What stage 9 would read after this verdict has been stored.
  always_ff @(posedge clk_i) begin
    if (contact_valid_i) begin : forward
      slot_t next_other;
      logic is_self, is_gone;
      next_other = slot_t'(contact_i.cluster);
      is_self = next_other == self_q.slot;
      is_gone = (next_other == other && pairs) || (waiting_q[next_other] && parked_q[next_other]);
      other_waits_q <= (waiting_q[next_other] && !is_gone) || (is_self && waits);
      other_parked_q <= (parked_q[next_other] && !is_gone) || (is_self && parks);
      claimed_q <= claims_q[CLAIM_BITS'(next_other)] ||
          (joins && CLAIM_BITS'(next_other) == CLAIM_BITS'(other));
    end
  end

  always_ff @(posedge clk_i) begin
    if (seed_i || joins) begin
      oldest_nodes[busy_o ? self_q.slot : vacant_slot_o] <= busy_o ? joint_oldest : seed_node_i;
    end
    if (seed_i) begin
      cone_origins[vacant_slot_o] <= seed_origin_i;
      patches[vacant_slot_o] <= seed_patch_i;
      occupied_q <= occupied_q | vacancy_q;
    end

    if (busy_o) begin : carry_out
      slots_t self_bit, released;
      self_bit = slots_t'(1) << self_q.slot;
      released = (pairs ? slots_t'(1) << other : '0) |
          (pairs || abandons_q || grounds_q ? self_bit : '0);
      occupied_q <= occupied_q & ~released;
      parked_q <= (parked_q & ~released) | (parks || pauses ? self_bit : '0);
      waiting_q <= (waiting_q & ~released) | (waits || pauses ? self_bit : '0);
      if (joins) claims_q[CLAIM_BITS'(contact_q.cluster)] <= 1'b1;
    end
    progressed_q <= job_valid_o || parks;
    if (progressed_q) progress_q <= 1'b1;

    // After a pass in which all waited for each other, the next takes any pair.
    if (first_scan_i) begin
      waiting_q <= '0;
      claims_q <= '0;
      passes_q <= passes_q + 1'b1;
      giving_up_q <= starved_i || passes_q == $bits(passes_q)'(PASS_LIMIT);
      relaxed_q <= !progress_q;
      progress_q <= 1'b0;
    end
    if (wake_i) begin
      parked_q   <= '0;
      passes_q   <= '0;
      progress_q <= 1'b1;
    end
    if (rst_i || drop_all_i) occupied_q <= '0;
  end

  logic unused_bits;
  assign unused_bits = ^{contact_q.rank, settings_i};

  `QREACT_ASSERT_IF(SeedTakesAVacantSlot, seed_i,
      vacancy_q == slots_t'(1) << vacant_slot_o && !occupied_q[vacant_slot_o])
  `QREACT_ASSERT(OneVerdictAtATime, $onehot0({pairs, waits, parks, grows_q, joins, grounds_q, abandons_q}))
  `QREACT_ASSERT_NEXT(FinishingLeavesNoneActive, finishes_o, active_o == '0)
  `QREACT_ASSERT_IF(SeedAndVerdictShareNoCycle, seed_i, !busy_o)
  `QREACT_ASSERT_IF(JudgesAClusterOnceAPass, busy_o,
      active_o[self_q.slot] && !waiting_q[self_q.slot])
  `QREACT_ASSERT_IF(OnlyClustersParkOrWait, busy_o, ((parked_q | waiting_q) & ~occupied_q) == '0)
  `QREACT_ASSERT_IF(ForwardingMatchesTheSlots, busy_o,
      other_waits_q == (waiting_q[other] && !parked_q[other]) &&
      other_parked_q == (parked_q[other] && !waiting_q[other]))
  `QREACT_ASSERT_IF(MeetsAnotherOddCluster, pairs,
      other != self_q.slot && occupied_q[other])
  `QREACT_ASSERT_IF(EvenClusterIsJoinedOnceAPass, joins, !claims_q[CLAIM_BITS'(contact_q.cluster)])
  `QREACT_ASSERT_IF(DropsOnlyBetweenPasses, drop_all_i, !busy_o && !contact_valid_i)
  `QREACT_ASSERT_IF(PassesAreBounded, first_scan_i, int'(passes_q) <= PASS_LIMIT)

endmodule
