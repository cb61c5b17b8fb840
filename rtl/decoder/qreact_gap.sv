// Turns each cluster that stops into a level of doubt (stages 10 to 13): by its gap, which is the sum
// of its two depths, or by its size if the graph has no stripes. host/model/gap.c does the same.
module qreact_gap
  import qreact_protocol_pkg::*;
  import qreact_pkg::*;
  import qreact_engine_pkg::*;
#(
    `include "qreact_engine_types.svh"
) (
    input logic clk_i,
    input logic rst_i,

    input length_t span_i,
    input length_t lead_i,

    input  logic     judged_i,   // stage 10
    input  rest_t    rest_i,
    input  reaches_t reaches_i,  // stage 11
    output doubt_t   cast_o,     // stage 12

    input  logic    end_layer_i,  // no sooner than its last verdict's stage 11
    input  logic    closes_i,
    output leader_t leader_o,

    input  logic        visit_i,  // stage 2
    input  walk_t       walk_i,
    output logic        keep_o,   // stage 9
    output node_index_t kept_cluster_o,
    output depths_t     kept_o
);

  typedef logic [LENGTH_BITS:0] gap_t;
  typedef logic signed [$bits(reach_t):0] shortened_t;

  typedef struct packed {
    slot_t slot;
    node_index_t cluster;
  } keeper_t;

  (* ram_style = "distributed" *) reaches_t reaches[Slots];
  (* ram_style = "distributed" *) depths_t depths[Slots];

  rest_t rest_q;
  reaches_t partner_q;
  depths_t depths_q, depths13_q;
  slot_t slot_q;
  logic judged_q, stops_q, stops13_q, casts_by_gap_q, has_stripes_q;
  doubt_t by_size_q;
  logic signed [$bits(gap_t):0] lead_q;
  leader_t rival_q;
  logic [3:1] ends_q, closes_q;
  logic [8:3] keeps_q;
  keeper_t [8:3] keepers_q;
  gap_t gap;

  function automatic length_t depth_of(reach_t reach);
    shortened_t depth = shortened_t'(reach) - shortened_t'(rest_q.when[$bits(time_t)-1:LENGTH_SHIFT]);
    return depth[$bits(depth)-1] ? '0 : depth >> LENGTH_BITS != '0 ? '1 : length_t'(depth);
  endfunction

  assign gap = gap_t'(depths_q[0]) + gap_t'(depths_q[1]);
  assign cast_o = by_size_q | (casts_by_gap_q ? ~doubt_t'(0) >> gap / gap_t'(GAP_A_DOUBT) : '0);

  always_ff @(posedge clk_i) begin
    has_stripes_q <= span_i != '0;
    judged_q <= judged_i;
    if (judged_i) begin
      rest_q <= rest_i;
      partner_q <= judged_q && rest_q.slot == rest_i.other ? reaches_i : reaches[rest_i.other];
    end

    {stops_q, casts_by_gap_q, by_size_q} <= '0;
    if (judged_q) begin : stop
      logic casts;
      casts = rest_q.stops && !rest_q.abandons;
      reaches[rest_q.slot] <= reaches_i;
      {slot_q, stops_q, casts_by_gap_q} <= {rest_q.slot, rest_q.stops, casts && has_stripes_q};
      for (int side = 0; side < 2; side++) begin
        depths_q[side] <= rest_q.pairs && is_less(partner_q[side], reaches_i[side]) ?
            depth_of(partner_q[side]) : depth_of(reaches_i[side]);
      end
      if (casts && !has_stripes_q) begin
        by_size_q <= ~(~doubt_t'(0) << (int'(rest_q.size) << rest_q.grounds) / NODES_A_DOUBT);
      end
    end

    stops13_q <= stops_q;
    if (stops_q) begin
      depths[slot_q] <= depths_q;
      depths13_q <= depths_q;
      lead_q <= $bits(lead_q)'(lead_i) - $bits(lead_q)'(gap);
    end

    {ends_q, closes_q} <= {ends_q[2:1], end_layer_i, closes_q[2:1], closes_i};
    if (stops13_q && lead_q >= 0 && length_t'(lead_q) > rival_q.lead) begin
      rival_q <= '{depths13_q, length_t'(lead_q)};
    end
    if (ends_q[3]) begin : follow
      length_t faded;
      faded = leader_o.lead > length_t'(LEAD_FADING) ? leader_o.lead - length_t'(LEAD_FADING) : '0;
      if (rival_q.lead > faded) leader_o <= rival_q;
      else leader_o.lead <= faded;
      if (closes_q[3]) leader_o.lead <= '0;
      rival_q.lead <= '0;
    end

    keeps_q <= {keeps_q[7:3], visit_i && walk_i.move inside {Pair, Ground}};
    if (visit_i || keeps_q != '0) begin
      keepers_q <= {keepers_q[7:3], walk_i.slot, node_index_t'(walk_i.oldest)};
    end
    keep_o <= keeps_q[8];
    if (keeps_q[8]) {kept_cluster_o, kept_o} <= {keepers_q[8].cluster, depths[keepers_q[8].slot]};

    if (rst_i) {judged_q, stops_q, stops13_q, ends_q, leader_o.lead, rival_q.lead} <= '0;
  end

  logic unused_bits;
  assign unused_bits = ^{walk_i, rest_q.other, rest_q.when};

endmodule
