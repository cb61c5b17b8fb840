`include "qreact_assert.svh"

// Carries out the moves: turns each visit, and each seed, into a write of one node and its vertex
// (stages 2 to 5). It hands out the nodes, and holds the head of each odd cluster's list.
module qreact_rewriter
  import qreact_protocol_pkg::*;
  import qreact_pkg::*;
  import qreact_engine_pkg::*;
#(
    `include "qreact_engine_types.svh"
) (
    input logic clk_i,
    input logic rst_i,
    input logic restart_i,

    input logic [1:0]  banking_i,
    input margin_t     delay_i,
    input logic        visit_i,  // stage 2
    input walk_t       walk_i,
    input node_index_t index_i,
    input node_t       node_i,
    input lanes_t      lane_i,
    input neighbour_t  neighbours_i[LANES],  // stage 4

    // These two enter at stage 4, which must be free.
    input logic  seed_i,
    input logic  erase_i,  // empties the vertex at the seed's position
    input seed_t place_i,

    input  node_id_t tail_i,
    output node_id_t head_o,
    output logic     has_room_o,  // a cycle behind the tail
    output logic     starved_o,  // a growing cluster found no node

    output logic        publish_o,  // stage 5
    output vertex_t     vertex_o,
    output logic        store_o,
    output logic        new_o,      // with store_o: the node has just been handed out
    output node_index_t index_o,
    output node_t       node_o,
    output position_t   position_o,

    input  slot_t slots_i[3],
    output list_t lists_o[3],
    output size_t sizes_o[2],  // of the first two of those
    output logic  relinking_o,  // an odd cluster's list changes after the next edge
    output logic  busy_o
);

  typedef struct packed {
    vertex_t vertex;
    node_index_t next;
    logic last;
  } change_t;

  (* ram_style = "distributed" *) list_t lists[Slots];
  (* ram_style = "distributed" *) size_t sizes[Slots];

  logic [4:3] valid_q;
  change_t stage3_q, stage4_q, stage5_q;
  position_t position3_q, position4_q;
  node_index_t index3_q, index4_q;
  node_id_t full_head;
  lanes_t lane3_q, lane4_q;
  logic absorbs3_q, absorbs4_q, hands_out, prepends;

  function automatic change_t visit_change();
    change_t change;
    change.next = node_i.last ? walk_i.sequel : node_i.next;
    change.vertex.label = node_i.label ^ walk_i.flip;
    change.vertex.side = walk_i.side;
    change.vertex.lap = 1'b0;
    if (walk_i.move == Pair || walk_i.move == Ground) begin
      // A pair's two lists form a circle, which is cut just before the oldest node.
      change.last = change.next == node_index_t'(walk_i.oldest);
      change.vertex.kind = walk_i.move == Pair ? Even : Grounded;
      change.vertex.cluster = walk_i.oldest;
      change.vertex.birth = node_i.birth - birth_t'(walk_i.when);
    end else begin
      change.last = 1'b0;
      change.vertex.kind = walk_i.move == Retire ? Empty : Odd;
      change.vertex.cluster = node_id_t'(walk_i.slot);
      change.vertex.birth = walk_i.move == Grow ? node_i.birth : node_i.birth +
          birth_t'(walk_i.when) + (node_i.side == walk_i.side ? birth_t'(delay_i) : '0);
    end
    return change;
  endfunction

  function automatic birth_t resting(birth_t birth);
    if (birth < birth_t'(-RADIUS_LIMIT)) return birth_t'(-RADIUS_LIMIT);
    return birth >= birth_t'(RADIUS_LIMIT) ? birth_t'(RADIUS_LIMIT - 1) : birth;
  endfunction

  assign full_head  = tail_i ^ node_id_t'(2 ** Cfg.node_bits);
  assign starved_o  = absorbs4_q && !has_room_o;
  assign hands_out  = seed_i || (absorbs4_q && has_room_o);

  always_ff @(posedge clk_i) begin
    valid_q <= {valid_q[3], visit_i && walk_i.move != Scan && walk_i.move != Grow};
    absorbs3_q <= lane_i != '0;
    absorbs4_q <= absorbs3_q;
    if (visit_i) begin
      stage3_q <= visit_change();
      position3_q <= node_i.position;
      index3_q <= index_i;
    end
    lane3_q <= lane_i;

    stage4_q <= stage3_q;
    if (stage3_q.vertex.kind != Odd) stage4_q.vertex.birth <= resting(stage3_q.vertex.birth);
    position4_q <= position3_q;
    index4_q <= index3_q;
    lane4_q <= lane3_q;

    publish_o <= valid_q[4] || hands_out || erase_i;
    new_o <= hands_out;
    stage5_q <= stage4_q;
    position_o <= position4_q;
    index_o <= valid_q[4] ? index4_q : node_index_t'(head_o);
    if (absorbs4_q) begin : absorb
      neighbour_t absorbed;
      absorbed = '0;
      for (int lane = 0; lane < LANES; lane++) absorbed |= lane4_q[lane] ? neighbours_i[lane] : '0;
      position_o <= absorbed.position;
      stage5_q.vertex.birth <= stage4_q.vertex.birth + birth_t'({absorbed.weight.major, 1'b0}) +
          birth_t'({absorbed.weight.minor, 1'b0});
      stage5_q.vertex.label <= absorbed.label;
    end else if (!valid_q[4]) begin
      position_o <= place_i.position;
      stage5_q.vertex <= '{erase_i ? Empty : Odd, node_id_t'(place_i.slot), '0, '0, 1'b0, 1'b0};
      stage5_q.last <= 1'b1;
    end
    if (hands_out) head_o <= head_o + 1'b1;
    has_room_o <= hands_out ? head_o + 1'b1 != full_head : head_o != full_head;

    if (prepends) begin : prepend
      size_t size;
      size = sizes[slot_t'(vertex_o.cluster)];
      lists[slot_t'(vertex_o.cluster)] <= '{first: index_o, alone: stage5_q.last};
      sizes[slot_t'(vertex_o.cluster)] <= stage5_q.last ? 1 : size[FULL_HASTE_BITS] ? size : size + 1'b1;
    end

    if (restart_i) head_o <= '0;
    if (rst_i) begin
      valid_q <= '0;
      absorbs3_q <= 1'b0;
      absorbs4_q <= 1'b0;
      publish_o <= 1'b0;
      new_o <= 1'b0;
    end
  end

  always_comb begin
    vertex_o = stage5_q.vertex;
    vertex_o.lap = 1'(position_o >> Cfg.vertex_bits >> banking_i);
  end
  assign prepends = publish_o && vertex_o.kind == Odd;
  assign store_o = publish_o && vertex_o.kind != Empty;
  assign node_o = '{
          position: position_o,
          birth: vertex_o.birth,
          label: vertex_o.label,
          side: vertex_o.side,
          next: vertex_o.kind == Odd ? lists[slot_t'(vertex_o.cluster)].first : stage5_q.next,
          last: stage5_q.last
      };

  for (genvar port = 0; port < 3; port++) begin : g_list
    assign lists_o[port] = lists[slots_i[port]];
  end

  assign sizes_o = '{sizes[slots_i[0]], sizes[slots_i[1]]};

  assign relinking_o = absorbs3_q || absorbs4_q || seed_i ||
      (valid_q[3] && stage3_q.vertex.kind == Odd) || (valid_q[4] && stage4_q.vertex.kind == Odd);
  assign busy_o = valid_q != '0 || absorbs3_q || absorbs4_q;

  `QREACT_ASSERT(StageFourHasOneSource, $onehot0({valid_q[4], absorbs4_q, seed_i, erase_i}))
  `QREACT_ASSERT_IF(SeedHasANode, seed_i, has_room_o)
  `QREACT_ASSERT_IF(NodesNeverOverflow, !restart_i,
      int'(node_id_t'(head_o - tail_i)) <= 2 ** Cfg.node_bits)
  `QREACT_ASSERT_IF(NewNodeIsInAnOddCluster, new_o, store_o && vertex_o.kind == Odd)
  `QREACT_ASSERT_IF(BirthNeverWraps, store_o, vertex_o.birth >= birth_t'(-RADIUS_LIMIT))

endmodule
