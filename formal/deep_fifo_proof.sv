// qreact_deep_fifo keeps order, counts what it stores, and never uses a word that it read from the
// RAM on the edge that wrote it. Proved with a RAM of eight words.
module deep_fifo_proof (
    input logic clk_i,
    input logic rst_i,
    input logic valid_i,
    input logic ready_i
);

  localparam int Depth = 8;
  logic [4:0] pushed, popped, held, data, oldest_stored;
  logic [3:0] stored;
  logic ready, valid;

  qreact_deep_fifo #(.Width(5), .DepthBits(3)) dut (
      .clk_i, .rst_i, .valid_i, .ready_o(ready), .data_i(pushed),
      .valid_o(valid), .ready_i, .data_o(data), .stored_o(stored)
  );

  stream_order #(.Width(5)) order (
      .write_clk_i(clk_i), .write_rst_i(rst_i), .push_i(valid_i && ready), .pushed_o(pushed),
      .read_clk_i(clk_i), .read_rst_i(rst_i), .valid_i(valid), .ready_i, .data_i(data),
      .popped_o(popped), .held_o(held)
  );

  assign oldest_stored = pushed - 5'(stored);

  always_comb begin
    if (!rst_i) begin
      assert (stored <= Depth && held == 5'(stored) + 5'(valid) + 5'(dut.fetched_valid_q));
      assert (!(dut.fetch && valid_i && ready && dut.read_q == dut.write_q));

      // What induction needs to know.
      assert (dut.any_stored_q == (stored != 0) && dut.write_q == 3'(dut.read_q + stored));
      if (dut.fetched_valid_q) assert (dut.fetched == 5'(oldest_stored - 1));
      for (int i = 0; i < Depth; i++) begin
        if (i < stored) assert (dut.u_ram.memory[3'(dut.read_q+i)] == 5'(oldest_stored + i));
      end
    end
  end

endmodule
