// Finds how near each list that is scanned comes to the two sides of its patch, straight or by way
// of a resting cluster (stages 4 to 11). host/model/gap.c does the same.
module qreact_depths
  import qreact_protocol_pkg::*;
  import qreact_pkg::*;
  import qreact_engine_pkg::*;
#(
    `include "qreact_engine_types.svh"
) (
    input logic clk_i,
    input logic rst_i,

    input length_t span_i,
    input length_t stride_i,
    input leader_t leader_i,

    input logic [8:4] busy_i,    // by stage
    input stripe_t    stripe_i,  // stage 4

    input contact_t contacts_i[LANES],  // stage 7
    input lanes_t   resting_i,
    input lanes_t   boundary_i,
    input weight_t  weights_i [LANES],

    input birth_t birth_i,  // stage 9
    input logic   last_i,

    // A job's stage 9, so that scans see this as they see the ring.
    input logic        keep_i,
    input node_index_t kept_cluster_i,
    input depths_t     kept_i,

    output reaches_t reaches_o  // stage 11, after a list's last node
);

  localparam int Groups = LANES / 4;
  localparam int DistanceBits = $bits(rank_t) - 2 - LENGTH_SHIFT;
  localparam reach_t Far = {1'b0, {$bits(reach_t) - 1{1'b1}}};

  // The sign is inverted, and above it is whether there is none, so that the least is the nearest.
  typedef logic [DistanceBits:0] key_t;
  localparam key_t Sign = 1 << DistanceBits - 1;

  typedef struct packed {
    key_t key;
    node_index_t cluster;
  } link_t;

  typedef struct packed {
    logic [Cfg.node_bits-KEPT_CLUSTER_BITS-1:0] tag;
    depths_t depths;
  } kept_t;

  (* ram_style = "distributed" *) kept_t resting[2**KEPT_CLUSTER_BITS];

  // The first of those that are. Comparing all pairs at once takes one carry chain's time.
  function automatic link_t nearest(link_t a, link_t b, link_t c, link_t d);
    logic take_b, take_d, take_late;
    take_b = b.key < a.key;
    take_d = d.key < c.key;
    take_late = take_d ? (take_b ? d.key < b.key : d.key < a.key) : (take_b ? c.key < b.key : c.key < a.key);
    return take_late ? (take_d ? d : c) : (take_b ? b : a);
  endfunction

  logic [10:9] busy_q;
  logic [9:5] striped_q;
  logic last_q, fresh_q, linked_q, near_side7_q, near_side8_q;
  logic [1:0] led_q;
  length_t first_q;
  depths_t plain6_q, plain7_q, kept_q;
  weight_t boundary_q;
  link_t group_links_q[Groups], link_q;
  reaches_t own8_q, own9_q, own10_q;
  reach_t distance_q;

  always_ff @(posedge clk_i) begin
    busy_q <= {busy_q[9], busy_i[8]};
    striped_q <= {striped_q[8:5], stripe_i != '0};

    if (busy_i[4]) first_q <= length_t'(int'(stripe_i) * int'(stride_i) >> LENGTH_SHIFT);
    if (busy_i[5]) plain6_q <= {span_i - first_q, first_q};
    if (busy_i[6]) begin
      plain7_q <= plain6_q;
      near_side7_q <= plain6_q[1] < plain6_q[0];
      for (int side = 0; side < 2; side++) led_q[side] <= plain6_q[1-side] <= leader_i.depths[1-side];
    end

    if (busy_i[7]) begin : look_around
      link_t links[LANES];
      weight_t boundary;
      boundary = '1;
      for (int lane = 0; lane < LANES; lane++) begin
        links[lane].key = {!resting_i[lane], contacts_i[lane].rank[$bits(rank_t)-1-:DistanceBits]} ^ Sign;
        links[lane].cluster = node_index_t'(contacts_i[lane].cluster);
        boundary &= boundary_i[lane] ? weights_i[lane] : '1;
      end
      boundary_q <= boundary;
      near_side8_q <= near_side7_q;
      for (int side = 0; side < 2; side++) begin
        own8_q[side] <= reach_t'(plain7_q[side]) - (led_q[side] ? reach_t'(leader_i.lead) : '0);
      end
      for (int g = 0; g < Groups; g++) begin
        group_links_q[g] <= nearest(links[4*g], links[4*g+1], links[4*g+2], links[4*g+3]);
      end
    end

    if (busy_i[8]) begin
      link_q <= nearest(group_links_q[0], group_links_q[1], group_links_q[2], '1);
      own9_q <= own8_q;
      if (boundary_q != '1) own9_q[near_side8_q] <= reach_t'({boundary_q, 1'b0}) >> LENGTH_SHIFT;
    end

    if (busy_q[9]) begin : look_up
      kept_t kept;
      kept = resting[KEPT_CLUSTER_BITS'(link_q.cluster)];
      kept_q <= kept.depths;
      linked_q <= !link_q.key[DistanceBits] && kept.tag == link_q.cluster[Cfg.node_bits-1:KEPT_CLUSTER_BITS];
      distance_q <= reach_t'(link_q.key) - reach_t'(Sign);
      last_q <= last_i;
      for (int side = 0; side < 2; side++) begin
        own10_q[side] <= striped_q[9] ? own9_q[side] + reach_t'(birth_i >>> LENGTH_SHIFT) : Far;
      end
    end

    if (busy_q[10]) begin
      fresh_q <= last_q;
      for (int side = 0; side < 2; side++) begin : keep_least
        reach_t through, base;
        through = reach_t'(kept_q[side]) + distance_q;
        base = fresh_q || is_less(own10_q[side], reaches_o[side]) ? own10_q[side] : reaches_o[side];
        reaches_o[side] <= linked_q && is_less(through, own10_q[side]) &&
            (fresh_q || is_less(through, reaches_o[side])) ? through : base;
      end
    end

    if (keep_i) begin
      resting[KEPT_CLUSTER_BITS'(kept_cluster_i)] <= {kept_cluster_i[Cfg.node_bits-1:KEPT_CLUSTER_BITS], kept_i};
    end
    if (rst_i) {busy_q, fresh_q} <= 1;
  end

endmodule
