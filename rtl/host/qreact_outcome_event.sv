`include "qreact_assert.svh"

// Makes the log's event for an outcome, once its confidence has come. That is sooner than any event
// of the controller's that rests on it.
module qreact_outcome_event
  import qreact_protocol_pkg::*;
  import qreact_pkg::*;
(
    input logic   clk_i,
    input logic   rst_i,
    input cycle_t now_i,

    input logic        taken_i,
    input outcome_t    outcome_i,
    input group_t      group_i,
    input confidence_t confidence_i,  // DoubtDelay cycles later

    output logic   valid_o,
    output event_t event_o
);

  logic [DoubtDelay-1:0] valid_q;
  event_t event_q;

  assign valid_o = valid_q[DoubtDelay-1];

  always_comb begin
    event_o = event_q;
    event_o.detail[EVENT_OUTCOME_CONFIDENCE_LSB+:CONFIDENCE_BITS] = confidence_i;
  end

  always_ff @(posedge clk_i) begin
    valid_q <= rst_i ? '0 : {valid_q[DoubtDelay-2:0], taken_i};
    if (taken_i) begin
      event_q <= '{
          value: now_i - outcome_i.began,
          kind: 4'(EVENT_OUTCOME),
          detail:
          28'(outcome_i.bits) << EVENT_OUTCOME_BITS_LSB | 28'(outcome_i.tag) << EVENT_OUTCOME_TAG_LSB |
          28'(outcome_i.flags) << EVENT_OUTCOME_FLAGS_LSB | 28'(group_i) << EVENT_OUTCOME_GROUP_LSB
      };
    end
  end

  `QREACT_ASSERT_IF(OutcomesLeaveTimeForTheirEvents, taken_i, valid_q[DoubtDelay-2:0] == '0)

endmodule
