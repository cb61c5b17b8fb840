`include "qreact_assert.svh"

// The least confidence of the outcomes that have met their last reader since a restart. It is read
// only once no register listens, so it depends on the program's order and not on when they came.
module qreact_least_confidence
  import qreact_protocol_pkg::*;
  import qreact_pkg::*;
  import qreact_controller_pkg::*;
(
    input logic clk_i,
    input logic rst_i,

    input registers_t  listening_i,
    input logic        claimed_i,
    input confidence_t confidence_i,  // a cycle after it is claimed

    output logic        settled_o,
    output confidence_t least_o,
    input  logic        restart_i
);

  logic listening_q, claimed_q;

  always_ff @(posedge clk_i) begin
    listening_q <= listening_i != '0;
    settled_o <= !listening_q;
    claimed_q <= claimed_i && !rst_i;
    if (claimed_q && confidence_i < least_o) least_o <= confidence_i;
    if (rst_i || restart_i) least_o <= confidence_t'(DOUBT_LEVELS + 1);
  end

  `QREACT_ASSERT_IF(RestartLosesNoOutcome, restart_i, !claimed_q)

endmodule
