`include "qreact_assert.svh"

// Reads the program in order. It keeps the frame, and sets registers up ahead of their outcomes;
// it is on the path from an outcome to a choice only when the program is late.
module qreact_sequencer
  import qreact_protocol_pkg::*;
  import qreact_pkg::*;
  import qreact_controller_pkg::*;
(
    input logic clk_i,
    input logic rst_i,

    input  logic  word_valid_i,
    output logic  word_ready_o,
    input  word_t word_i,
    output logic  hold_o,
    output logic  rewind_o,

    input  logic [PROGRAM_QUEUE_BITS-1:0] queued_i,
    output logic                          hungry_o,  // in a shot, and waiting for a word

    output logic        step_valid_o,
    input  logic        step_ready_i,
    output step_e       step_o,
    output index_t      step_register_o,
    output bit_t        parity_o,
    output definition_t definition_o,
    output action_t     action_o,
    input  logic        recalled_i,       // the last definition has had any outcome kept for it

    input registers_t busy_i,
    input registers_t values_i,
    input registers_t invalid_i,

    input  logic        settled_i,
    input  confidence_t confidence_i,
    output logic        restart_o,

    output logic   event_valid_o,
    input  logic   event_ready_i,
    output event_t event_o
);

  typedef enum logic [2:0] {
    Fetch,
    Execute,
    AwaitDefine,
    AwaitWhen,
    AwaitWords,
    AwaitOutcomes,
    Step,
    Log
  } state_e;

  state_e state_q;
  word_t word_q;
  int opcode;
  index_t register;
  logic [$clog2(USE_OPERANDS)-1:0] operand_q;
  bit_t condition_q, register_q, anticommutes;
  logic in_shot_q, busy_q, recalling_q, frame_ready, last_step;
  qubits_t frame_x, frame_z, frame_invalid;

  assign opcode = int'(word_q[WORD_BITS-1:OP_LSB]);
  assign register = word_q[BIT_REGISTER_BITS-1:0];
  assign word_ready_o = state_q == Fetch && frame_ready && !rewind_o;
  assign hungry_o = in_shot_q && state_q == Fetch;
  assign step_valid_o = state_q == Step;
  assign step_register_o = register;
  assign last_step = step_o == StepOpen || operand_q == '0;
  assign event_valid_o = state_q == Log;

  qreact_pauli_frame u_frame (
      .clk_i,
      .rst_i,
      .ready_o(frame_ready),
      .group_i(word_q[PAULI_GROUP_LSB+:GROUP_BITS]),
      .x_i(word_q[0+:GROUP_QUBITS]),
      .z_i(word_q[PAULI_Z_LSB+:GROUP_QUBITS]),
      .flip_i(state_q == Execute && opcode == OP_FLIP),
      .condition_i(condition_q),
      .clear_i(state_q == Execute && opcode == OP_CLEAR),
      .anticommutes_o(anticommutes),
      .x_o(frame_x),
      .z_o(frame_z),
      .invalid_o(frame_invalid)
  );

  always_comb begin
    event_o = '{kind: 4'(EVENT_BAD_INSTRUCTION), detail: '0, value: word_q};
    if (opcode == OP_END) event_o.kind = 4'(EVENT_SHOT_END);
    if (opcode == OP_DUMP) begin
      event_o.kind   = 4'(EVENT_FRAME);
      event_o.detail = {word_q[PAULI_GROUP_LSB+:GROUP_BITS], qubits_t'(0), frame_invalid};
      event_o.value  = word_t'({frame_z, frame_x});
    end
  end

  always_ff @(posedge clk_i) begin
    busy_q <= busy_i[register];
    register_q <= '{value: values_i[register], invalid: invalid_i[register]};
    rewind_o <= 1'b0;
    restart_o <= 1'b0;
    if (recalled_i) recalling_q <= 1'b0;

    unique case (state_q)
      Fetch: begin
        word_q <= word_i;
        if (word_valid_i && word_ready_o) state_q <= Execute;
      end

      Execute: begin
        state_q <= Fetch;
        case (opcode)
          OP_TEST: begin
            parity_o.value   <= parity_o.value ^ anticommutes.value;
            parity_o.invalid <= parity_o.invalid || anticommutes.invalid;
          end
          OP_CHOOSE, OP_REPORT: begin
            action_o.choose <= opcode == OP_CHOOSE;
            action_o.report <= opcode == OP_REPORT;
            action_o.target <= word_q[TARGET_BITS-1:0];
            action_o.if_0   <= word_q[CHOOSE_IF_0_LSB+:BASIS_BITS];
            action_o.if_1   <= word_q[CHOOSE_IF_1_LSB+:BASIS_BITS];
            action_o.needs_y <= opcode != OP_CHOOSE ? '0 : {
              word_q[CHOOSE_IF_1_LSB+:BASIS_BITS] == basis_t'(BASIS_BELL_Y),
              word_q[CHOOSE_IF_0_LSB+:BASIS_BITS] == basis_t'(BASIS_BELL_Y)
            };
          end
          OP_DEFINE: state_q <= AwaitDefine;
          OP_USE: begin
            operand_q <= word_q[USE_LAST_LSB+:$bits(operand_q)];
            step_o <= StepLink;
            state_q <= Step;
          end
          OP_WHEN: state_q <= AwaitWhen;
          OP_DUMP: state_q <= Log;
          OP_BEGIN: state_q <= AwaitWords;
          OP_DOUBT: state_q <= AwaitOutcomes;
          OP_END: begin
            in_shot_q <= 1'b0;
            state_q   <= Log;
          end
          OP_MARK: hold_o <= 1'b1;
          OP_REPEAT: begin
            rewind_o <= hold_o && condition_q.value;
            hold_o   <= hold_o && condition_q.value;
          end
          OP_FLIP, OP_CLEAR: ;
          default: state_q <= Log;
        endcase
      end

      AwaitDefine:
      if (!busy_q && !recalling_q) begin
        definition_o.tag <= word_q[DEFINE_TAG_LSB+:OUTCOME_TAG_BITS];
        definition_o.mask <= word_q[DEFINE_MASK_LSB+:$bits(observables_t)];
        definition_o.keep <= word_q[DEFINE_KEEP_BIT];
        definition_o.conjunction <= word_q[DEFINE_AND_BIT];
        parity_o.value <= parity_o.value ^ word_q[OP_INVERT_BIT];
        recalling_q <= 1'b1;
        step_o <= StepOpen;
        state_q <= Step;
      end

      AwaitWhen:
      if (!busy_q || !word_q[WHEN_REGISTER_BIT]) begin
        condition_q.value <= parity_o.value ^ word_q[OP_INVERT_BIT] ^
            (word_q[WHEN_REGISTER_BIT] && register_q.value);
        condition_q.invalid <= parity_o.invalid ||
            (word_q[WHEN_REGISTER_BIT] && register_q.invalid);
        parity_o <= '0;
        state_q <= Fetch;
      end

      AwaitWords:
      if (queued_i >= word_q[PROGRAM_QUEUE_BITS-1:0]) begin
        in_shot_q <= 1'b1;
        state_q   <= Fetch;
      end

      AwaitOutcomes:
      if (settled_i) begin
        parity_o.value <= parity_o.value ^ (confidence_i < word_q[CONFIDENCE_BITS-1:0]);
        restart_o <= 1'b1;
        state_q <= Fetch;
      end

      Step:
      if (step_ready_i) begin
        word_q[USE_LAST_LSB-1:0] <= word_q[USE_LAST_LSB-1:0] >> BIT_REGISTER_BITS;
        operand_q <= operand_q - 1'b1;
        if (step_o == StepSeal) begin
          parity_o <= '0;
          {action_o.choose, action_o.report, action_o.needs_y} <= '0;
          state_q <= Fetch;
        end else if (last_step) begin
          if (word_q[OP_MORE_BIT]) state_q <= Fetch;
          else step_o <= StepSeal;
        end
      end

      Log: if (event_ready_i) state_q <= Fetch;
    endcase

    if (rst_i) begin
      state_q <= Fetch;
      parity_o <= '0;
      condition_q <= '0;
      {action_o.choose, action_o.report, action_o.needs_y} <= '0;
      in_shot_q <= 1'b0;
      recalling_q <= 1'b0;
      hold_o <= 1'b0;
      rewind_o <= 1'b0;
    end
  end

  `QREACT_ASSERT_HELD(StepIsHeld, step_valid_o, step_ready_i,
      {step_o, step_register_o, parity_o, definition_o, action_o})
  `QREACT_ASSERT_HELD(EventIsHeld, event_valid_o, event_ready_i, event_o)
  `QREACT_ASSERT_IF(RecallAnswersADefinition, recalled_i, recalling_q)
  `QREACT_ASSERT(ChoosesOrReportsButNotBoth, !(action_o.choose && action_o.report))

endmodule
