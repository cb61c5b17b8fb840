// qreact_fifo keeps order, offers a word whenever it holds one, and takes one whenever it has room.
module fifo_proof (
    input logic clk_i,
    input logic rst_i,
    input logic valid_i,
    input logic ready_i
);

  localparam int Depth = 16;
  logic [5:0] pushed, popped, held, data;
  logic ready, valid;

  qreact_fifo #(.Width(6)) dut (
      .clk_i, .rst_i, .valid_i, .ready_o(ready), .data_i(pushed),
      .valid_o(valid), .ready_i, .data_o(data)
  );

  stream_order #(.Width(6)) order (
      .write_clk_i(clk_i), .write_rst_i(rst_i), .push_i(valid_i && ready), .pushed_o(pushed),
      .read_clk_i(clk_i), .read_rst_i(rst_i), .valid_i(valid), .ready_i, .data_i(data),
      .popped_o(popped), .held_o(held)
  );

  always_comb begin
    if (!rst_i) begin
      assert (held <= Depth && valid == (held != 0) && ready == (held != Depth));

      // What induction needs to know.
      assert (dut.write_q == pushed[3:0] && dut.read_q == popped[3:0]);
      for (int i = 0; i < Depth; i++) begin
        if (i < held) assert (dut.memory[4'(popped+i)] == 6'(popped + i));
      end
    end
  end

endmodule
