// The ECP5 board on a bench: its USB pins wired to a model, and its link to the example partner.
module bench_top (
    input  logic       clk_i,
    input  logic       button_n_i,
    output logic [3:0] led_n_o,

    input  logic       usb_clk_i,
    input  logic       usb_rxf_n_i,
    input  logic       usb_txe_n_i,
    input  logic [7:0] usb_data_i,
    output logic       usb_oe_n_o,
    output logic       usb_rd_n_o,
    output logic       usb_wr_n_o,
    output logic       usb_siwu_n_o,
    output logic [7:0] usb_data_o,
    output logic       usb_driven_o,

    input  logic         partner_clk_i,
    input  logic         valid_i,
    output logic         ready_o,
    input  logic [  8:0] count_i,
    input  logic [255:0] measurements_i,
    input  logic [ 15:0] noise_i,  // on the packet's data wires
    output logic         chosen_o,
    output logic [ 11:0] target_o,
    output logic [  3:0] basis_o,
    output logic         invalid_o,
    output logic         damaged_o,
    output logic         fault_o,

    // The FPGA's other pins, for running its netlist alongside.
    output logic [22:0] inputs_o,
    output logic [19:0] outputs_o
);

  wire [7:0] usb_bus;
  logic packet_clk, packet_frame, command_clk, command_frame, armed;
  logic [15:0] packet_data;
  logic [7:0] command_data;

  assign usb_bus = usb_oe_n_o ? 'z : usb_data_i;
  assign usb_data_o = usb_bus;
  assign usb_driven_o = u_fpga.usb_undriven != '1;

  assign inputs_o = {
    clk_i, button_n_i, usb_clk_i, usb_rxf_n_i, usb_txe_n_i,
    packet_clk, packet_frame, packet_data ^ noise_i
  };
  assign outputs_o = {
    led_n_o, usb_oe_n_o, usb_rd_n_o, usb_wr_n_o, usb_siwu_n_o,
    armed, fault_o, command_clk, command_frame, command_data
  };

  qreact_ecp5_evn u_fpga (
      .clk_12mhz_i(clk_i),
      .usb_data_io(usb_bus),
      .packet_clk_i(packet_clk),
      .packet_frame_i(packet_frame),
      .packet_data_i(packet_data ^ noise_i),
      .command_clk_o(command_clk),
      .command_frame_o(command_frame),
      .command_data_o(command_data),
      .armed_o(armed),
      .*
  );

  link_partner u_partner (
      .clk_i(partner_clk_i),
      .patch_i('0),
      .leaves_i(1'b0),
      .packet_clk_o(packet_clk),
      .packet_frame_o(packet_frame),
      .packet_data_o(packet_data),
      .command_clk_i(command_clk),
      .command_frame_i(command_frame),
      .command_data_i(command_data),
      .armed_i(armed),
      .*
  );

endmodule
