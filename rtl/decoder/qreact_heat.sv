// Notices a place that fires far more than the others, as a leaked qubit's does. A place is a bit of
// a column, which is a word's number within its layer. An event heats its own place, and goes
// towards cooling all by one in the next layer. host/model/heat.h is the same in C.
module qreact_heat
  import qreact_protocol_pkg::*;
  import qreact_pkg::*;
  import qreact_engine_pkg::*;
#(
    `include "qreact_engine_types.svh"
) (
    input logic clk_i,
    input logic restart_i,

    input logic [HEAT_STEP_BITS-1:0] step_i,
    input cooling_t                  cooling_i,

    input logic      word_i,
    input position_t position_i,
    input word_t     events_i,
    input logic      defect_i,
    input logic      end_layer_i,  // never with a word or a defect

    input  logic      visit_i,    // stage 2
    input  position_t visited_i,
    output logic      warm_o,     // stage 4
    output logic      hot_o       // if it is warm
);

  localparam int ColumnBits = RingWordBits - $clog2(RING_WORDS_A_COLUMN);

  typedef logic [HEAT_BITS-1:0] heat_t;

  typedef struct packed {
    logic beyond;  // the last that has heat
    logic [ColumnBits-1:0] index;
  } column_t;

  (* ram_style = "distributed" *) heat_t [WORD_BITS-1:0] heats[2**ColumnBits];
  // The top two bits again, since a second read port costs a copy.
  (* ram_style = "distributed" *) logic [WORD_BITS-1:0][1:0] tops[2**ColumnBits];
  (* ram_style = "distributed" *) column_t columns[2**RingWordBits];

  column_t column_q, known_q, visited_column_q;  // the columns from `known_q` on have no heat yet
  logic [BitIndexBits-1:0] visited_bit_q;
  cooling_t owed_q;
  logic cools_q, fresh_q, warms_q, visited_q;
  logic [ColumnBits-1:0] warmed_q;
  heat_t [WORD_BITS-1:0] heat_q;
  word_t events_q;

  function automatic heat_t next_heat(heat_t heat, logic fired);
    heat_t cooled = heat - heat_t'(cools_q && heat != '0);
    return cooled + (fired && cooled[HEAT_BITS-1-:2] != '1 ? heat_t'(step_i) : '0);
  endfunction

  always_ff @(posedge clk_i) begin
    if (word_i) columns[position_i[BitIndexBits+:RingWordBits]] <= column_q;
    warms_q <= word_i && !column_q.beyond;
    if (warms_q) begin : warm_up
      heat_t [WORD_BITS-1:0] heat;
      logic [WORD_BITS-1:0][1:0] top;
      for (int i = 0; i < WORD_BITS; i++) begin
        heat[i] = next_heat(heat_q[i], events_q[i]);
        top[i]  = heat[i][HEAT_BITS-1-:2];
      end
      heats[warmed_q] <= heat;
      tops[warmed_q]  <= top;
    end
    if (word_i && !column_q.beyond) begin
      heat_q <= fresh_q ? '0 : heats[column_q.index];
      {warmed_q, events_q} <= {column_q.index, events_i};
      column_q <= column_q + 1'b1;
      if (fresh_q) known_q <= column_q + 1'b1;
      if (column_q + 1'b1 == known_q) fresh_q <= 1'b1;
    end

    if (defect_i) begin : owe
      logic [$bits(cooling_t):0] sum;
      sum = $bits(sum)'(owed_q) + $bits(sum)'(cooling_i);
      owed_q <= sum[$bits(cooling_t)] ? '1 : cooling_t'(sum);
    end
    if (end_layer_i) begin
      {cools_q, owed_q} <= {owed_q[COOLING_BITS], 1'b0, owed_q[COOLING_BITS-1:0]};
      {column_q, fresh_q} <= '0;
    end
    if (restart_i) {column_q, known_q, owed_q, cools_q, fresh_q} <= 1;

    visited_q <= visit_i;
    if (visit_i) begin
      visited_column_q <= columns[visited_i[BitIndexBits+:RingWordBits]];
      visited_bit_q <= visited_i[BitIndexBits-1:0];
    end
    if (visited_q) begin
      {warm_o, hot_o} <= visited_column_q.beyond ? '0 : tops[visited_column_q.index][visited_bit_q];
    end
  end

  logic unused_bits;
  assign unused_bits = ^{position_i, visited_i};

endmodule
