`include "qreact_assert.svh"

// The one-bit registers. Each is the XOR or the AND of a constant, at most one outcome and other
// registers, and is ready once they are all in. An AND is also ready as soon as it is 0.
//
// An outcome's tag alone makes a register ready. The rest of it comes a cycle later, while the
// resolver picks that register, and is in by the time that the register is read.
module qreact_bit_registers
  import qreact_pkg::*;
  import qreact_controller_pkg::*;
(
    input logic clk_i,
    input logic rst_i,

    input  logic     arrival_near_i,   // these two come a cycle before it is valid
    input  tag_t     next_tag_i,
    input  logic     arrival_valid_i,
    input  arrival_t arrival_i,        // these three follow a cycle later
    input  stamp_t   arrival_stamp_i,
    output logic     claimed_o,

    input update_t     update_i,
    input definition_t definition_i,

    output registers_t                     ready_o,
    input  registers_t                     taken_i,
    output registers_t                     busy_o,
    output registers_t                     listening_o,
    output registers_t                     values_o,
    output registers_t                     invalid_o,
    output stamp_t     [BIT_REGISTERS-1:0] stamps_o
);

  tag_t [BIT_REGISTERS-1:0] tags_q;
  observables_t [BIT_REGISTERS-1:0] masks_q;
  index_t [BIT_REGISTERS-1:0] missing_q;  // operands to come, and one for the seal
  registers_t keep_q, conjunction_q, linked_q, unresolved_q, matches_q, hit_q, claimed_q;
  registers_t hit, heard, opened, folded, unlinked, operand, due;
  logic arrived_q;

  // The loops sit inside conditions so that an idle cycle costs a simulator next to nothing.
  always_comb begin
    heard = '0;
    if (arrived_q) begin
      for (int r = 0; r < BIT_REGISTERS; r++) heard[r] = ^(masks_q[r] & arrival_i.bits);
    end
  end

  always_comb begin
    unlinked = '0;
    if (update_i.fewer) begin
      for (int r = 0; r < BIT_REGISTERS; r++) begin
        unlinked[r] = update_i.registers[r] && missing_q[r] == 1;
      end
    end
  end

  assign hit = arrival_valid_i ? listening_o & matches_q : '0;
  assign opened = update_i.open ? update_i.registers : '0;
  assign folded = update_i.fold ? update_i.registers : '0;
  assign operand = {BIT_REGISTERS{update_i.operand.value}};
  assign due = unresolved_q &
      ((~linked_q | unlinked) & (~listening_o | hit) | conjunction_q & ~values_o);
  assign busy_o = unresolved_q | ready_o | linked_q | listening_o;
  assign claimed_o = claimed_q != '0;

  always_ff @(posedge clk_i) begin
    values_o <= opened & operand | ~opened & (
        conjunction_q & values_o & (~hit_q | heard) & (~folded | operand) |
        ~conjunction_q & (values_o ^ hit_q & heard ^ folded & operand));
    invalid_o <= invalid_o & ~opened | (arrival_i.invalid ? hit_q : '0) |
        (update_i.operand.invalid ? opened | folded : '0);
    listening_o <= listening_o & ~hit | (definition_i.mask != '0 ? opened : '0);
    linked_q <= linked_q & ~unlinked | opened;
    unresolved_q <= unresolved_q & ~due | opened;
    ready_o <= ready_o & ~taken_i | due;
    arrived_q <= arrival_valid_i;
    hit_q <= hit;
    claimed_q <= hit & ~keep_q;

    if (arrival_near_i) begin
      for (int r = 0; r < BIT_REGISTERS; r++) begin
        matches_q[r] <= opened[r] ? definition_i.tag == next_tag_i : tags_q[r] == next_tag_i;
      end
    end

    if (update_i.open) begin
      for (int r = 0; r < BIT_REGISTERS; r++) begin
        if (update_i.registers[r]) begin
          tags_q[r] <= definition_i.tag;
          masks_q[r] <= definition_i.mask;
          keep_q[r] <= definition_i.keep;
          conjunction_q[r] <= definition_i.conjunction;
          missing_q[r] <= 1;
        end
      end
    end else if (update_i.more || update_i.fewer) begin
      for (int r = 0; r < BIT_REGISTERS; r++) begin
        if (update_i.registers[r]) missing_q[r] <= missing_q[r] + (update_i.fewer ? '1 : 1);
      end
    end

    // The stamp is that of whatever the register last waited for.
    if (arrived_q || update_i.open || (update_i.fold && update_i.fewer)) begin
      for (int r = 0; r < BIT_REGISTERS; r++) begin
        if (opened[r] || (folded[r] && update_i.fewer)) stamps_o[r] <= update_i.stamp;
        else if (hit_q[r]) stamps_o[r] <= arrival_stamp_i;
      end
    end

    if (rst_i) begin
      listening_o <= '0;
      linked_q <= '0;
      unresolved_q <= '0;
      ready_o <= '0;
    end
  end

  `QREACT_ASSERT(OneKindOfUpdateAtATime, $onehot0({update_i.open, update_i.more, update_i.fewer}))
  `QREACT_ASSERT_IF(OpensOneFreeRegister, update_i.open, $onehot(opened) && (opened & busy_o) == '0)
  `QREACT_ASSERT(TakesOneReadyRegister, $onehot0(taken_i) && (taken_i & ~ready_o) == '0)
  `QREACT_ASSERT(ReadyMeansResolved, (ready_o & unresolved_q) == '0)

  // The program's promise: a USE belongs to a DEFINE.
  `QREACT_ASSERT_IF(OperandsCountOnlyWhileAwaited, update_i.more || update_i.fewer,
      (update_i.registers & ~linked_q) == '0)

endmodule
