// qreact_usb_port against an FT2232H whose flags do anything on any cycle: each byte crosses once
// and in order, the receive queue never overflows, and the two never drive the bus together.
module usb_port_proof
  import qreact_usb_pkg::*;
(
    input logic clk_i,
    input logic rst_i,
    input logic rxf_n_i,
    input logic txe_n_i,
    input logic [7:0] noise_i,  // on the bus whenever the chip shows no byte
    input logic tx_valid_i,
    input logic rx_pop_i,
    input logic rx_pessimism_i  // the queue may report less room than it has
);

  localparam int Depth = 16, Spare = 4;

  usb_in_t from_chip;
  usb_out_t pins, before_q;
  logic [7:0] chip_gave, port_gave, port_took, chip_took, rx_data, rx_held, tx_held;
  logic [4:0] level_q;
  logic rx_valid, tx_ready;

  assign from_chip = '{rxf_n_i, txe_n_i, !pins.oe_n && !rxf_n_i ? chip_gave : noise_i};

  qreact_usb_port dut (
      .clk_i, .rst_i, .pins_i(from_chip), .pins_o(pins),
      .rx_valid_o(rx_valid), .rx_spare_i(level_q <= Depth - Spare && !rx_pessimism_i),
      .rx_data_o(rx_data), .tx_valid_i, .tx_ready_o(tx_ready), .tx_data_i(port_took)
  );

  stream_order from_host (
      .write_clk_i(clk_i), .write_rst_i(rst_i), .push_i(!pins.rd_n && !rxf_n_i),
      .pushed_o(chip_gave), .read_clk_i(clk_i), .read_rst_i(rst_i), .valid_i(rx_valid),
      .ready_i(1'b1), .data_i(rx_data), .popped_o(port_gave), .held_o(rx_held)
  );

  stream_order to_host (
      .write_clk_i(clk_i), .write_rst_i(rst_i), .push_i(tx_valid_i && tx_ready),
      .pushed_o(port_took), .read_clk_i(clk_i), .read_rst_i(rst_i), .valid_i(!pins.wr_n),
      .ready_i(!txe_n_i), .data_i(pins.data), .popped_o(chip_took), .held_o(tx_held)
  );

  always_ff @(posedge clk_i or posedge rst_i) begin
    if (rst_i) begin
      before_q <= '1;
      level_q  <= '0;
    end else begin
      before_q <= pins;
      level_q  <= level_q + 5'(rx_valid) - 5'(rx_pop_i && level_q != 0);
    end
  end

  always_comb begin
    // No contention, with a whole cycle between one driver and the other.
    assert (pins.undriven == '0 || pins.undriven == '1);
    if (!pins.oe_n) assert (pins.undriven == '1 && before_q.undriven == '1);
    if (pins.undriven != '1) assert (before_q.oe_n);

    // The chip's rules for its strobes.
    if (!pins.rd_n) assert (!pins.oe_n && !before_q.oe_n && pins.wr_n);
    if (!pins.wr_n) assert (pins.undriven == '0);

    // Nothing is lost: a byte that has not come out is the one in the register.
    assert (rx_held == 8'(rx_valid) && tx_held == 8'(dut.offering_q));
    assert (level_q + 6'(rx_valid) + 6'(!pins.rd_n) <= Depth);

    // What induction needs to know.
    if (dut.offering_q) assert (dut.offer_q == chip_took);
  end

endmodule
