`include "qreact_assert.svh"

// Chooses the walker's next list: a pass's scans, then its jobs, and retirements last.
//
// A scan must see all that earlier jobs wrote, and nothing that its own pass's jobs will write.
module qreact_dispatcher
  import qreact_protocol_pkg::*;
  import qreact_pkg::*;
  import qreact_engine_pkg::*;
#(
    `include "qreact_engine_types.svh"
) (
    input logic clk_i,
    input logic rst_i,

    input  logic   settling_i,
    input  logic   next_pass_i,
    input  slots_t active_i,
    output logic   first_scan_o,
    output logic   scans_issued_o,  // all of this pass's

    output slot_t slot_o,
    input  list_t slot_list_i,
    input  size_t slot_size_i,
    input  logic  writes_pending_i,

    input  logic job_valid_i,
    input  job_t job_i,
    output logic jobs_issued_o,

    input  logic        retire_i,
    input  node_index_t retiree_i,
    output logic        retired_o,

    output logic  valid_o,
    input  logic  ready_i,
    output walk_t walk_o,
    output list_t list_o
);

  slots_t picked_q, unpicked, lowest;
  slot_t lowest_slot;
  logic slot_valid_q, scanning_q, second_half_q;
  logic job_valid, job_ready, scan, work, retire;
  job_t job;

  qreact_lowest_bit #(
      .Width(Slots)
  ) u_lowest (
      .bits_i  (unpicked),
      .lowest_o(lowest),
      .index_o (lowest_slot)
  );

  qreact_job_queue #(.Cfg(Cfg)) u_jobs (
      .clk_i,
      .rst_i,
      .valid_i(job_valid_i),
      .job_i,
      .valid_o(job_valid),
      .ready_i(job_ready),
      .job_o  (job),
      .empty_o(jobs_issued_o)
  );

  assign unpicked = active_i & ~picked_q;
  assign scan = slot_valid_q && (scanning_q || (jobs_issued_o && !writes_pending_i));
  assign work = job_valid && !(scanning_q && slot_valid_q);
  assign retire = retire_i && jobs_issued_o;
  assign valid_o = scan || work || retire;
  assign job_ready = work && ready_i && (job.walk.move != Pair || second_half_q);
  assign first_scan_o = scan && ready_i && !scanning_q;
  assign scans_issued_o = scanning_q && !slot_valid_q;
  assign retired_o = retire && ready_i;

  always_comb begin
    walk_o = job.walk;
    list_o = job.members;
    if (!work) begin
      walk_o.move = slot_valid_q ? Scan : Retire;
      walk_o.slot = slot_o;
      walk_o.when = time_t'(slot_size_i);
      list_o = slot_valid_q ? slot_list_i : {retiree_i, 1'b1};
    end else if (second_half_q) begin
      walk_o.flip = '0;
      walk_o.side = 1'b1;
      walk_o.sequel = job.members.first;
      list_o = {job.walk.sequel, job.sequel_alone};
    end
  end

  always_ff @(posedge clk_i) begin
    if (settling_i && (!slot_valid_q || (scan && ready_i))) begin
      slot_valid_q <= unpicked != '0;
      slot_o <= lowest_slot;
      picked_q <= picked_q | lowest;
    end
    if (first_scan_o) scanning_q <= 1'b1;
    if (work && ready_i) second_half_q <= !job_ready;
    if (next_pass_i || !settling_i) begin
      picked_q   <= '0;
      scanning_q <= 1'b0;
    end
    if (rst_i) begin
      slot_valid_q  <= 1'b0;
      second_half_q <= 1'b0;
    end
  end

  `QREACT_ASSERT(OneKindOfWalkAtATime, $onehot0({scan, work, retire}))
  `QREACT_ASSERT_IF(ScansOnlyActiveClusters, scan, active_i[slot_o])
  `QREACT_ASSERT_IF(JobIsAMove, job_valid_i, job_i.walk.move inside {Grow, Join, Pair, Ground})
  `QREACT_ASSERT_IF(OnlyAPairHasASecondHalf, second_half_q, work && job.walk.move == Pair)

endmodule
