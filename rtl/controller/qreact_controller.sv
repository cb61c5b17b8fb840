// The feed-forward controller: decoded outcomes in, basis choices out, as the program says.
//
//   program ─▶ queue ─▶ sequencer and frame ─▶ resolver ─▶ announcer ─▶ choices
//                                               ▲   ▼
//   outcomes ─▶ outcome store ─────────────▶ bit registers
//
// A choice is valid 3 cycles after the outcome it waits for, or 6 through a frame update, plus one
// for each register that resolves ahead of it. After a reset, outcomes wait for 16 cycles.
module qreact_controller
  import qreact_protocol_pkg::*;
  import qreact_pkg::*;
  import qreact_controller_pkg::*;
(
    input logic clk_i,
    input logic rst_i,

    input  logic  program_valid_i,
    output logic  program_ready_o,
    input  word_t program_word_i,

    input  logic     outcome_near_i,  // with its tag, from a cycle before it is valid until it is taken
    input  logic     outcome_valid_i,
    output logic     outcome_ready_o,
    input  outcome_t outcome_i,

    input confidence_t confidence_i,  // two cycles after its outcome is taken

    output logic    choice_valid_o,
    output choice_t choice_o,

    input  logic   log_ready_i,    // while low, all but a starved choice stop within two cycles
    output logic   event_valid_o,
    output event_t event_o,

    input  register_bus_t bus_i,
    output word_t         bus_data_o
);

  logic word_valid, word_ready, hold, rewind, program_empty, hungry;
  logic [PROGRAM_QUEUE_BITS-1:0] queued;
  word_t word;

  qreact_program_queue u_queue (
      .clk_i,
      .rst_i,
      .valid_i(program_valid_i),
      .ready_o(program_ready_o),
      .word_i(program_word_i),
      .valid_o(word_valid),
      .ready_i(word_ready),
      .word_o(word),
      .hold_i(hold),
      .rewind_i(rewind),
      .empty_o(program_empty),
      .used_o(queued)
  );

  logic step_valid, step_ready, recalled, log_valid, log_taken;
  step_e step;
  index_t step_register;
  bit_t parity;
  definition_t definition;
  action_t new_action;
  registers_t busy, listening, values, invalid;
  logic settled, restart;
  confidence_t confidence, least_confidence;
  logic [STOCK_BITS-1:0] stock;
  event_t log_event;

  qreact_sequencer u_sequencer (
      .clk_i,
      .rst_i,
      .word_valid_i(word_valid),
      .word_ready_o(word_ready),
      .word_i(word),
      .hold_o(hold),
      .rewind_o(rewind),
      .queued_i(queued),
      .hungry_o(hungry),
      .step_valid_o(step_valid),
      .step_ready_i(step_ready),
      .step_o(step),
      .step_register_o(step_register),
      .parity_o(parity),
      .definition_o(definition),
      .action_o(new_action),
      .recalled_i(recalled),
      .busy_i(busy),
      .values_i(values),
      .invalid_i(invalid),
      .settled_i(settled),
      .confidence_i(least_confidence),
      .restart_o(restart),
      .event_valid_o(log_valid),
      .event_ready_i(log_taken),
      .event_o(log_event)
  );

  logic arrival_near, arrival_valid, claimed, y_delivered, unclaimed, overrun;
  arrival_t arrival;
  tag_t next_tag;
  stamp_t arrival_stamp, next_stamp, stamp, chosen_stamp;
  update_t update;
  cycle_t began;

  qreact_outcome_store u_outcomes (
      .clk_i,
      .rst_i,
      .outcome_near_i,
      .outcome_valid_i,
      .outcome_ready_o,
      .outcome_i,
      .confidence_i,
      .arrival_near_o(arrival_near),
      .next_tag_o(next_tag),
      .arrival_valid_o(arrival_valid),
      .arrival_o(arrival),
      .arrival_stamp_o(arrival_stamp),
      .claimed_i(claimed),
      .next_stamp_o(next_stamp),
      .confidence_o(confidence),
      .recall_i(update.open),
      .listens_i(definition.mask != '0),
      .tag_i(definition.tag),
      .recalled_o(recalled),
      .stamp_i(chosen_stamp),
      .began_o(began),
      .y_delivered_o(y_delivered),
      .unclaimed_o(unclaimed),
      .overrun_o(overrun)
  );

  registers_t ready, taken;
  stamp_t [BIT_REGISTERS-1:0] stamps;

  qreact_bit_registers u_registers (
      .clk_i,
      .rst_i,
      .arrival_near_i(arrival_near),
      .next_tag_i(next_tag),
      .arrival_valid_i(arrival_valid),
      .arrival_i(arrival),
      .arrival_stamp_i(arrival_stamp),
      .claimed_o(claimed),
      .update_i(update),
      .definition_i(definition),
      .ready_o(ready),
      .taken_i(taken),
      .busy_o(busy),
      .listening_o(listening),
      .values_o(values),
      .invalid_o(invalid),
      .stamps_o(stamps)
  );

  qreact_least_confidence u_confidence (
      .clk_i,
      .rst_i,
      .listening_i(listening),
      .claimed_i(claimed),
      .confidence_i(confidence),
      .settled_o(settled),
      .least_o(least_confidence),
      .restart_i(restart)
  );

  logic stall, resolving, y_used, shortage;
  action_t action;
  bit_t resolved_bit;

  qreact_resolver u_resolver (
      .clk_i,
      .rst_i,
      .stall_i(stall),
      .step_valid_i(step_valid),
      .step_ready_o(step_ready),
      .step_i(step),
      .step_register_i(step_register),
      .parity_i(parity),
      .action_i(new_action),
      .next_stamp_i(next_stamp),
      .ready_i(ready),
      .taken_o(taken),
      .values_i(values),
      .invalid_i(invalid),
      .stamps_i(stamps),
      .update_o(update),
      .resolving_o(resolving),
      .action_o(action),
      .bit_o(resolved_bit),
      .stamp_o(stamp)
  );

  qreact_announcer u_announcer (
      .clk_i,
      .rst_i,
      .log_ready_i,
      .stall_o(stall),
      .resolving_i(resolving),
      .action_i(action),
      .bit_i(resolved_bit),
      .stamp_i(stamp),
      .stamp_o(chosen_stamp),
      .began_i(began),
      .event_valid_i(log_valid),
      .event_ready_o(log_taken),
      .event_i(log_event),
      .y_delivered_i(y_delivered),
      .stock_o(stock),
      .y_used_o(y_used),
      .shortage_o(shortage),
      .choice_valid_o,
      .choice_o,
      .event_valid_o,
      .event_o
  );

  qreact_controller_status u_status (
      .clk_i,
      .rst_i,
      .underrun_i((hungry || unclaimed) && program_empty),
      .overrun_i(overrun),
      .y_used_i(y_used),
      .shortage_i(shortage),
      .stock_i(stock),
      .bus_i,
      .bus_data_o
  );

endmodule
