`include "qreact_assert.svh"

// One union-find engine: layers of detection events in, a correction out when asked for one.
// docs/decoder.md explains the moves, and host/model/engine.c is the same engine in C.
//
//   words ─▶ seeder ───────────────────────▶ rewriter ─▶ nodes and vertices
//            dispatcher ─▶ walker ─┬───────────▲
//                ▲                 └▶ scanner ─▶ judge ─▶ correction
//                └───────── jobs ─────────────────┘
//
// Under a deadline it can shed work: it drops all its clusters, and ignores events until the next
// layer that is asked for an answer has passed. All that is open is then flagged as late.
//
// This module takes each layer through its phases. After a reset it spends a cycle on each vertex.
module qreact_engine
  import qreact_protocol_pkg::*;
  import qreact_pkg::*;
  import qreact_engine_pkg::*;
#(
    `include "qreact_engine_types.svh"
) (
    input logic                  clk_i,
    input logic                  rst_i,
    input logic [SourceBits-1:0] engine_i,
    input register_bus_t         bus_i,
    output word_t                bus_data_o,

    input  logic        word_valid_i,
    output logic        word_ready_o,
    input  layer_word_t word_i,
    output logic        request_taken_o,
    input  request_t    request_i,        // that of the oldest word that has one

    input  logic        hinter_reads_i,
    input  site_index_t hinter_site_i,
    output row_t        hinter_row_o,    // two cycles later

    output logic        correction_valid_o,
    input  logic        correction_ready_i,
    output correction_t correction_o,
    output doubt_t      doubt_o,  // DoubtDelay cycles later, and until as long after the next

    input logic timed_i,       // there is a deadline, so it sheds a burst
    input logic backlogged_i,  // sheds work, or the words that wait would soon overflow
    input logic unwanted_i,    // sheds work, since the graph's answer has been given without it

    output logic defect_o,
    output logic burst_o,  // once for each layer of a burst
    output logic busy_o
);

  typedef enum logic [2:0] {
    Erasing,
    Clearing,
    Seeding,
    Settling,
    Retiring
  } phase_e;

  phase_e phase_q;
  logic shedding_q, dropped_q, drops_q, burst_q, burst, drop_all_q, emptied_q, restart_q;
  logic closes_q, starved_q, any_active_q, writes_pending_q;
  logic [Cfg.vertex_bits-1:0] erased_q;
  node_id_t tail_q, retire_until_q;
  cone_t cone_q;
  logic asks, asked_q, settled_q;
  logic [Cfg.patches-1:0] sealed_q;
  correction_t verdict, amendment;

  settings_t settings;
  lanes_t load;
  row_t load_row;
  edge_t load_edge;
  logic load_site;
  site_index_t loaded_site;
  row_t loaded_row;
  patch_index_t judged_patch;
  label_groups_t groups;

  qreact_engine_registers #(.Cfg(Cfg)) u_registers (
      .clk_i,
      .rst_i,
      .engine_i,
      .bus_i,
      .erase_i(phase_q == Erasing),
      .erased_i(row_t'(erased_q)),
      .settings_o(settings),
      .load_o(load),
      .load_row_o(load_row),
      .load_edge_o(load_edge),
      .load_site_o(load_site),
      .site_o(loaded_site),
      .site_row_o(loaded_row),
      .patch_i(judged_patch),
      .groups_o(groups)
  );

  logic seeder_busy, layer_seeded, closes, horizon_full, seed, has_slot, has_node;
  position_t seed_position, written_position;
  patch_index_t seed_patch;
  word_count_t newest_word;
  node_id_t head, horizon_node;
  site_index_t written_site;
  slot_t vacant_slot;
  logic mark, word_begins;
  word_t word_events;
  position_t marked;
  levels_t visit_levels;

  assign seed = defect_o && has_slot && has_node;

  qreact_seeder #(.Cfg(Cfg)) u_seeder (
      .clk_i,
      .rst_i,
      .restart_i(restart_q),
      .emptied_i(emptied_q),
      .valid_i(word_valid_i),
      .ready_o(word_ready_o),
      .word_i,
      .busy_o(seeder_busy),
      .open_i(phase_q == Seeding),
      .shed_i(shedding_q),
      .seed_o(defect_o),
      .position_o(seed_position),
      .patch_o(seed_patch),
      .begins_o(word_begins),
      .events_o(word_events),
      .ends_o(layer_seeded),
      .closes_o(closes),
      .requests_o(request_taken_o),
      .lookahead_i(settings.lookahead),
      .mark_o(mark),
      .marked_o(marked),
      .horizon_i(settings.horizon),
      .head_i(head),
      .newest_word_o(newest_word),
      .horizon_full_o(horizon_full),
      .horizon_node_o(horizon_node),
      .lookup_i(written_position),
      .site_o(written_site)
  );

  logic new_node, new_node_q;
  logic [2:1] seeded_q;
  logic [Cfg.row_bits-1:0] rows[2];
  logic [Cfg.site_bits-1:0] sites[2];

  assign sites = '{hinter_site_i, written_site};

  qreact_dual_ram #(
      .Width(Cfg.row_bits),
      .AddressBits(Cfg.site_bits)
  ) u_sites (
      .clk_i,
      .write_i(load_site),
      .write_address_i(loaded_site),
      .write_data_i(loaded_row),
      .read_i(new_node_q || hinter_reads_i),
      .read_address_i(sites),
      .read_data_o(rows)
  );

  qreact_site_counts u_counts (
      .clk_i,
      .rst_i,
      .event_i(seeded_q[2]),
      .site_i(COUNTED_SITE_BITS'(written_site)),
      .engine_i,
      .address_i(bus_i.address),
      .data_o(bus_data_o)
  );

  logic next_pass_q, last_verdict_q, first_scan, scans_issued, job_valid, jobs_issued, retired;
  logic walk_valid, walk_ready;
  slots_t active;
  slot_t list_slots[3], picked_slot, scanned_slot;
  list_t lists[3], walk_list;
  size_t sizes[2];
  job_t job;
  walk_t walk;

  qreact_dispatcher #(.Cfg(Cfg)) u_dispatcher (
      .clk_i,
      .rst_i,
      // A cycle early, unless a last seed has yet to take its slot.
      .settling_i(phase_q == Settling || (layer_seeded && !defect_o)),
      .next_pass_i(next_pass_q),
      .active_i(active),
      .first_scan_o(first_scan),
      .scans_issued_o(scans_issued),
      .slot_o(picked_slot),
      .slot_list_i(lists[0]),
      .slot_size_i(sizes[0]),
      .writes_pending_i(writes_pending_q),
      .job_valid_i(job_valid),
      .job_i(job),
      .jobs_issued_o(jobs_issued),
      // A paced layer may end with a growth, which must not get the nodes that retire after it.
      .retire_i(phase_q == Retiring && tail_q != retire_until_q &&
                !(settings.paces && writes_pending_q)),
      .retiree_i(node_index_t'(tail_q)),
      .retired_o(retired),
      .valid_o(walk_valid),
      .ready_i(walk_ready),
      .walk_o(walk),
      .list_o(walk_list)
  );

  logic fetching, visit, store_node, store_frontier;
  row_t visit_row;
  move_e fetch_move;
  walk_t visit_walk;
  node_index_t visit_index, written_index, frontier_index;
  node_t visit_node, written_node;
  lanes_t visit_lane;
  frontier_t frontier;

  qreact_walker #(.Cfg(Cfg)) u_walker (
      .clk_i,
      .rst_i,
      .valid_i(walk_valid),
      .ready_o(walk_ready),
      .walk_i(walk),
      .list_i(walk_list),
      .fetching_o(fetching),
      .fetch_move_o(fetch_move),
      .visit_o(visit),
      .walk_o(visit_walk),
      .index_o(visit_index),
      .node_o(visit_node),
      .row_o(visit_row),
      .lane_o(visit_lane),
      .store_node_i(store_node),
      .new_node_i(new_node),
      .node_index_i(written_index),
      .node_i(written_node),
      .new_row_i(rows[1]),
      .store_frontier_i(store_frontier),
      .frontier_index_i(frontier_index),
      .frontier_i(frontier)
  );

  qreact_marks #(.Cfg(Cfg)) u_marks (
      .clk_i,
      .rst_i,
      .restart_i(restart_q),
      .unmark_i(word_begins),
      .mark_i(mark),
      .marked_i(marked),
      .levels_i(levels_t'(word_events)),
      .visit_i(visit),
      .visited_i(visit_node.position),
      .levels_o(visit_levels)
  );

  logic warm, hot;

  qreact_heat #(.Cfg(Cfg)) u_heat (
      .clk_i,
      .restart_i(restart_q),
      .step_i(settings.heat_step),
      .cooling_i(settings.cooling),
      .word_i(word_begins),
      .position_i(seed_position),
      .events_i(word_events),
      .defect_i(defect_o),
      .end_layer_i(settled_q),
      .visit_i(visit),
      .visited_i(visit_node.position),
      .warm_o(warm),
      .hot_o(hot)
  );

  logic publish, contact_valid, scanner_busy, judge_busy, rewriter_busy, relinking, starved;
  logic may_park, finishes;
  neighbour_t neighbours[LANES];
  vertex_t written_vertex;
  contact_t contact;
  leader_t leader;
  logic keep;
  node_index_t kept_cluster;
  depths_t kept;
  reaches_t reaches;
  rest_t rest;
  doubt_t cast;

  qreact_scanner #(.Cfg(Cfg)) u_scanner (
      .clk_i,
      .rst_i,
      .load_i(load),
      .load_row_i(load_row),
      .load_edge_i(load_edge),
      .newest_word_i(newest_word),
      .horizon_i(settings.horizon),
      .slack_i(settings.slack),
      .spread_i(settings.spread),
      .tail_i(tail_q),
      .banking_i(settings.banking),
      .hole_weight_i(settings.hole_weight),
      .span_i(settings.span),
      .stride_i(settings.stride),
      .leader_i(leader),
      .row_i(visit_row),
      .visit_i(visit),
      .move_i(visit_walk.move),
      .slot_i(visit_walk.slot),
      .index_i(visit_index),
      .node_i(visit_node),
      .size_i(settings.hastens ? size_t'(visit_walk.when) : '0),
      .foresees_i(settings.foresees && may_park),
      .warm_i(warm),
      .hot_i(hot),
      .levels_i(visit_levels),
      .neighbours_o(neighbours),
      .publish_i(publish),
      .publish_position_i(written_position),
      .publish_vertex_i(written_vertex),
      .store_frontier_o(store_frontier),
      .frontier_index_o(frontier_index),
      .frontier_o(frontier),
      .next_slot_o(scanned_slot),
      .contact_valid_o(contact_valid),
      .contact_o(contact),
      .busy_o(scanner_busy),
      .keep_i(keep),
      .kept_cluster_i(kept_cluster),
      .kept_i(kept),
      .reaches_o(reaches)
  );

  assign list_slots = '{picked_slot, scanned_slot, slot_t'(contact.cluster)};

  qreact_judge #(.Cfg(Cfg)) u_judge (
      .clk_i,
      .rst_i,
      .defect_i(defect_o),
      .seed_i(seed),
      .seed_node_i(head),
      .seed_origin_i(cone_q - cone_t'(settings.cone_start)),
      .seed_patch_i(seed_patch),
      .has_room_o(has_slot),
      .vacant_slot_o(vacant_slot),
      .wake_i(phase_q == Seeding),
      .first_scan_i(first_scan),
      .starved_i(starved_q),
      .last_verdict_i(last_verdict_q),
      .drop_all_i(drop_all_q),
      .asks_i(asks),
      .sealed_i(sealed_q),
      .retire_until_i(retire_until_q),
      .cone_i(cone_q),
      .settings_i(settings),
      .visited_slot_i(visit_walk.slot),
      .may_park_o(may_park),
      .next_slot_i(scanned_slot),
      .next_list_i(lists[1]),
      .next_size_i(sizes[1]),
      .patch_o(judged_patch),
      .groups_i(groups),
      .contact_valid_i(contact_valid),
      .contact_i(contact),
      .other_list_i(lists[2]),
      .job_valid_o(job_valid),
      .job_o(job),
      .correction_o(verdict),
      .rest_o(rest),
      .finishes_o(finishes),
      .active_o(active),
      .busy_o(judge_busy)
  );

  qreact_gap #(.Cfg(Cfg)) u_gap (
      .clk_i,
      .rst_i,
      .span_i(settings.span),
      .lead_i(settings.lead),
      .judged_i(judge_busy),
      .rest_i(rest),
      .reaches_i(reaches),
      .cast_o(cast),
      .end_layer_i(settled_q),
      .closes_i(closes_q),
      .leader_o(leader),
      .visit_i(visit),
      .walk_i(visit_walk),
      .keep_o(keep),
      .kept_cluster_o(kept_cluster),
      .kept_o(kept)
  );

  qreact_rewriter #(.Cfg(Cfg)) u_rewriter (
      .clk_i,
      .rst_i,
      .restart_i(restart_q),
      .banking_i(settings.banking),
      .delay_i(settings.delay),
      .visit_i(visit),
      .walk_i(visit_walk),
      .index_i(visit_index),
      .node_i(visit_node),
      .lane_i(visit_lane),
      .neighbours_i(neighbours),
      .seed_i(seed),
      .erase_i(phase_q == Erasing),
      .place_i({vacant_slot, phase_q == Erasing ? position_t'(erased_q) : seed_position}),
      .tail_i(tail_q),
      .head_o(head),
      .has_room_o(has_node),
      .starved_o(starved),
      .publish_o(publish),
      .vertex_o(written_vertex),
      .store_o(store_node),
      .new_o(new_node),
      .index_o(written_index),
      .node_o(written_node),
      .position_o(written_position),
      .slots_i(list_slots),
      .lists_o(lists),
      .sizes_o(sizes),
      .relinking_o(relinking),
      .busy_o(rewriter_busy)
  );

  logic scanning, may_answer, is_quiet, is_final, drained;
  assign scanning = (fetching && fetch_move == Scan) || (visit && visit_walk.move == Scan) ||
      scanner_busy;
  assign may_answer = phase_q == Settling && !settled_q && !(asks && correction_valid_o);
  assign is_quiet = may_answer && !any_active_q;
  // The answer is final with the last verdict; the jobs that remain only tidy up.
  assign is_final = is_quiet || (may_answer && finishes && !drops_q);
  assign drained = phase_q == Retiring && tail_q == retire_until_q && jobs_issued && !fetching &&
      !visit && !rewriter_busy;
  assign busy_o = phase_q != Seeding || word_valid_i || seeder_busy;

  assign amendment = '{verdict.flip, verdict.flags | (drop_all_q ? flags_t'(FLAG_LATE) : '0)};
  assign burst_o = burst_q && settled_q;

  qreact_burst_watch u_burst_watch (
      .clk_i,
      .restart_i(restart_q),
      .usual_events_i(settings.usual_events),
      .burst_score_i(settings.burst_score),
      .defect_i(defect_o),
      .end_layer_i(settled_q),
      .burst_o(burst)
  );

  flags_t seeding_flags;
  assign seeding_flags = (defect_o && !seed ? flags_t'(FLAG_CAPACITY) : '0) |
      (burst ? flags_t'(FLAG_BURST) : '0) | (layer_seeded && shedding_q ? flags_t'(FLAG_LATE) : '0);

  qreact_answer #(.Observables(Cfg.observables)) u_answer (
      .clk_i,
      .rst_i,
      .amendment_i(amendment),
      .seeding_flags_i(seeding_flags),
      .begin_layer_i(layer_seeded),
      .requested_i(request_taken_o),
      .request_i,
      .closes_i(closes),
      .asks_o(asks),
      .final_i(is_final),
      .end_layer_i(settled_q),
      .valid_o(correction_valid_o),
      .ready_i(correction_ready_i),
      .correction_o,
      .doubted_i(settings.doubted),
      .cast_i(cast),
      .doubt_o
  );

  always_ff @(posedge clk_i) begin
    any_active_q <= active != '0 || seed;
    last_verdict_q <= scans_issued && !scanning && contact_valid;
    {next_pass_q, drop_all_q} <= {last_verdict_q, last_verdict_q && drops_q};
    settled_q <= is_final;
    restart_q <= phase_q == Erasing || (drained && closes_q);
    emptied_q <= drained && dropped_q;
    // A scan reads its vertices in stage 4, so it may follow a resting node at two cycles' distance.
    // It reads its list at once, and must wait for one that changes.
    writes_pending_q <= !jobs_issued || !walk_ready || relinking ||
        (fetching && (fetch_move == Grow || fetch_move == Join)) ||
        (visit && (visit_walk.move == Grow || visit_walk.move == Join));
    {new_node_q, seeded_q, hinter_row_o} <= {new_node, seeded_q[1], seed, rows[0]};
    if (starved) starved_q <= 1'b1;
    drops_q <= backlogged_i || unwanted_i || shedding_q || (timed_i && burst_q);
    if (burst) burst_q <= 1'b1;
    if (settled_q) begin
      burst_q <= 1'b0;
      cone_q  <= cone_q + cone_t'(settings.cone_step);
    end
    if (drop_all_q) dropped_q <= 1'b1;
    if (retired) tail_q <= tail_q + 1'b1;

    unique case (phase_q)
      Erasing: begin
        erased_q <= erased_q + 1'b1;
        if (erased_q == '1) phase_q <= Clearing;
      end
      Clearing: phase_q <= Seeding;
      Seeding: begin
        starved_q <= 1'b0;
        closes_q  <= closes;
        if (request_taken_o) sealed_q <= request_i.seals[Cfg.patches-1:0];
        if (layer_seeded && closes) sealed_q <= '1;
        if (layer_seeded) phase_q <= Settling;
      end
      Settling: begin
        if (closes_q || dropped_q) retire_until_q <= head;
        else if (horizon_full) retire_until_q <= horizon_node;
        asked_q <= asks;
        if (is_quiet || settled_q) phase_q <= Retiring;
      end
      Retiring: begin
        sealed_q <= '0;
        // The dropped clusters' last jobs may still hand out nodes.
        if (dropped_q) retire_until_q <= head;
        if (drained) begin
          phase_q <= closes_q || dropped_q ? Clearing : Seeding;
          dropped_q <= 1'b0;
          shedding_q <= backlogged_i || (unwanted_i && !closes_q) ||
              ((shedding_q || dropped_q) && !asked_q);
        end
      end
      default: ;
    endcase

    if (restart_q) begin
      tail_q <= '0;
      retire_until_q <= '0;
    end
    if (rst_i) begin
      phase_q <= Erasing;
      erased_q <= '0;
      cone_q <= '0;
      {shedding_q, dropped_q, burst_q, sealed_q} <= '0;
      {last_verdict_q, next_pass_q, drop_all_q, settled_q} <= '0;
    end
  end

  // A cluster stays active until it is judged, so none can be on its way when none is active.
  `QREACT_ASSERT_IF(SettlesAfterTheLastVerdict, settled_q, !scanning && !judge_busy && active == '0)
  `QREACT_ASSERT_IF(ScansOnlyWhileSettling, scanning || contact_valid || judge_busy, phase_q == Settling)
  `QREACT_ASSERT_IF(SeedsIntoAnEmptyPipeline, phase_q == Seeding,
      jobs_issued && !fetching && !visit && !rewriter_busy)
  `QREACT_ASSERT_IF(RetiresOnlyNodesInUse, retired, tail_q != head)
  `QREACT_ASSERT_IF(ClosingOrDroppingLeavesNothingBehind, drained && (closes_q || dropped_q),
      tail_q == head && u_judge.occupied_q == '0)

  // The host's promise, since a row that is read as it is loaded is undefined.
  `QREACT_ASSERT_IF(RowInUseIsNotLoaded, visit && visit_walk.move inside {Scan, Grow} && load != '0,
      load_row != visit_row)

endmodule
