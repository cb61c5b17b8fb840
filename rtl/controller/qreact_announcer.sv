`include "qreact_assert.svh"

// Turns resolved registers into choices and events, and counts the stock of Y states. A choice
// that needs one when there is none waits here, and holds up the others, until one is delivered.
module qreact_announcer
  import qreact_protocol_pkg::*;
  import qreact_pkg::*;
  import qreact_controller_pkg::*;
(
    input  logic clk_i,
    input  logic rst_i,
    input  logic log_ready_i,
    output logic stall_o,

    input logic    resolving_i,  // held during a stall
    input action_t action_i,
    input bit_t    bit_i,
    input stamp_t  stamp_i,

    output stamp_t stamp_o,  // the latest choice's
    input  cycle_t began_i,  // that stamp's

    input  logic   event_valid_i,
    output logic   event_ready_o,
    input  event_t event_i,

    input  logic                  y_delivered_i,
    output logic [STOCK_BITS-1:0] stock_o,
    output logic                  y_used_o,
    output logic                  shortage_o,

    output logic    choice_valid_o,
    output choice_t choice_o,
    output logic    event_valid_o,
    output event_t  event_o
);

  logic starved_q, starved_d, resolved, needs_y, in_stock, chooses, invalid_q;
  logic [TARGET_BITS-1:0] target_q;
  basis_t basis_q;

  assign resolved = resolving_i && !stall_o;
  assign chooses = resolved && action_i.choose;
  assign needs_y = starved_q || (resolved && action_i.needs_y[bit_i.value]);
  // The count lags its choice by a cycle.
  assign in_stock = stock_o[STOCK_BITS-1:1] != '0 || (stock_o[0] && !y_used_o);
  assign starved_d = needs_y && !in_stock;
  assign choice_o = '{target_q, basis_q, invalid_q, began_i};
  assign event_ready_o = !stall_o && !resolving_i;

  always_ff @(posedge clk_i) begin
    starved_q <= starved_d;
    stall_o <= starved_d || !log_ready_i;
    shortage_o <= starved_d && !starved_q;
    choice_valid_o <= (chooses || starved_q) && !starved_d;
    y_used_o <= needs_y && in_stock;
    event_valid_o <= (resolved && action_i.report) || (event_valid_i && event_ready_o);

    // These count only with their valid, so the stall, which comes from afar, need not reach them.
    if (resolving_i && !starved_q) begin
      target_q <= action_i.target;
      basis_q <= bit_i.value ? action_i.if_1 : action_i.if_0;
      invalid_q <= bit_i.invalid;
      stamp_o <= stamp_i;
    end
    if (resolving_i) begin
      event_o.kind <= 4'(EVENT_RESULT);
      event_o.detail <= EVENT_KIND_LSB'(action_i.target);
      event_o.value <= word_t'({bit_i.invalid, bit_i.value});
    end else if (event_valid_i) begin
      event_o <= event_i;
    end

    if (y_used_o && !y_delivered_i && stock_o != '0) stock_o <= stock_o - 1'b1;
    else if (y_delivered_i && !y_used_o && stock_o != '1) stock_o <= stock_o + 1'b1;

    if (rst_i) begin
      {starved_q, stall_o, shortage_o, choice_valid_o, y_used_o, event_valid_o} <= '0;
      stock_o <= '0;
    end
  end

  `QREACT_ASSERT(ChoiceAndEventShareNoCycle, !(choice_valid_o && event_valid_o))
  `QREACT_ASSERT_IF(StarvedChoiceIsNotOverwritten, starved_q, !resolved && !event_ready_o)
  `QREACT_ASSERT_NEXT(StallStopsAllButAStarvedChoice, stall_o && !starved_q,
      !choice_valid_o && !event_valid_o)
  `QREACT_ASSERT_IF(StockNeverUnderflows, y_used_o, stock_o != '0 && choice_valid_o)

endmodule
