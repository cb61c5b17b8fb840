// The registers that describe the device: its limits, and counts since the last reset command.
module qreact_health
  import qreact_config_pkg::*;
  import qreact_protocol_pkg::*;
  import qreact_pkg::*;
(
    input logic clk_i,
    input logic rst_i,

    input logic                 round_i,
    input logic                 late_i,
    input logic                 outcome_i,
    input logic                 flagged_i,
    input logic [    LogBits:0] lost_i,
    input logic [  ENGINES-1:0] busy_i,
    input logic [  ENGINES-1:0] defect_i,
    input logic [BacklogBits:0] backlog_i[ENGINES],

    input  address_t address_i,
    output word_t    data_o
);

  word_t rounds_q, late_rounds_q, defects_q, outcomes_q, flagged_q, lost_q, busy_cycles_q[ENGINES];
  logic [BacklogBits:0] backlog_q, backlog_peak_q;
  logic [ENGINES-1:0] busy_q, defect_q;
  logic outcome_q, flag_q;

  always_ff @(posedge clk_i) begin
    logic [BacklogBits:0] deepest;
    deepest = backlog_i[0];
    for (int engine = 1; engine < ENGINES; engine++) begin
      if (backlog_i[engine] > deepest) deepest = backlog_i[engine];
    end
    backlog_q <= deepest;
    busy_q <= busy_i;
    defect_q <= defect_i;
    outcome_q <= outcome_i;
    flag_q <= outcome_i && flagged_i;

    if (round_i) rounds_q <= rounds_q + 1'b1;
    if (round_i && late_i) late_rounds_q <= late_rounds_q + 1'b1;
    if (defect_q != '0) defects_q <= defects_q + word_t'($countones(defect_q));
    if (outcome_q) outcomes_q <= outcomes_q + 1'b1;
    if (flag_q) flagged_q <= flagged_q + 1'b1;
    lost_q <= lost_q + word_t'(lost_i);
    if (backlog_q > backlog_peak_q) backlog_peak_q <= backlog_q;
    for (int engine = 0; engine < ENGINES; engine++) begin
      if (busy_q[engine]) busy_cycles_q[engine] <= busy_cycles_q[engine] + 1'b1;
      if (rst_i) busy_cycles_q[engine] <= '0;
    end
    if (rst_i) begin
      rounds_q <= '0;
      late_rounds_q <= '0;
      defects_q <= '0;
      outcomes_q <= '0;
      flagged_q <= '0;
      lost_q <= '0;
      backlog_peak_q <= '0;
    end
  end

  always_ff @(posedge clk_i) begin
    case (int'(address_i))
      BLOCK_LIMITS + LIMIT_CLOCK_MHZ: data_o <= CLOCK_MHZ;
      BLOCK_LIMITS + LIMIT_ENGINES: data_o <= ENGINES;
      BLOCK_LIMITS + LIMIT_LANES: data_o <= LANES;
      BLOCK_LIMITS + LIMIT_OBSERVABLES: data_o <= OBSERVABLES;
      BLOCK_LIMITS + LIMIT_ROWS: data_o <= 2 ** ROW_BITS;
      BLOCK_LIMITS + LIMIT_VERTICES: data_o <= 2 ** VERTEX_BITS;
      BLOCK_LIMITS + LIMIT_NODES: data_o <= 2 ** NODE_BITS;
      BLOCK_LIMITS + LIMIT_SLOTS: data_o <= 2 ** SLOT_BITS;
      BLOCK_HEALTH + HEALTH_ROUNDS: data_o <= rounds_q;
      BLOCK_HEALTH + HEALTH_LATE_ROUNDS: data_o <= late_rounds_q;
      BLOCK_HEALTH + HEALTH_DEFECTS: data_o <= defects_q;
      BLOCK_HEALTH + HEALTH_OUTCOMES: data_o <= outcomes_q;
      BLOCK_HEALTH + HEALTH_FLAGGED: data_o <= flagged_q;
      BLOCK_HEALTH + HEALTH_BACKLOG_PEAK: data_o <= word_t'(backlog_peak_q);
      BLOCK_HEALTH + HEALTH_LOST_EVENTS: data_o <= lost_q;
      default: data_o <= '0;
    endcase
    for (int engine = 0; engine < ENGINES; engine++) begin
      if (int'(address_i) == BLOCK_HEALTH + HEALTH_BUSY_CYCLES + engine) begin
        data_o <= busy_cycles_q[engine];
      end
    end
  end

endmodule
