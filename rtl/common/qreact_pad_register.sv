// Flip-flops that belong in the I/O cells, where the delay to the pin does not depend on routing.
// One side must go to pins and nowhere else. The reset is asynchronous.
module qreact_pad_register #(
    parameter int Width = 1,
    parameter logic Idle = 1'b0
) (
    input  logic             clk_i,
    input  logic             rst_i,
    input  logic [Width-1:0] data_i,
    (* iob = "true" *) output logic [Width-1:0] data_o
);

  // `keep` stops Yosys from merging equal flip-flops, which could then serve only one pin.
  (* keep, syn_useioff *)
  always_ff @(posedge clk_i or posedge rst_i) begin
    if (rst_i) data_o <= {Width{Idle}};
    else data_o <= data_i;
  end

endmodule
