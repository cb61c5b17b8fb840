// All of qreact that needs no pins, on one clock.
//
//   live syndromes ──┬─▶ decoder ─▶ controller ─▶ choices
//                    │       ▲          ▲    │
//   host ◀─▶ channel ┴ interpreter ─────┘    └─▶ log
module qreact_core
  import qreact_config_pkg::*;
  import qreact_protocol_pkg::*;
  import qreact_pkg::*;
(
    input logic clk_i,
    input logic rst_i,

    input  logic       host_rx_valid_i,  // always taken: the protocol controls the flow
    input  logic [7:0] host_rx_byte_i,
    output logic       host_tx_valid_o,
    input  logic       host_tx_ready_i,
    output logic [7:0] host_tx_byte_o,
    output logic       host_tx_last_o,   // of a frame

    input  logic      live_valid_i,  // goes ahead of the host's syndromes
    output logic      live_ready_o,
    input  syndrome_t live_i,

    output logic    choice_valid_o,
    output choice_t choice_o,

    output logic          reset_o,  // the host's reset command
    output register_bus_t bus_o,
    input  word_t         bus_data_i,

    output logic readout_taken_o,  // the next edge takes a read-out's last word
    output logic working_o  // something will happen without more input
);

  localparam int Sources = 3;

  cycle_t now_q;
  logic live_mode_q;

  logic restart, command_valid, command_ready, refused, log_has_room, answer_valid, answer_ready;
  word_t command, bus_data_q;
  event_t answer;
  logic [Sources-1:0] events_valid;
  event_t [Sources-1:0] events;

  qreact_host_channel #(
      .Sources(Sources)
  ) u_channel (
      .clk_i,
      .rst_i,
      .rx_valid_i(host_rx_valid_i),
      .rx_byte_i(host_rx_byte_i),
      .tx_valid_o(host_tx_valid_o),
      .tx_ready_i(host_tx_ready_i),
      .tx_byte_o(host_tx_byte_o),
      .tx_last_o(host_tx_last_o),
      .restart_o(restart),
      .command_valid_o(command_valid),
      .command_ready_i(command_ready),
      .command_o(command),
      .refused_i(refused),
      .events_valid_i(events_valid),
      .events_i(events),
      .log_has_room_o(log_has_room),
      .answer_valid_i(answer_valid),
      .answer_ready_o(answer_ready),
      .answer_i(answer)
  );

  logic reset_command, resetting, program_valid, program_ready, replay_valid, round, late, pacing;
  word_t program_word;
  syndrome_t replay, syndrome;
  logic [ENGINES-1:0] busy, defect;

  qreact_interpreter u_interpreter (
      .clk_i,
      .rst_i(restart),
      .valid_i(command_valid),
      .ready_o(command_ready),
      .word_i(command),
      .refused_o(refused),
      .reset_o(reset_command),
      .resetting_o(resetting),
      .decoder_busy_i(busy != '0),
      .bus_o,
      .bus_data_i(bus_data_q),
      .answer_valid_o(answer_valid),
      .answer_ready_i(answer_ready),
      .answer_o(answer),
      .program_valid_o(program_valid),
      .program_ready_i(program_ready),
      .program_word_o(program_word),
      .log_has_room_i(log_has_room),
      .syndrome_valid_o(replay_valid),
      .syndrome_ready_i(live_ready_o && !live_valid_i),
      .syndrome_o(replay),
      .round_o(round),
      .late_o(late),
      .pacing_o(pacing)
  );

  logic syndrome_valid, outcome_valid, outcome_ready, react, controller_ready;
  outcome_t outcome;
  logic [BacklogBits:0] backlog[ENGINES];

  assign syndrome_valid = live_valid_i || replay_valid;
  assign syndrome = live_valid_i ? live_i : replay;
  assign readout_taken_o =
      syndrome_valid && live_ready_o && syndrome.ends_layer && syndrome.ends_readout;
  assign outcome_ready = !react || controller_ready;
  assign working_o = busy != '0 || pacing;

  qreact_decoder u_decoder (
      .clk_i,
      .rst_i(reset_o),
      .now_i(now_q),
      .bus_i(bus_o),
      .syndrome_valid_i(syndrome_valid),
      .syndrome_ready_o(live_ready_o),
      .syndrome_i(syndrome),
      .outcome_valid_o(outcome_valid),
      .outcome_ready_i(outcome_ready),
      .outcome_o(outcome),
      .react_o(react),
      .busy_o(busy),
      .defect_o(defect),
      .backlog_o(backlog)
  );

  word_t controller_data, health_data;

  qreact_controller u_controller (
      .clk_i,
      .rst_i(reset_o),
      .program_valid_i(program_valid),
      .program_ready_o(program_ready),
      .program_word_i(program_word),
      .outcome_valid_i(outcome_valid && react),
      .outcome_ready_o(controller_ready),
      .outcome_i(outcome),
      .choice_valid_o,
      .choice_o,
      .log_ready_i(log_has_room || live_mode_q),
      .event_valid_o(events_valid[2]),
      .event_o(events[2]),
      .bus_i(bus_o),
      .bus_data_o(controller_data)
  );

  qreact_health u_health (
      .clk_i,
      .rst_i(reset_o || resetting),
      .round_i(round),
      .late_i(late),
      .outcome_i(events_valid[0]),
      .flagged_i(outcome.flags != '0),
      .busy_i(resetting ? '0 : busy),
      .defect_i(defect),
      .backlog_i(backlog),
      .address_i(bus_o.address),
      .data_o(health_data)
  );

  assign events_valid[1:0] = {choice_valid_o, outcome_valid && outcome_ready};
  assign events[0] = '{
          value: now_q - outcome.began,
          kind: 4'(EVENT_OUTCOME),
          detail:
          28'(outcome.bits) << EVENT_OUTCOME_BITS_LSB | 28'(outcome.tag) << EVENT_OUTCOME_TAG_LSB |
          28'(outcome.flags) << EVENT_OUTCOME_FLAGS_LSB
      };
  assign events[1] = '{
          value: now_q - choice_o.began,
          kind: 4'(EVENT_CHOICE),
          detail:
          28'(choice_o.target) << EVENT_CHOICE_TARGET_LSB |
          28'(choice_o.basis) << EVENT_CHOICE_BASIS_LSB |
          28'(choice_o.invalid) << EVENT_CHOICE_INVALID_BIT
      };

  always_ff @(posedge clk_i) begin
    now_q <= rst_i ? '0 : now_q + 1'b1;
    reset_o <= rst_i || reset_command;
    bus_data_q <= health_data | controller_data | bus_data_i;
    if (bus_o.write && int'(bus_o.address) == BLOCK_CONTROL + CONTROL_LIVE) begin
      live_mode_q <= bus_o.data[0];
    end
    if (reset_o) live_mode_q <= 1'b0;
  end

endmodule
