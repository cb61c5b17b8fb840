// The greatest doubt on each label since it was last calmed. Gaps take longer to find than verdicts,
// so all here happens DoubtDelay cycles after it does for the corrections.
module qreact_doubts
  import qreact_protocol_pkg::*;
  import qreact_pkg::*;
(
    input logic clk_i,
    input logic rst_i,

    input observables_t doubted_i,  // the labels that the engine can flip

    input observables_t calmed_i,
    input logic         ask_i,
    input observables_t asked_i,

    input  doubt_t cast_i,  // these two are already delayed
    output doubt_t doubt_o
);

  typedef struct packed {
    observables_t calmed, asked;
    logic ask;
  } order_t;

  order_t [DoubtDelay-1:0] orders_q;
  order_t order;
  observables_t doubts_q[DOUBT_LEVELS];
  doubt_t cast_q;

  assign order = orders_q[DoubtDelay-1];

  always_ff @(posedge clk_i) begin
    orders_q <= {orders_q[DoubtDelay-2:0], rst_i ? ~observables_t'(0) : calmed_i, asked_i, ask_i};
    cast_q   <= cast_i;
    if (cast_q[0] || order.calmed != '0) begin
      for (int level = 0; level < DOUBT_LEVELS; level++) begin
        doubts_q[level] <= (cast_q[level] ? doubted_i : doubts_q[level]) & ~order.calmed;
      end
    end
    if (order.ask) begin
      for (int level = 0; level < DOUBT_LEVELS; level++) begin
        doubt_o[level] <= (doubts_q[level] & order.asked) != '0 ||
            ((cast_q[level] || cast_i[level]) && (doubted_i & order.asked) != '0);
      end
    end
  end

endmodule
