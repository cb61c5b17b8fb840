// The records of the recent vertices, with a read port for each lane (stages 3 to 5).
//
// Each RAM serves two lanes, and unless it is banked holds a copy of the whole. With a banking of
// 1, half of them hold the even positions and half the odd ones. With 2, each holds the bits of a
// word that leave one remainder by six. The compiler puts an edge in a lane that has its end.
//
// A node that the ring has lapped may have lost its record to a newer vertex. So its rewrites are
// ignored, and its retirement empties the record only after seeing that it is still its own.
module qreact_ring
  import qreact_protocol_pkg::*;
  import qreact_pkg::*;
  import qreact_engine_pkg::*;
#(
    `include "qreact_engine_types.svh"
) (
    input logic       clk_i,
    input logic [1:0] banking_i,

    input logic      rewrites_i,  // stage 3: the visit is published two cycles later
    input logic      retires_i,   // with `rewrites_i`
    input logic      lapped_i,
    input position_t visited_i,

    input  logic       scan_i,  // stage 4; never with `retires_i` or `publish_i`
    input  neighbour_t neighbours_i[LANES],
    output vertex_t    vertices_o  [LANES],  // stage 5

    input logic      publish_i,  // stage 5
    input position_t position_i,
    input vertex_t   vertex_i
);

  localparam int Rams = LANES / 2;

  typedef logic [Cfg.vertex_bits-1:0] place_t;

  // The bits that pick the bank make way for those that it adds to the ring.
  function automatic place_t place_of(position_t position);
    place_t place = position[Cfg.vertex_bits-1:0];
    for (int i = 0; i < Cfg.banking; i++) begin
      if (int'(banking_i) > i) place[i] = position[Cfg.vertex_bits+i];
    end
    return place;
  endfunction

  function automatic logic holds(int ram, logic [BitIndexBits-1:0] bit_index);
    word_t bits = '1;
    for (int i = 0; i < WORD_BITS; i++) begin
      if (banking_i == 1) bits[i] = i % 2 == ram / (Rams / 2);
      if (banking_i == 2 && Cfg.banking > 1) bits[i] = i % Rams == ram;
    end
    return bits[bit_index];
  endfunction

  logic lapped_q, retires_q, collides_q, lap_q;

  always_ff @(posedge clk_i) begin
    lapped_q <= rewrites_i && lapped_i;
    if (rewrites_i) begin
      retires_q <= retires_i;
      collides_q <= place_of(visited_i) == place_of(position_i);
      lap_q <= 1'(visited_i >> Cfg.vertex_bits >> banking_i);
    end
  end

  for (genvar pair = 0; pair < Rams; pair++) begin : g_pair
    logic writes, wrote_q, spares_q;
    place_t places[2];
    logic [$bits(vertex_t)-1:0] records[2];

    always_comb begin
      writes = 1'b0;
      if (publish_i && !spares_q) writes = holds(pair, position_i[BitIndexBits-1:0]);
    end

    assign places[0] = place_of(neighbours_i[2*pair].position);
    assign places[1] = place_of(retires_i ? visited_i : neighbours_i[2*pair+1].position);
    assign vertices_o[2*pair] = records[0];
    assign vertices_o[2*pair+1] = records[1];

    qreact_dual_ram #(
        .Width($bits(vertex_t)),
        .AddressBits(Cfg.vertex_bits)
    ) u_records (
        .clk_i,
        .write_i(writes),
        .write_address_i(place_of(position_i)),
        .write_data_i(vertex_i),
        .read_i(scan_i || retires_i),
        .read_address_i(places),
        .read_data_o(records)
    );

    // A record that was written as it was read is a newer vertex's, or has just been emptied.
    always_ff @(posedge clk_i) begin
      wrote_q <= writes;
      spares_q <= lapped_q &&
          (!retires_q || (wrote_q && collides_q) || vertices_o[2*pair+1].lap != lap_q);
    end
  end

endmodule
