`include "qreact_assert.svh"

// Holds the graph and the vertex ring. Looks along all of a node's edges side by side, and keeps
// the earliest contact of each list (stages 2 to 9).
module qreact_scanner
  import qreact_protocol_pkg::*;
  import qreact_pkg::*;
  import qreact_engine_pkg::*;
#(
    `include "qreact_engine_types.svh"
) (
    input logic clk_i,
    input logic rst_i,

    input lanes_t load_i,
    input row_t   load_row_i,
    input edge_t  load_edge_i,

    input word_count_t newest_word_i,
    input word_count_t horizon_i,
    input margin_t     slack_i,
    input margin_t     spread_i,
    input node_id_t    tail_i,
    input logic [1:0]  banking_i,
    input weight_t     hole_weight_i,
    input length_t     span_i,
    input length_t     stride_i,
    input leader_t     leader_i,

    input logic        visit_i,  // stage 2
    input move_e       move_i,   // all but a scan want only the neighbours
    input slot_t       slot_i,
    input node_index_t index_i,
    input node_t       node_i,
    input row_t        row_i,
    input size_t       size_i,   // 0 for no haste
    input logic        foresees_i,  // stage 4
    input logic        warm_i,
    input logic        hot_i,

    input  levels_t    levels_i,  // stage 3
    output neighbour_t neighbours_o[LANES],  // stage 4

    input logic      publish_i,  // never while a scan is in stage 4
    input position_t publish_position_i,
    input vertex_t   publish_vertex_i,

    output slot_t next_slot_o,  // stage 8
    output logic  busy_o,       // up to there

    output logic     contact_valid_o,  // stage 9
    output contact_t contact_o,

    output logic        store_frontier_o,  // stage 10
    output node_index_t frontier_index_o,
    output frontier_t   frontier_o,

    input  logic        keep_i,  // stage 9
    input  node_index_t kept_cluster_i,
    input  depths_t     kept_i,
    output reaches_t    reaches_o  // stage 11
);

  localparam int Groups = LANES / 4;

  typedef struct packed {
    slot_t slot;
    node_index_t index;
    birth_t birth;
    haste_t haste;
    logic last;
  } scan_t;

  logic [8:3] scanning_q;
  logic visited_q, rewrites_q, retires_q, measuring_q, lapped_q, lapped4_q;
  rank_t rank_to_beat_q;
  scan_t stage3_q, stage4_q, stage5_q, stage6_q, stage7_q, stage8_q, stage9_q;
  position_t position_q;
  observables_t label_q, label4_q;
  contact_t contacts[LANES], group_best_q[Groups];
  vertex_t vertices[LANES];
  weight_t weights[LANES];
  lanes_t vacant, resting, boundary, row_bits;
  hole_t hole;

  assign hole = '{
          open: warm_i && row_bits[ROW_HOLE_LANE] && !lapped4_q,
          weight: hot_i ? '0 : hole_weight_i,
          label: label4_q ^ observables_t'(row_bits)
      };

  // The first of the lowest rank. Comparing all pairs at once takes one carry chain's time.
  function automatic contact_t earliest(contact_t a, contact_t b, contact_t c, contact_t d);
    logic take_b, take_d, take_late;
    take_b = beats(b.rank, a.rank);
    take_d = beats(d.rank, c.rank);
    take_late = take_d ? (take_b ? beats(d.rank, b.rank) : beats(d.rank, a.rank))
                       : (take_b ? beats(c.rank, b.rank) : beats(c.rank, a.rank));
    return take_late ? (take_d ? d : c) : (take_b ? b : a);
  endfunction

  qreact_ring #(.Cfg(Cfg)) u_ring (
      .clk_i,
      .banking_i,
      .rewrites_i(rewrites_q),
      .retires_i(retires_q),
      .lapped_i(lapped_q),
      .visited_i(position_q),
      .scan_i(scanning_q[4]),
      .neighbours_i(neighbours_o),
      .vertices_o(vertices),
      .publish_i,
      .position_i(publish_position_i),
      .vertex_i(publish_vertex_i)
  );

  for (genvar lane = 0; lane < LANES; lane++) begin : g_lane
    qreact_lane #(.Cfg(Cfg)) u_lane (
        .clk_i,
        .load_i(load_i[lane]),
        .load_row_i,
        .load_edge_i,
        .busy_i({scanning_q[6:4], visited_q, visit_i}),
        .newest_word_i,
        .horizon_i,
        .slack_i,
        .tail_i,
        .banking_i,
        .row_i,
        .lapped_i(lapped_q),
        .position_i(position_q),
        .level_i(levels_i[lane]),
        .label_i(label_q),
        .neighbour_o(neighbours_o[lane]),
        .row_bit_o(row_bits[lane]),
        .hole_i(lane == 0 ? hole : '0),
        .foresees_i,
        .vertex_i(vertices[lane]),
        .birth_i(stage5_q.birth),
        .haste_i(stage5_q.haste),
        .slot_i(stage6_q.slot),
        .contact_o(contacts[lane]),
        .vacant_o(vacant[lane]),
        .resting_o(resting[lane]),
        .boundary_o(boundary[lane]),
        .weight_o(weights[lane])
    );
  end

  qreact_frontier u_frontier (
      .clk_i,
      .busy_i   ({measuring_q, scanning_q[8:7]}),
      .vacant_i (vacant),
      .weights_i(weights),
      .spread_i,
      .birth_i  (stage9_q.birth),
      .haste_i  (stage9_q.haste),
      .frontier_o
  );

  qreact_depths #(.Cfg(Cfg)) u_depths (
      .clk_i,
      .rst_i,
      .span_i,
      .stride_i,
      .leader_i,
      .busy_i(scanning_q[8:4]),
      .stripe_i(lapped4_q ? '0 : row_bits[ROW_STRIPE_LANE+:STRIPE_BITS]),
      .contacts_i(contacts),
      .resting_i(resting),
      .boundary_i(boundary),
      .weights_i(weights),
      .birth_i(stage9_q.birth),
      .last_i(stage9_q.last),
      .keep_i,
      .kept_cluster_i,
      .kept_i,
      .reaches_o
  );

  assign next_slot_o = stage8_q.slot;
  assign busy_o = scanning_q != '0;

  always_ff @(posedge clk_i) begin
    visited_q <= visit_i;
    rewrites_q <= visit_i && move_i != Scan && move_i != Grow;
    retires_q <= visit_i && move_i == Retire;
    scanning_q <= {scanning_q[7:3], visit_i && move_i == Scan};
    position_q <= node_i.position;
    lapped_q <= word_count_t'(newest_word_i - word_count_t'(node_i.position >> BitIndexBits)) >>
        (Cfg.vertex_bits - BitIndexBits) >> banking_i != '0;
    label_q <= node_i.label;
    {lapped4_q, label4_q} <= {lapped_q, label_q};
    stage3_q <= '{slot_i, index_i, node_i.birth, haste_of(size_i), node_i.last};
    stage4_q <= stage3_q;
    stage5_q <= stage4_q;
    stage6_q <= stage5_q;
    stage7_q <= stage6_q;
    stage8_q <= stage7_q;
    stage9_q <= stage8_q;
    measuring_q <= scanning_q[8];
    store_frontier_o <= measuring_q;
    frontier_index_o <= stage9_q.index;

    if (scanning_q[7]) begin
      for (int g = 0; g < Groups; g++) begin
        group_best_q[g] <=
            earliest(contacts[4*g], contacts[4*g+1], contacts[4*g+2], contacts[4*g+3]);
      end
    end
    if (scanning_q[8]) begin : keep_best
      contact_t best;
      best = contact_o;
      best.rank = rank_to_beat_q;
      best = earliest(best, group_best_q[0], group_best_q[1], group_best_q[2]);
      contact_o <= best;
      rank_to_beat_q <= stage8_q.last ? NoRank : best.rank;
    end
    contact_valid_o <= scanning_q[8] && stage8_q.last;

    if (rst_i) begin
      {scanning_q, rewrites_q, retires_q} <= '0;
      rank_to_beat_q <= NoRank;
      contact_valid_o <= 1'b0;
    end
  end

  logic unused_links;
  assign unused_links = ^{node_i.side, node_i.next, stage9_q.slot};

  `QREACT_ASSERT_IF(ScanHasTheRingToItself, scanning_q[4], !publish_i && !retires_q)
  `QREACT_ASSERT_IF(FrontierKnowsIfItHasSeveralLanes, store_frontier_o,
      frontier_o.several_lanes == !$onehot0(frontier_o.lanes))
  `QREACT_ASSERT_IF(EachListStartsAfresh, contact_valid_o, rank_to_beat_q == NoRank)

endmodule
