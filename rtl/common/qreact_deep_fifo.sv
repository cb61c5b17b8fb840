`include "qreact_assert.svh"

// A queue in block RAM with a registered output. A word that finds it empty skips the RAM, and is
// at the output after the edge that pushed it.
module qreact_deep_fifo #(
    parameter int Width = 32,
    parameter int DepthBits = 9
) (
    input  logic               clk_i,
    input  logic               rst_i,
    input  logic               valid_i,
    output logic               ready_o,
    input  logic [  Width-1:0] data_i,
    output logic               valid_o,
    input  logic               ready_i,
    output logic [  Width-1:0] data_o,
    output logic [DepthBits:0] stored_o  // not counting the two words nearest the output
);

  logic [DepthBits-1:0] write_q, read_q;
  logic [Width-1:0] fetched;
  logic any_stored_q, fetched_valid_q, advance, bypass, store, fetch;

  assign ready_o = !stored_o[DepthBits];
  assign advance = !valid_o || ready_i;
  assign bypass  = advance && !fetched_valid_q && !any_stored_q;
  assign store   = valid_i && ready_o && !bypass;
  assign fetch   = any_stored_q && (advance || !fetched_valid_q);

  // Writing to the next free place is harmless, and keeps both handshakes off the write enable.
  qreact_ram #(
      .Width(Width),
      .AddressBits(DepthBits)
  ) u_ram (
      .clk_i,
      .write_i(ready_o),
      .write_address_i(write_q),
      .write_data_i(data_i),
      .read_i(fetch),
      .read_address_i(read_q),
      .read_data_o(fetched)
  );

  always_ff @(posedge clk_i) begin
    if (store) write_q <= write_q + 1'b1;
    if (fetch) read_q <= read_q + 1'b1;
    if (store != fetch) begin
      stored_o <= store ? stored_o + 1'b1 : stored_o - 1'b1;
      any_stored_q <= store || stored_o != 1;
    end
    fetched_valid_q <= fetch || (fetched_valid_q && !advance);
    if (advance) begin
      valid_o <= fetched_valid_q || (bypass && valid_i);
      data_o  <= fetched_valid_q ? fetched : data_i;
    end
    if (rst_i) begin
      write_q <= '0;
      read_q <= '0;
      stored_o <= '0;
      any_stored_q <= 1'b0;
      fetched_valid_q <= 1'b0;
      valid_o <= 1'b0;
    end
  end

  `QREACT_ASSERT_HELD(WordIsHeld, valid_o, ready_i, data_o)
  `QREACT_ASSERT(NeverOverflows, int'(stored_o) <= 2 ** DepthBits)
  `QREACT_ASSERT_IF(NeverUnderflows, fetch, stored_o != '0)
  `QREACT_ASSERT(CountMatchesPointers, DepthBits'(stored_o) == DepthBits'(write_q - read_q))
  `QREACT_ASSERT_IF(FetchedWordIsDefined, fetched_valid_q, !u_ram.undefined_q)

endmodule
