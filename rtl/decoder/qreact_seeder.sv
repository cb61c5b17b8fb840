`include "qreact_assert.svh"

// Gives a layer's words their places in the vertex ring, and makes each detection event the seed
// of a new cluster. A word takes a cycle, and if it has several events one more for each.
// A note takes a cycle and no place.
module qreact_seeder
  import qreact_protocol_pkg::*;
  import qreact_pkg::*;
  import qreact_engine_pkg::*;
#(
    `include "qreact_engine_types.svh"
) (
    input logic clk_i,
    input logic rst_i,
    input logic restart_i,
    input logic emptied_i,  // every node has retired

    input  logic        valid_i,
    output logic        ready_o,
    input  layer_word_t word_i,
    output logic        busy_o,

    input  logic      open_i,  // the engine can take a layer
    input  logic      shed_i,  // but none of its events
    output logic      seed_o,
    output position_t position_o,
    output patch_index_t patch_o,
    output logic      begins_o,  // the word of `position_o`; that of `marked_o` comes in reach of hints
    output word_t     events_o,  // all of them, or a mark's levels
    output logic      ends_o,  // no seed of this layer comes later
    output logic      closes_o,
    output logic      requests_o,  // the next request is for this layer; no later than ends_o

    input  logic [RingWordBits-1:0] lookahead_i,
    output logic                    mark_o,
    output position_t               marked_o,

    input  word_count_t horizon_i,
    input  node_id_t    head_i,
    output word_count_t newest_word_o,
    output logic        horizon_full_o,
    output node_id_t    horizon_node_o,  // the first that was made inside the horizon

    input  position_t lookup_i,
    output site_index_t site_o  // a cycle later
);

  (* ram_style = "distributed" *) site_index_t sites[2**RingWordBits];
  (* ram_style = "distributed" *) node_id_t first_nodes[2**RingWordBits];

  layer_word_t word_q;  // its events are cleared as they are seeded
  word_count_t words_q, words_since_emptied_q;
  word_t lowest;
  site_index_t site_q;
  logic [BitIndexBits-1:0] bit_index;
  logic held_q, fresh_q, last_q, note_q, step;

  qreact_lowest_bit #(
      .Width(WORD_BITS)
  ) u_lowest (
      .bits_i  (word_q.events),
      .lowest_o(lowest),
      .index_o (bit_index)
  );

  assign step = held_q && open_i && !ends_o;
  assign ready_o = !held_q || (step && last_q);
  assign busy_o = held_q || ends_o;

  assign horizon_node_o = first_nodes[RingWordBits'(words_q-horizon_i)];

  always_ff @(posedge clk_i) begin
    seed_o   <= step && word_q.events != '0 && !shed_i && !note_q;
    ends_o   <= step && last_q && (note_q ? word_q.events[WORD_BITS-1] : word_q.ends_layer);
    requests_o <= step && fresh_q && word_q.requests;
    begins_o <= step && fresh_q && !note_q;
    mark_o   <= step && note_q && !word_q.events[WORD_BITS-1];
    if (step) begin
      position_o <= {words_q, bit_index};
      {patch_o, closes_o} <= {word_q.patch, word_q.closes && !note_q};
      marked_o <= {words_q, BitIndexBits'(0)} +
          (note_q ? position_t'(hint_offset_t'(word_q.site)) : {1'b0, lookahead_i, BitIndexBits'(0)});
      events_o <= word_q.events;
      site_q <= word_q.site;
      word_q.events <= word_q.events & ~lowest;
      last_q <= !several(word_q.events) || shed_i;
      fresh_q <= 1'b0;
    end
    if (step && last_q && !note_q) begin
      words_q <= words_q + 1'b1;
      newest_word_o <= words_q;
      words_since_emptied_q <= words_since_emptied_q + 1'b1;
      if (words_since_emptied_q == horizon_i) horizon_full_o <= 1'b1;
    end
    if (ready_o) begin
      held_q  <= valid_i;
      word_q  <= word_i;
      note_q  <= is_note(word_i.ends_layer, word_i.closes);
      last_q  <= !several(word_i.events) || is_note(word_i.ends_layer, word_i.closes);
      fresh_q <= 1'b1;
    end

    site_o <= sites[lookup_i[BitIndexBits+:RingWordBits]] + site_index_t'(lookup_i[BitIndexBits-1:0]);
    if (begins_o) begin
      sites[position_o[BitIndexBits+:RingWordBits]] <= site_q;
      first_nodes[position_o[BitIndexBits+:RingWordBits]] <= head_i;
    end

    if (restart_i) words_q <= '0;
    if (restart_i || emptied_i) begin
      words_since_emptied_q <= '0;
      horizon_full_o <= 1'b0;
    end
    if (rst_i) {held_q, seed_o, ends_o, mark_o, requests_o} <= '0;
  end

  logic unused_lap;
  assign unused_lap = lookup_i[$bits(position_t)-1];

  `QREACT_ASSERT_IF(SeedsOnlyWhileOpen, seed_o || ends_o, open_i)
  `QREACT_ASSERT_NEXT(NoSeedFollowsItsLayer, ends_o, !seed_o)
  `QREACT_ASSERT_IF(NoEventIsLeftInAWord, step && last_q && !shed_i && !note_q,
      $onehot0(word_q.events))
  `QREACT_ASSERT_IF(RestartsBetweenLayers, restart_i, !step && !seed_o)

endmodule
