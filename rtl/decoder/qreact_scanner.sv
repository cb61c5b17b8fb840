`include "qreact_assert.svh"

// Holds the graph and the vertex ring. Looks along all of a node's edges side by side, and keeps
// the earliest contact of each list (stages 2 to 9).
//
// Each RAM of the ring serves two lanes, and unless it is banked holds a copy of the whole. With a
// banking of 1, half of them hold the even positions and half the odd ones. With 2, each holds the
// bits of a word that leave one remainder by six. The compiler puts an edge in a lane that has its end.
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
    input logic        scan_i,   // the visit is a scan's; others want only the neighbours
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
  localparam int Rams = LANES / 2;

  typedef struct packed {
    slot_t slot;
    node_index_t index;
    birth_t birth;
    haste_t haste;
    logic last;
  } scan_t;

  logic [8:3] scanning_q;
  logic visited_q, measuring_q, lapped_q, lapped4_q;
  rank_t rank_to_beat_q;
  scan_t stage3_q, stage4_q, stage5_q, stage6_q, stage7_q, stage8_q, stage9_q;
  position_t position_q;
  observables_t label_q, label4_q;
  contact_t contacts[LANES], group_best_q[Groups];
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

  // The bits that pick the bank make way for those that it adds to the ring.
  function automatic logic [Cfg.vertex_bits-1:0] address_of(position_t position);
    logic [Cfg.vertex_bits-1:0] address = position[Cfg.vertex_bits-1:0];
    for (int i = 0; i < Cfg.banking; i++) begin
      if (int'(banking_i) > i) address[i] = position[Cfg.vertex_bits+i];
    end
    return address;
  endfunction

  function automatic logic holds(int ram, logic [BitIndexBits-1:0] bit_index);
    word_t bits = '1;
    for (int i = 0; i < WORD_BITS; i++) begin
      if (banking_i == 1) bits[i] = i % 2 == ram / (Rams / 2);
      if (banking_i == 2 && Cfg.banking > 1) bits[i] = i % Rams == ram;
    end
    return bits[bit_index];
  endfunction

  for (genvar pair = 0; pair < Rams; pair++) begin : g_pair
    logic writes;
    logic [Cfg.vertex_bits-1:0] addresses[2];
    logic [$bits(vertex_t)-1:0] vertices[2];

    always_comb begin
      writes = 1'b0;
      if (publish_i) writes = holds(pair, publish_position_i[BitIndexBits-1:0]);
    end

    qreact_dual_ram #(
        .Width($bits(vertex_t)),
        .AddressBits(Cfg.vertex_bits)
    ) u_ring (
        .clk_i,
        .write_i(writes),
        .write_address_i(address_of(publish_position_i)),
        .write_data_i(publish_vertex_i),
        .read_i(scanning_q[4]),
        .read_address_i(addresses),
        .read_data_o(vertices)
    );

    for (genvar port = 0; port < 2; port++) begin : g_port
      localparam int Lane = 2 * pair + port;
      assign addresses[port] = address_of(neighbours_o[Lane].position);

      qreact_lane #(.Cfg(Cfg)) u_lane (
          .clk_i,
          .load_i(load_i[Lane]),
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
          .level_i(levels_i[Lane]),
          .label_i(label_q),
          .neighbour_o(neighbours_o[Lane]),
          .row_bit_o(row_bits[Lane]),
          .hole_i(Lane == 0 ? hole : '0),
          .foresees_i,
          .vertex_i(vertices[port]),
          .birth_i(stage5_q.birth),
          .haste_i(stage5_q.haste),
          .slot_i(stage6_q.slot),
          .contact_o(contacts[Lane]),
          .vacant_o(vacant[Lane]),
          .resting_o(resting[Lane]),
          .boundary_o(boundary[Lane]),
          .weight_o(weights[Lane])
      );
    end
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
    scanning_q <= {scanning_q[7:3], visit_i && scan_i};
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
      scanning_q <= '0;
      rank_to_beat_q <= NoRank;
      contact_valid_o <= 1'b0;
    end
  end

  logic unused_links;
  assign unused_links = ^{node_i.side, node_i.next, stage9_q.slot};

  `QREACT_ASSERT_IF(RingIsNotReadAsItIsWritten, publish_i, !scanning_q[4])
  `QREACT_ASSERT_IF(FrontierKnowsIfItHasSeveralLanes, store_frontier_o,
      frontier_o.several_lanes == !$onehot0(frontier_o.lanes))
  `QREACT_ASSERT_IF(EachListStartsAfresh, contact_valid_o, rank_to_beat_q == NoRank)

endmodule
