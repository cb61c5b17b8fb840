// The packet, the carried bits and the patterns that pick from them. The parities of a pattern
// appear three edges after it is named, and see what was written up to two edges after.
module qreact_parity_taps
  import qreact_detectors_pkg::*;
(
    input logic clk_i,

    input logic                    load_i,  // four taps of a pattern
    input logic [PATTERN_BITS-1:0] load_pattern_i,
    input logic [             3:0] load_group_i,
    input tap_t [             3:0] load_taps_i,

    input logic                            packet_write_i,
    input logic [$clog2(PACKET_WORDS)-1:0] packet_address_i,
    input packet_word_t                    packet_word_i,

    input logic                              carry_write_i,
    input logic [$clog2(CARRIED_BITS/8)-1:0] carry_address_i,
    input parities_t                         carry_byte_i,

    input  logic                    valid_i,
    input  logic [PATTERN_BITS-1:0] pattern_i,
    output parities_t               parities_o
);

  localparam int FirstCarried = STEP_PARITIES * PACKET_TAPS;

  // Synthesis makes a copy for each tap.
  (* ram_style = "distributed" *) packet_word_t packet[PACKET_WORDS];
  (* ram_style = "distributed" *) parities_t carried[CARRIED_BITS/8];

  always_ff @(posedge clk_i) begin
    if (packet_write_i) packet[packet_address_i] <= packet_word_i;
    if (carry_write_i) carried[carry_address_i] <= carry_byte_i;
  end

  logic [PATTERN_TAPS-1:0] bits_q;
  logic [1:0] valid_q;  // the enables only save power, and time in simulation

  always_ff @(posedge clk_i) valid_q <= {valid_q[0], valid_i};

  for (genvar group = 0; group < PATTERN_TAPS / 4; group++) begin : g_group
    tap_t [3:0] fetched, taps_q;

    qreact_ram #(
        .Width(4 * $bits(tap_t)),
        .AddressBits(PATTERN_BITS)
    ) u_patterns (
        .clk_i,
        .write_i(load_i && load_group_i == group),
        .write_address_i(load_pattern_i),
        .write_data_i(load_taps_i),
        .read_i(1'b1),
        .read_address_i(pattern_i),
        .read_data_o(fetched)
    );

    always_ff @(posedge clk_i) begin
      if (valid_q[0]) taps_q <= fetched;
      if (valid_q[1]) begin
        for (int i = 0; i < 4; i++) begin
          bits_q[4*group+i] <= taps_q[i].used && (4 * group < FirstCarried ?
              packet[taps_q[i].index[7:4]][taps_q[i].index[3:0]] :
              carried[taps_q[i].index[7:3]][taps_q[i].index[2:0]]);
        end
      end
    end
  end

  for (genvar parity = 0; parity < STEP_PARITIES; parity++) begin : g_parity
    assign parities_o[parity] = ^{bits_q[PACKET_TAPS*parity+:PACKET_TAPS], bits_q[FirstCarried+parity]};
  end

endmodule
