`include "qreact_assert.svh"

// Takes one step a cycle: it resolves a ready register, or failing that serves the sequencer.
// The cycle after a step is picked, its register is read; the cycle after that, the registers that
// depend on it are updated, however many they are. The sequencer is told a cycle late that its step
// was picked, so that the search for a ready register ends here.
module qreact_resolver
  import qreact_controller_pkg::*;
(
    input logic clk_i,
    input logic rst_i,
    input logic stall_i,

    input  logic    step_valid_i,
    output logic    step_ready_o,
    input  step_e   step_i,
    input  index_t  step_register_i,
    input  bit_t    parity_i,
    input  action_t action_i,
    input  stamp_t  next_stamp_i,

    input  registers_t                     ready_i,
    output registers_t                     taken_o,
    input  registers_t                     values_i,
    input  registers_t                     invalid_i,
    input  stamp_t     [BIT_REGISTERS-1:0] stamps_i,
    output update_t                        update_o,

    output logic    resolving_o,  // it takes effect unless it is stalled
    output action_t action_o,
    output bit_t    bit_o,
    output stamp_t  stamp_o
);

  typedef struct packed {
    logic resolved;
    registers_t dependants;
  } links_t;

  (* ram_style = "distributed" *) logic [$bits(links_t)-1:0] links[BIT_REGISTERS];
  (* ram_style = "distributed" *) logic [$bits(action_t)-1:0] actions[BIT_REGISTERS];

  logic valid_q, active, any_ready, offered;
  step_e step_q;
  index_t register_q, open_q, first_ready;
  links_t read_links, changed_links;
  registers_t open_register, first_register;

  qreact_lowest_bit #(
      .Width(BIT_REGISTERS)
  ) u_first_ready (
      .bits_i  (ready_i),
      .lowest_o(first_register),
      .index_o (first_ready)
  );

  assign any_ready = ready_i != '0;
  assign taken_o = stall_i ? '0 : first_register;
  assign offered = step_valid_i && !step_ready_o;
  assign active = valid_q && !stall_i;
  assign open_register = registers_t'(1) << open_q;
  assign read_links = links[register_q];
  assign changed_links.resolved = step_q == StepResolve || (step_q == StepLink && read_links.resolved);
  assign changed_links.dependants = step_q == StepLink ? read_links.dependants | open_register : '0;

  assign action_o = actions[register_q];
  assign bit_o = '{value: values_i[register_q], invalid: invalid_i[register_q]};
  assign stamp_o = stamps_i[register_q];

  always_ff @(posedge clk_i) begin
    step_ready_o <= offered && !any_ready && !stall_i;
    if (!stall_i) begin
      valid_q <= any_ready || offered;
      resolving_o <= any_ready;
      step_q <= any_ready ? StepResolve : step_i;
      register_q <= first_ready | (any_ready ? '0 : step_register_i);
      if (step_valid_i && step_i == StepOpen) open_q <= step_register_i;
    end

    if (active && step_q != StepSeal) links[register_q] <= changed_links;
    if (active && step_q == StepOpen) actions[register_q] <= action_i;

    if (valid_q) begin
      update_o.registers <= step_q == StepResolve ? read_links.dependants : open_register;
      update_o.operand <= step_q == StepOpen ? parity_i : bit_o;
      update_o.stamp <= step_q == StepOpen ? next_stamp_i - 1'b1 : stamp_o;
    end
    update_o.open  <= active && step_q == StepOpen;
    update_o.fold  <= active && changed_links.resolved;
    update_o.more  <= active && step_q == StepLink && !read_links.resolved;
    update_o.fewer <= active && (step_q == StepResolve || step_q == StepSeal);

    if (rst_i) begin
      {valid_q, resolving_o, step_ready_o} <= '0;
      {update_o.open, update_o.fold, update_o.more, update_o.fewer} <= '0;
    end
  end

  `QREACT_ASSERT_IF(ResolvesEachDefinitionOnce, resolving_o, !read_links.resolved)
  `QREACT_ASSERT_IF(OnlyReadyRegistersResolve, step_valid_i, step_i != StepResolve)
  `QREACT_ASSERT_IF(OpensTheRegisterNamed, active && step_q == StepOpen, open_q == register_q)

endmodule
