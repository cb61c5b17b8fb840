`include "qreact_assert.svh"

// Shows each outcome's tag to the registers a cycle before it comes, and the rest a cycle after. One
// that is still wanted afterwards is kept by its tag, and shown again when a register is defined for it.
module qreact_outcome_store
  import qreact_protocol_pkg::*;
  import qreact_pkg::*;
  import qreact_controller_pkg::*;
(
    input logic clk_i,
    input logic rst_i,

    input  logic     outcome_near_i,
    input  logic     outcome_valid_i,
    output logic     outcome_ready_o,
    input  outcome_t outcome_i,

    output logic     arrival_near_o,   // one with this tag may come in the next cycle
    output tag_t     next_tag_o,
    output logic     arrival_valid_o,
    output arrival_t arrival_o,
    output stamp_t   arrival_stamp_o,
    input  logic     claimed_i,        // by its last reader, the cycle after an arrival
    output stamp_t   next_stamp_o,

    input  confidence_t confidence_i,  // two cycles after its outcome
    output confidence_t confidence_o,  // two cycles after an arrival

    input  logic recall_i,   // a register listens for tag_i from the next cycle on
    input  logic listens_i,
    input  tag_t tag_i,
    output logic recalled_o,

    input  stamp_t stamp_i,
    output cycle_t began_o,

    output logic y_delivered_o,
    output logic unclaimed_o,
    output logic overrun_o
);

  localparam int HalfTag = OUTCOME_TAG_BITS / 2;

  typedef struct packed {
    arrival_t arrival;
    confidence_t confidence;
    cycle_t began;
  } kept_t;

  // Square, so that a reset sweeps it quickly.
  (* ram_style = "distributed" *) logic [2**HalfTag-1:0] present[2**HalfTag];
  (* ram_style = "distributed" *) cycle_t beginnings[2**StampBits];

  kept_t fresh, written, read, seen_q, keep_q, recalled_q;
  logic [HalfTag-1:0] sweep_q, row, column;
  logic [2**HalfTag-1:0] row_bits, changed_bits;
  logic swept_q, seen_valid_q, seen_fresh_q, keep_valid_q, keep_fresh_q, for_stock;
  logic settling_q, lookup_q, found_q, replay_q, is_present, found;
  tag_t address_q, seen_tag_q, recalled_tag_q;

  assign outcome_ready_o = swept_q && !replay_q;
  assign arrival_valid_o = replay_q || (outcome_valid_i && swept_q);
  assign arrival_near_o = found_q || outcome_near_i;
  assign next_tag_o = found_q ? tag_i : outcome_i.tag;
  assign arrival_o = seen_q.arrival;
  assign confidence_o = keep_fresh_q ? confidence_i : keep_q.confidence;
  assign began_o = beginnings[stamp_i];
  assign fresh = {outcome_i.bits, outcome_i.flags != '0, confidence_t'(0), outcome_i.began};

  assign for_stock = seen_tag_q == tag_t'(STOCK_TAG);
  assign {row, column} = address_q;
  assign row_bits = present[row];
  assign is_present = row_bits[column];
  assign found = lookup_q && is_present;

  always_comb begin
    changed_bits = row_bits;
    changed_bits[column] = keep_valid_q;
    written = keep_q;
    written.confidence = confidence_o;
    written.arrival.invalid |= is_present;
  end

  qreact_ram #(
      .Width($bits(kept_t)),
      .AddressBits(OUTCOME_TAG_BITS)
  ) u_ram (
      .clk_i,
      .write_i(keep_valid_q),
      .write_address_i(address_q),
      .write_data_i(written),
      .read_i(lookup_q),
      .read_address_i(address_q),
      .read_data_o(read)
  );

  always_ff @(posedge clk_i) begin
    seen_valid_q <= arrival_valid_o;
    if (arrival_valid_o) begin
      seen_q <= replay_q ? recalled_q : fresh;
      seen_tag_q <= replay_q ? recalled_tag_q : outcome_i.tag;
      seen_fresh_q <= !replay_q;
      arrival_stamp_o <= next_stamp_o;
      next_stamp_o <= next_stamp_o + 1'b1;
    end

    keep_valid_q <= seen_valid_q && !claimed_i && !for_stock;
    unclaimed_o <= seen_valid_q && !claimed_i && !for_stock && seen_fresh_q;
    y_delivered_o <= seen_valid_q && for_stock && !seen_q.arrival.invalid;
    overrun_o <= keep_valid_q && is_present;
    if (seen_valid_q) begin
      beginnings[arrival_stamp_o] <= seen_q.began;
      {keep_q, keep_fresh_q} <= {seen_q, seen_fresh_q};
    end

    // A look-up waits behind any arrival that the new register may have missed.
    settling_q <= (recall_i && listens_i) || (settling_q && seen_valid_q);
    lookup_q <= settling_q && !seen_valid_q;
    address_q <= seen_valid_q ? seen_tag_q : tag_i;
    found_q <= found;
    replay_q <= found_q;
    if (found_q) {recalled_q, recalled_tag_q} <= {read, tag_i};
    recalled_o <= (recall_i && !listens_i) || (lookup_q && !is_present) || found_q;

    if (keep_valid_q || lookup_q || !swept_q) begin
      present[swept_q?row : sweep_q] <= swept_q ? changed_bits : '0;
    end
    if (!swept_q) {swept_q, sweep_q} <= {1'b0, sweep_q} + 1'b1;

    if (rst_i) begin
      {swept_q, sweep_q} <= '0;
      {seen_valid_q, keep_valid_q, settling_q, lookup_q, found_q, replay_q} <= '0;
      {recalled_o, unclaimed_o, y_delivered_o, overrun_o} <= '0;
      next_stamp_o <= '0;
    end
  end

  `QREACT_ASSERT_HELD(OutcomeIsHeld, outcome_valid_i, outcome_ready_o, outcome_i)
  `QREACT_ASSERT_IF(TagComesFirst, outcome_valid_i, $past(outcome_near_i) && $stable(outcome_i.tag))
  `QREACT_ASSERT(KeepAndLookUpShareNoCycle, !(keep_valid_q && lookup_q))
  `QREACT_ASSERT_IF(RecalledOutcomeIsDefined, found_q, !u_ram.undefined_q)
  `QREACT_ASSERT(OneRecallAtATime, $onehot0({recall_i, settling_q, lookup_q, found_q}))
  `QREACT_ASSERT_IF(TagOutlastsItsRecall, settling_q || lookup_q || found_q, $stable(tag_i))
  `QREACT_ASSERT_IF(NothingIsKeptDuringTheSweep, keep_valid_q || lookup_q, swept_q)

endmodule
