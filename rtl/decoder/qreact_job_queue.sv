`include "qreact_assert.svh"

// The jobs of a pass, which has at most one for each slot. A verdict is known late in its cycle, so
// it reaches only two flip-flops here: a job goes straight to the head, or into the RAM a cycle later.
module qreact_job_queue
  import qreact_protocol_pkg::*;
  import qreact_pkg::*;
  import qreact_engine_pkg::*;
#(
    `include "qreact_engine_types.svh"
) (
    input logic clk_i,
    input logic rst_i,

    input logic valid_i,
    input job_t job_i,

    output logic valid_o,
    input  logic ready_i,
    output job_t job_o,
    output logic empty_o
);

  job_t delayed_q, oldest;
  logic delayed_valid_q, oldest_valid, advances, none_behind, unused_ready;

  assign advances = !valid_o || ready_i;
  assign none_behind = !delayed_valid_q && !oldest_valid;
  assign empty_o = !valid_o && none_behind;

  qreact_fifo #(
      .Width($bits(job_t)),
      .DepthBits(Cfg.slot_bits)
  ) u_behind (
      .clk_i,
      .rst_i,
      .valid_i(delayed_valid_q),
      .ready_o(unused_ready),
      .data_i (delayed_q),
      .valid_o(oldest_valid),
      .ready_i(advances),
      .data_o (oldest)
  );

  always_ff @(posedge clk_i) begin
    delayed_valid_q <= valid_i && !(advances && none_behind);
    delayed_q <= job_i;
    if (advances) begin
      valid_o <= oldest_valid || (valid_i && !delayed_valid_q);
      job_o   <= oldest_valid ? oldest : job_i;
    end
    if (rst_i) {valid_o, delayed_valid_q} <= '0;
  end

  `QREACT_ASSERT_HELD(JobIsHeld, valid_o, ready_i, job_o)
  `QREACT_ASSERT_IF(JobQueueNeverOverflows, delayed_valid_q, u_behind.ready_o)

endmodule
