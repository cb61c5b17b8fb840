// qreact_async_fifo keeps order and keeps its promise of spare room, for any two clocks: the solver
// moves them at will, and may stop either. A reset may come at any moment.
module async_fifo_proof (
    input logic write_clk_i,
    input logic read_clk_i,
    input logic rst_i,
    input logic valid_i,
    input logic ready_i
);

  localparam int Depth = 16, Spare = 4;
  typedef logic [4:0] pointer_t;

  pointer_t pushed, popped, held, data;
  logic write_rst, read_rst, ready, spare, valid;

  qreact_reset_bridge write_reset (.clk_i(write_clk_i), .rst_i, .rst_o(write_rst));
  qreact_reset_bridge read_reset (.clk_i(read_clk_i), .rst_i, .rst_o(read_rst));

  qreact_async_fifo #(.Width(5), .Spare(Spare)) dut (
      .write_clk_i, .write_rst_i(write_rst), .valid_i, .ready_o(ready), .spare_o(spare),
      .data_i(pushed),
      .read_clk_i, .read_rst_i(read_rst), .valid_o(valid), .ready_i, .data_o(data)
  );

  stream_order #(.Width(5)) order (
      .write_clk_i, .write_rst_i(write_rst), .push_i(valid_i && ready), .pushed_o(pushed),
      .read_clk_i, .read_rst_i(read_rst), .valid_i(valid), .ready_i, .data_i(data),
      .popped_o(popped), .held_o(held)
  );

  // How far a pointer is ahead of the writer's view of the reader, which is the oldest of all.
  function automatic pointer_t lead(pointer_t gray);
    pointer_t oldest, binary;
    for (int i = 0; i < 5; i++) {oldest[i], binary[i]} = {^(dut.read_seen_q >> i), ^(gray >> i)};
    return binary - oldest;
  endfunction

  always_comb begin
    assert (held <= (spare ? Depth - Spare : Depth));

    // Only Gray code crosses, so a pointer sampled as it changes reads as its old or new value.
    assert (dut.write_gray_q == (pushed ^ (pushed >> 1)));
    assert (dut.read_gray_q == (popped ^ (popped >> 1)));

    // What induction needs to know.
    assert (dut.write_q == pushed && dut.read_q == popped);
    assert (!(write_reset.crossing_q && !write_rst) && !(read_reset.crossing_q && !read_rst));
    assert (lead(dut.read_crossing_q) <= lead(dut.read_gray_q));
    assert (lead(dut.read_gray_q) <= lead(dut.write_seen_q));
    assert (lead(dut.write_seen_q) <= lead(dut.write_crossing_q));
    assert (lead(dut.write_crossing_q) <= lead(dut.write_gray_q));
    assert (lead(dut.write_gray_q) <= Depth);
    for (int i = 0; i < Depth; i++) begin
      automatic pointer_t place = {1'b0, 4'(i - popped)};
      if (place < held) assert (dut.memory[i] == pointer_t'(popped + place));
    end
  end

endmodule
