// The device's end of the host channel: checked frames of bytes on one side, command words and
// events on the other. A hello empties it in both directions.
module qreact_host_channel
  import qreact_pkg::*;
  import qreact_frame_pkg::*;
#(
    parameter int Sources = 3
) (
    input logic clk_i,
    input logic rst_i,

    input  logic  rx_valid_i,
    input  byte_t rx_byte_i,
    output logic  tx_valid_o,
    input  logic  tx_ready_i,
    output byte_t tx_byte_o,
    output logic  tx_last_o,

    output logic  restart_o,
    output logic  command_valid_o,
    input  logic  command_ready_i,
    output word_t command_o,
    input  logic  refused_i,

    input  logic   [Sources-1:0] events_valid_i,
    input  event_t [Sources-1:0] events_i,
    output logic                 log_has_room_o,
    output logic   [  LogBits:0] log_lost_o,
    input  logic                 answer_valid_i,
    output logic                 answer_ready_o,
    input  event_t               answer_i
);

  logic push, commit, overflow, hello, error, logged_valid, logged_ready;
  word_t word, token;
  byte_t error_type;
  logic [15:0] consumed;
  event_t logged;
  logic [LogBits:0] logged_count;

  assign restart_o = rst_i || hello;

  qreact_frame_receiver u_receiver (
      .clk_i,
      .rst_i,
      .valid_i(rx_valid_i),
      .byte_i(rx_byte_i),
      .push_o(push),
      .word_o(word),
      .commit_o(commit),
      .overflow_i(overflow),
      .bad_command_i(refused_i),
      .hello_o(hello),
      .token_o(token),
      .error_o(error),
      .error_type_o(error_type)
  );

  qreact_command_queue u_commands (
      .clk_i,
      .rst_i(restart_o),
      .push_i(push),
      .word_i(word),
      .commit_i(commit),
      .overflow_o(overflow),
      .valid_o(command_valid_o),
      .ready_i(command_ready_i),
      .word_o(command_o),
      .consumed_o(consumed)
  );

  qreact_event_log #(
      .Sources(Sources)
  ) u_log (
      .clk_i,
      .rst_i(restart_o),
      .valid_i(events_valid_i),
      .events_i,
      .has_room_o(log_has_room_o),
      .answer_valid_i,
      .answer_ready_o,
      .answer_i,
      .valid_o(logged_valid),
      .ready_i(logged_ready),
      .event_o(logged),
      .count_o(logged_count),
      .lost_o(log_lost_o)
  );

  qreact_frame_sender u_sender (
      .clk_i,
      .rst_i,
      .hello_i(hello),
      .token_i(token),
      .error_i(error),
      .error_type_i(error_type),
      .consumed_i(consumed),
      .event_valid_i(logged_valid),
      .event_ready_o(logged_ready),
      .event_i(logged),
      .event_count_i(logged_count),
      .valid_o(tx_valid_o),
      .ready_i(tx_ready_i),
      .byte_o(tx_byte_o),
      .last_o(tx_last_o)
  );

endmodule
