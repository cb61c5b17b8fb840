// The controller's limits and counters, as the registers of BLOCK_CONTROLLER. They are read-only.
module qreact_controller_status
  import qreact_protocol_pkg::*;
  import qreact_pkg::*;
  import qreact_controller_pkg::*;
(
    input  logic                           clk_i,
    input  logic                           rst_i,
    input  logic                           underrun_i,  // counted once, however long it lasts
    input  logic                           overrun_i,
    input  logic                           y_used_i,
    input  logic                           shortage_i,
    input  logic          [STOCK_BITS-1:0] stock_i,
    input  register_bus_t                  bus_i,
    output word_t                          bus_data_o
);

  localparam int OffsetBits = $clog2(CONTROLLER_REGISTER_COUNT);

  word_t underruns_q, overruns_q, y_used_q, shortages_q;
  logic [1:0] underrun_q;
  logic selected_q, unused_write;
  logic [OffsetBits-1:0] offset_q;

  assign unused_write = ^{bus_i.write, bus_i.data};

  always_ff @(posedge clk_i) begin
    underrun_q <= {underrun_q[0], underrun_i};
    if (underrun_q == 2'b01) underruns_q <= underruns_q + 1'b1;
    if (overrun_i) overruns_q <= overruns_q + 1'b1;
    if (y_used_i) y_used_q <= y_used_q + 1'b1;
    if (shortage_i) shortages_q <= shortages_q + 1'b1;

    selected_q <= bus_i.address >> OffsetBits == address_t'(BLOCK_CONTROLLER >> OffsetBits);
    offset_q   <= bus_i.address[OffsetBits-1:0];
    bus_data_o <= '0;
    if (selected_q) begin
      case (int'(offset_q))
        CONTROLLER_QUEUE_WORDS: bus_data_o <= PROGRAM_QUEUE_WORDS;
        CONTROLLER_QUBITS: bus_data_o <= FRAME_QUBITS;
        CONTROLLER_BIT_REGISTERS: bus_data_o <= BIT_REGISTERS;
        CONTROLLER_UNDERRUNS: bus_data_o <= underruns_q;
        CONTROLLER_OVERRUNS: bus_data_o <= overruns_q;
        CONTROLLER_STOCK: bus_data_o <= word_t'(stock_i);
        CONTROLLER_Y_USED: bus_data_o <= y_used_q;
        CONTROLLER_SHORTAGES: bus_data_o <= shortages_q;
        default: ;
      endcase
    end

    if (rst_i) {underrun_q, underruns_q, overruns_q, y_used_q, shortages_q} <= '0;
  end

endmodule
