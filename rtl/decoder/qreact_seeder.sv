// Gives a layer's words their places in the vertex ring, and makes each detection event the seed
// of a new cluster: one a cycle, and a cycle for a word without any.
module qreact_seeder
  import qreact_protocol_pkg::*;
  import qreact_pkg::*;
  import qreact_engine_pkg::*;
(
    input logic clk_i,
    input logic restart_i,

    input  logic  valid_i,
    output logic  ready_o,
    input  word_t events_i,
    input  row_t  row_i,

    output logic      seed_o,
    output position_t position_o,

    input  word_count_t horizon_i,
    input  node_id_t    head_i,
    output word_count_t newest_word_o,
    output logic        horizon_full_o,
    output node_id_t    horizon_node_o,  // the first that was made inside the horizon

    input  position_t lookup_i,
    output row_t      row_o
);

  (* ram_style = "distributed" *) row_t rows[2**RingWordBits];
  (* ram_style = "distributed" *) node_id_t first_nodes[2**RingWordBits];

  word_count_t words_q;
  word_t seeded_q, remaining, lowest;
  logic [BitIndexBits-1:0] bit_index;
  logic amid_word_q;

  qreact_lowest_bit #(
      .Width(WORD_BITS)
  ) u_lowest (
      .bits_i  (remaining),
      .lowest_o(lowest),
      .index_o (bit_index)
  );

  assign remaining = events_i & ~seeded_q;
  assign ready_o = (remaining & (remaining - 1'b1)) == '0;
  assign seed_o = valid_i && remaining != '0;
  assign position_o = {words_q, bit_index};

  assign horizon_node_o = first_nodes[RingWordBits'(words_q-horizon_i)];
  assign row_o = rows[lookup_i[BitIndexBits+:RingWordBits]] + row_t'(lookup_i[BitIndexBits-1:0]);

  always_ff @(posedge clk_i) begin
    if (valid_i && !amid_word_q) begin
      rows[RingWordBits'(words_q)] <= row_i;
      first_nodes[RingWordBits'(words_q)] <= head_i;
    end
    if (valid_i) begin
      amid_word_q <= !ready_o;
      seeded_q <= ready_o ? '0 : seeded_q | lowest;
      if (ready_o) begin
        words_q <= words_q + 1'b1;
        newest_word_o <= words_q;
        if (words_q == horizon_i) horizon_full_o <= 1'b1;
      end
    end
    if (restart_i) begin
      words_q <= '0;
      seeded_q <= '0;
      amid_word_q <= 1'b0;
      horizon_full_o <= 1'b0;
    end
  end

  logic unused_lap;
  assign unused_lap = lookup_i[$bits(position_t)-1];

endmodule
