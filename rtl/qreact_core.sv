`include "qreact_assert.svh"

// All of qreact but its USB bridge. Only the link's input has a clock of its own.
//
//   link ─▶ front end ─┬─▶ decoder ─▶ controller ─┬─▶ link
//               ▲      │       ▲          ▲       │
//   host ◀─▶ channel ─▶ interpreter ──────┘       └─▶ timer ─▶ log
module qreact_core
  import qreact_protocol_pkg::*;
  import qreact_pkg::*;
  import qreact_detectors_pkg::packet_beat_t;
  import qreact_link_pkg::*;
#(
    parameter config_t Cfg = qreact_config_pkg::Config
) (
    input logic clk_i,
    input logic rst_i,

    input  logic       host_rx_valid_i,  // always taken: the protocol controls the flow
    input  logic [7:0] host_rx_byte_i,
    output logic       host_tx_valid_o,
    input  logic       host_tx_ready_i,
    output logic [7:0] host_tx_byte_o,
    output logic       host_tx_last_o,   // of a frame

    input  logic      link_clk_i,
    input  link_in_t  link_i,
    output link_out_t link_o,
    output logic      armed_o,     // as on the link, for lights
    output logic      fault_o,

    input  logic         packets_valid_i,
    output logic         packets_ready_o,
    input  stream_beat_t packets_i,
    output logic         commands_valid_o,
    input  logic         commands_ready_i,
    output stream_beat_t commands_o,

    input  logic      live_valid_i,  // detection events from logic in the same FPGA; they go first
    output logic      live_ready_o,
    input  syndrome_t live_i,

    output logic    choice_valid_o,
    output choice_t choice_o,

    output logic readout_taken_o,  // the next edge takes a read-out's last word
    output logic working_o  // something will happen without more input
);

  localparam int Sources = 4;

  cycle_t now_q;
  logic reset_q, live_mode_q, echo_q;
  register_bus_t bus;
  logic [LogBits:0] log_lost;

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
      .log_lost_o(log_lost),
      .answer_valid_i(answer_valid),
      .answer_ready_o(answer_ready),
      .answer_i(answer)
  );

  logic reset_command, resetting, program_valid, program_ready, replay_valid, round, late, pacing;
  word_t program_word;
  logic beat_valid, beat_ready, formed_valid, forming;
  packet_beat_t beat;
  syndrome_t replay, formed, syndrome;
  logic dealing, answering_q;
  logic [Cfg.engines-1:0] busy, defect;

  qreact_interpreter #(.Engines(Cfg.engines)) u_interpreter (
      .clk_i,
      .rst_i(restart),
      .valid_i(command_valid),
      .ready_o(command_ready),
      .word_i(command),
      .refused_o(refused),
      .reset_o(reset_command),
      .resetting_o(resetting),
      .decoder_busy_i(busy != '0 || dealing || forming || answering_q),
      .bus_o(bus),
      .bus_data_i(bus_data_q),
      .answer_valid_o(answer_valid),
      .answer_ready_i(answer_ready),
      .answer_o(answer),
      .program_valid_o(program_valid),
      .program_ready_i(program_ready),
      .program_word_o(program_word),
      .log_has_room_i(log_has_room),
      .syndrome_valid_o(replay_valid),
      .syndrome_ready_i(live_ready_o && !live_valid_i && !formed_valid),
      .syndrome_o(replay),
      .armed_i(armed_o),
      .beat_valid_o(beat_valid),
      .beat_ready_i(beat_ready),
      .beat_o(beat),
      .round_o(round),
      .late_o(late),
      .pacing_o(pacing)
  );

  logic packet, choice_room, missed_deadline, invalid;
  cycle_t deadline;
  word_t front_end_data;

  qreact_front_end #(
      .Streams(Cfg.streams != 0),
      .Patches(Cfg.patches),
      .StepBits(Cfg.step_bits),
      .PatternBits(Cfg.pattern_bits),
      .StateBits(Cfg.state_bits),
      .AccumulatorBits(Cfg.accumulator_bits)
  ) u_front_end (
      .clk_i,
      .rst_i(reset_q),
      .link_clk_i,
      .link_i,
      .link_o,
      .packets_valid_i,
      .packets_ready_o,
      .packets_i,
      .commands_valid_o,
      .commands_ready_i,
      .commands_o,
      .armed_o,
      .fault_o,
      .packet_o(packet),
      .busy_o(forming),
      .replay_valid_i(beat_valid),
      .replay_ready_o(beat_ready),
      .replay_i(beat),
      .syndrome_valid_o(formed_valid),
      .syndrome_ready_i(live_ready_o && !live_valid_i),
      .syndrome_o(formed),
      .choice_valid_i(choice_valid_o),
      .choice_room_o(choice_room),
      .target_i(choice_o.target),
      .basis_i(choice_o.basis),
      .deadline_o(deadline),
      .late_i(missed_deadline),
      .invalid_i(invalid),
      .echo_i(echo_q),
      .log_has_room_i(log_has_room || live_mode_q),
      .event_valid_o(events_valid[3]),
      .event_o(events[3]),
      .bus_i(bus),
      .bus_data_o(front_end_data)
  );

  logic syndrome_valid, outcome_near, outcome_valid, outcome_ready, outcome_taken;
  logic react, controller_ready, burst;
  outcome_t outcome;
  group_t group;
  confidence_t confidence;
  word_t decoder_data;
  logic [BacklogBits:0] backlog[Cfg.engines];

  assign syndrome_valid = live_valid_i || formed_valid || replay_valid;
  assign syndrome = live_valid_i ? live_i : formed_valid ? formed : replay;
  assign readout_taken_o =
      syndrome_valid && live_ready_o && syndrome.ends_layer && syndrome.ends_readout;
  assign outcome_ready = !react || controller_ready;
  assign outcome_taken = outcome_valid && outcome_ready;
  assign working_o = busy != '0 || dealing || pacing || answering_q;

  qreact_decoder #(.Cfg(Cfg)) u_decoder (
      .clk_i,
      .rst_i(reset_q),
      .now_i(now_q),
      .bus_i(bus),
      .bus_data_o(decoder_data),
      .syndrome_valid_i(syndrome_valid),
      .syndrome_ready_o(live_ready_o),
      .syndrome_i(syndrome),
      .outcome_near_o(outcome_near),
      .outcome_valid_o(outcome_valid),
      .outcome_ready_i(outcome_ready),
      .outcome_o(outcome),
      .group_o(group),
      .react_o(react),
      .confidence_o(confidence),
      .dealing_o(dealing),
      .busy_o(busy),
      .defect_o(defect),
      .burst_o(burst),
      .backlog_o(backlog)
  );

  // The controller's events are delayed as much as its choices are, so that they stay in order.
  logic report_valid;
  logic [1:0] reports_valid_q;
  event_t report, reports_q[2];
  word_t controller_data, health_data, histogram_data;

  qreact_controller u_controller (
      .clk_i,
      .rst_i(reset_q),
      .program_valid_i(program_valid),
      .program_ready_o(program_ready),
      .program_word_i(program_word),
      .outcome_near_i(outcome_near),
      .outcome_valid_i(outcome_valid && react),
      .outcome_ready_o(controller_ready),
      .outcome_i(outcome),
      .confidence_i(confidence),
      .choice_valid_o,
      .choice_o,
      .log_ready_i((log_has_room || live_mode_q) && choice_room),
      .event_valid_o(report_valid),
      .event_o(report),
      .bus_i(bus),
      .bus_data_o(controller_data)
  );

  qreact_outcome_event u_outcome_event (
      .clk_i,
      .rst_i(reset_q),
      .now_i(now_q),
      .taken_i(outcome_taken),
      .outcome_i(outcome),
      .group_i(group),
      .confidence_i(confidence),
      .valid_o(events_valid[0]),
      .event_o(events[0])
  );

  qreact_reaction_timer u_timer (
      .clk_i,
      .rst_i(reset_q),
      .now_i(now_q),
      .deadline_i(deadline),
      .valid_i(choice_valid_o),
      .choice_i(choice_o),
      .valid_o(events_valid[1]),
      .late_o(missed_deadline),
      .invalid_o(invalid),
      .event_o(events[1]),
      .address_i(bus.address),
      .data_o(histogram_data)
  );

  qreact_health #(.Cfg(Cfg)) u_health (
      .clk_i,
      .rst_i(reset_q || resetting),
      .round_i(round || packet),
      .late_i(round && late),
      .outcome_i(outcome_taken),
      .flagged_i(outcome.flags != '0),
      .lost_i(log_lost),
      .busy_i(resetting ? '0 : busy),
      .defect_i(defect),
      .burst_i(burst),
      .backlog_i(backlog),
      .address_i(bus.address),
      .data_o(health_data)
  );

  assign {events_valid[2], events[2]} = {reports_valid_q[1], reports_q[1]};

  always_ff @(posedge clk_i) begin
    now_q <= rst_i ? '0 : now_q + 1'b1;
    reset_q <= rst_i || reset_command;
    answering_q <= outcome_valid;
    bus_data_q <= health_data | histogram_data | controller_data | front_end_data | decoder_data;
    reports_valid_q <= {reports_valid_q[0], report_valid};
    reports_q <= '{report, reports_q[0]};
    if (bus.write && int'(bus.address) == BLOCK_CONTROL + CONTROL_LIVE) live_mode_q <= bus.data[0];
    if (bus.write && int'(bus.address) == BLOCK_CONTROL + CONTROL_ECHO) echo_q <= bus.data[0];
    if (armed_o) live_mode_q <= 1'b1;
    if (reset_q) {live_mode_q, echo_q, reports_valid_q} <= '0;
  end

  `QREACT_ASSERT_IF(OneBlockAnswersARead, answer_valid,
      $onehot0({|health_data, |histogram_data, |controller_data, |front_end_data, |decoder_data}))
  `QREACT_ASSERT(ChoicesAndReportsKeepTheirOrder, !(events_valid[1] && events_valid[2]), clk_i,
      reset_q)

endmodule
