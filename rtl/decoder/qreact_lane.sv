// One edge of every row: reads it, finds its far end, and ranks the contact there (stages 2 to 7).
module qreact_lane
  import qreact_protocol_pkg::*;
  import qreact_pkg::*;
  import qreact_engine_pkg::*;
#(
    `include "qreact_engine_types.svh"
) (
    input logic clk_i,

    input logic  load_i,
    input row_t  load_row_i,
    input edge_t load_edge_i,

    input logic [6:2] busy_i,  // by stage
    input word_count_t newest_word_i,
    input word_count_t horizon_i,
    input margin_t slack_i,
    input node_id_t tail_i,
    input logic [1:0] banking_i,

    input  row_t         row_i,        // stage 2
    input  position_t    position_i,   // stage 3
    input  logic         lapped_i,     // the ring has lapped the node, which then has no edges
    input  level_t       level_i,
    input  observables_t label_i,
    output neighbour_t   neighbour_o,  // stage 4
    output logic         row_bit_o,
    input  hole_t        hole_i,
    input  logic         foresees_i,
    input  vertex_t      vertex_i,     // stage 5
    input  birth_t       birth_i,
    input  haste_t       haste_i,
    input  slot_t        slot_i,       // stage 6
    output contact_t     contact_o,    // stage 7
    output logic         vacant_o,
    output logic         resting_o,    // its far end is in a cluster at rest
    output logic         boundary_o,
    output weight_t      weight_o
);

  typedef struct packed {
    logic usable, to_come, boundary, lap;
    weight_t weight;
    observables_t label;
  } far_end_t;

  localparam vertex_t Boundary = {Grounded, {$bits(vertex_t) - $bits(kind_e) {1'b0}}};

  edge_t stored;
  logic lapped_q, stays_q, forward_q;  // `stays_q`: the offset is 0, or NoEdge
  logic [EDGE_WEIGHT_BITS+1:0] slack_q;
  arrival_t arrival_q;
  far_end_t looking_q, found_q;
  vertex_t vertex_q;

  qreact_ram #(
      .Width($bits(edge_t)),
      .AddressBits(Cfg.row_bits)
  ) u_edges (
      .clk_i,
      .write_i(load_i),
      .write_address_i(load_row_i),
      .write_data_i(load_edge_i),
      .read_i(busy_i[2]),
      .read_address_i(row_i),
      .read_data_o(stored)
  );

  always_ff @(posedge clk_i) begin
    if (busy_i[3]) begin
      neighbour_o <= '{
          position: position_i + position_t'(stored.offset),
          weight: lowered(stored.weight, level_i),
          label: label_i ^ stored.flip
      };
      row_bit_o <= stored.row_bit;
      lapped_q <= lapped_i;
      stays_q <= (stored.offset & ~NoEdge) == '0;
      forward_q <= !stored.offset[Cfg.vertex_bits];
    end

    // Layers yet to come wrap to great ages, and so are as invisible as those long past.
    if (busy_i[4]) begin : look
      word_count_t age;
      logic present;
      present = !lapped_q && (forward_q || !stays_q);
      age = newest_word_i - word_count_t'(neighbour_o.position >> BitIndexBits);
      looking_q <= '{
          usable: present && (stays_q || age < horizon_i),
          to_come: present && forward_q && age[RingWordBits] && foresees_i,
          boundary: stays_q,
          lap: !stays_q && 1'(neighbour_o.position >> Cfg.vertex_bits >> banking_i),
          weight: sum_of(neighbour_o.weight),
          label: neighbour_o.label
      };
      if (hole_i.open) begin
        looking_q <= '{usable: 1'b1, boundary: 1'b1, weight: hole_i.weight, label: hole_i.label, default: '0};
      end
    end

    if (busy_i[5]) begin
      found_q  <= looking_q;
      arrival_q <= arrival_t'(birth_i) + arrival_t'({looking_q.weight, 1'b0});
      vertex_q <= looking_q.boundary ? Boundary : vertex_i;
      slack_q  <= $bits(slack_q)'(slack_i) +
          $bits(slack_q)'(extra_slack(looking_q.weight, looking_q.to_come ? '0 : haste_i));
    end

    if (busy_i[6]) begin : rank
      logic empty, own;
      rank_t gap, absorption;
      // An even cluster is forgotten as a whole once its oldest node has retired.
      empty = found_q.to_come || vertex_q.kind == Empty || vertex_q.lap != found_q.lap ||
          (vertex_q.kind == Even && 1'(node_id_t'(vertex_q.cluster - tail_i) >> Cfg.node_bits));
      own = vertex_q.kind == Odd && vertex_q.lap == found_q.lap &&
          slot_t'(vertex_q.cluster) == slot_i;
      gap = rank_t'(arrival_q) + rank_t'(vertex_q.birth);
      absorption = rank_t'({arrival_q + arrival_t'(slack_q), found_q.to_come, 1'b1});
      // Two odd clusters grow towards each other, and meet in half the time.
      contact_o <= '{
          rank: !found_q.to_come && (!found_q.usable || own) ? NoRank : empty ? absorption :
              vertex_q.kind == Odd ? gap << 1 : gap << 2,
          kind: empty ? Empty : vertex_q.kind,
          cluster: vertex_q.cluster,
          flip: found_q.label ^ vertex_q.label,
          side: vertex_q.side
      };
      vacant_o <= found_q.usable && empty;
      resting_o <= found_q.usable && !found_q.boundary && !empty && vertex_q.kind != Odd;
      boundary_o <= found_q.usable && found_q.boundary;
      weight_o <= found_q.weight;
    end
  end

endmodule
