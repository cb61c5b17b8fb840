// Finds the lowest set bit. With none set, both outputs are zero.
module qreact_lowest_bit #(
    parameter  int Width = 32,
    localparam int IndexBits = $clog2(Width)
) (
    input  logic [    Width-1:0] bits_i,
    output logic [    Width-1:0] lowest_o,
    output logic [IndexBits-1:0] index_o
);

  // Bit k of the index is set where the lowest bit falls under pattern k.
  function automatic logic [Width-1:0] pattern(int k);
    for (int i = 0; i < Width; i++) pattern[i] = 1'(i >> k);
  endfunction

  assign lowest_o = bits_i & -bits_i;
  for (genvar k = 0; k < IndexBits; k++) begin : g_index
    localparam logic [Width-1:0] Pattern = pattern(k);
    assign index_o[k] = |(lowest_o & Pattern);
  end

endmodule
