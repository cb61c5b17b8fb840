// Picks the empty neighbours that a node would absorb together: the nearest, and those whose edges
// are at most `spread_i` heavier (stages 7 and 8). Rows list their edges lightest first.
module qreact_frontier
  import qreact_config_pkg::*;
  import qreact_protocol_pkg::*;
  import qreact_engine_pkg::*;
(
    input logic clk_i,

    input logic    valid_i,  // stage 7
    input lanes_t  vacant_i,
    input weight_t weights_i[LANES],
    input margin_t spread_i,

    input  birth_t    birth_i,  // stage 8
    output frontier_t frontier_o
);

  lanes_t vacant_q;
  weight_t weights_q[LANES], lightest_q;
  logic [EDGE_WEIGHT_BITS:0] heaviest;

  always_ff @(posedge clk_i) begin
    if (valid_i) begin : find_lightest
      lanes_t  nearest;
      weight_t lightest;
      nearest  = vacant_i & -vacant_i;
      lightest = '0;
      for (int lane = 0; lane < LANES; lane++) begin
        lightest |= nearest[lane] ? weights_i[lane] : '0;
        weights_q[lane] <= weights_i[lane];
      end
      lightest_q <= lightest;
      vacant_q   <= vacant_i;
    end
  end

  assign heaviest = {1'b0, lightest_q} + $bits(heaviest)'(spread_i);

  always_comb begin
    frontier_o.arrival = arrival_t'(birth_i) + arrival_t'({lightest_q, 1'b0});
    for (int lane = 0; lane < LANES; lane++) begin
      frontier_o.lanes[lane] = vacant_q[lane] && {1'b0, weights_q[lane]} <= heaviest;
    end
  end

endmodule
