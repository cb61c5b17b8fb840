// The core on three pins, for `make timing`. Every port meets a register and every output reaches
// the pin, so that nothing is optimized away and every path is timed.
module qreact_core_harness
  import qreact_pkg::*;
  import qreact_link_pkg::*;
(
    input  logic clk_i,
    input  logic serial_i,
    output logic serial_o
);

  struct packed {
    logic rst, rx_valid, tx_ready, live_valid;
    logic [7:0] rx_byte;
    syndrome_t live;
    link_in_t link;
  } inputs_q;

  struct packed {
    logic tx_valid, tx_last, live_ready, choice_valid, armed, fault, readout_taken, working;
    logic [7:0] tx_byte;
    choice_t choice;
    link_out_t link;
  }
      outputs, outputs_q, signature_q;

  qreact_core u_core (
      .clk_i,
      .rst_i(inputs_q.rst),
      .host_rx_valid_i(inputs_q.rx_valid),
      .host_rx_byte_i(inputs_q.rx_byte),
      .host_tx_valid_o(outputs.tx_valid),
      .host_tx_ready_i(inputs_q.tx_ready),
      .host_tx_byte_o(outputs.tx_byte),
      .host_tx_last_o(outputs.tx_last),
      .live_valid_i(inputs_q.live_valid),
      .live_ready_o(outputs.live_ready),
      .live_i(inputs_q.live),
      .choice_valid_o(outputs.choice_valid),
      .choice_o(outputs.choice),
      .link_clk_i(clk_i),
      .link_i(inputs_q.link),
      .link_o(outputs.link),
      .armed_o(outputs.armed),
      .fault_o(outputs.fault),
      .readout_taken_o(outputs.readout_taken),
      .working_o(outputs.working)
  );

  always_ff @(posedge clk_i) begin
    inputs_q <= $bits(inputs_q)'({inputs_q, serial_i});
    outputs_q <= outputs;
    signature_q <= (signature_q >> 1) ^ outputs_q;
  end
  assign serial_o = signature_q[0];

endmodule
