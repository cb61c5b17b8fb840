// Carries a reset into another clock domain. It takes hold at once, even with the clock stopped,
// and lets go on the second edge after its source has.
module qreact_reset_bridge (
    input  logic clk_i,
    input  logic rst_i,
    output logic rst_o
);

  (* async_reg = "true" *) logic crossing_q;

  always_ff @(posedge clk_i or posedge rst_i) begin
    if (rst_i) {rst_o, crossing_q} <= '1;
    else {rst_o, crossing_q} <= {crossing_q, 1'b0};
  end

endmodule
