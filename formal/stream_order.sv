// Numbers the words that enter a queue and checks that they leave in order. A queue never looks at
// its data, so this shows that it loses, repeats and reorders nothing, whatever it carries.
module stream_order #(
    parameter int Width = 8
) (
    input  logic             write_clk_i,
    input  logic             write_rst_i,
    input  logic             push_i,
    output logic [Width-1:0] pushed_o,     // the next word to push
    input  logic             read_clk_i,
    input  logic             read_rst_i,
    input  logic             valid_i,
    input  logic             ready_i,
    input  logic [Width-1:0] data_i,
    output logic [Width-1:0] popped_o,     // the next word to expect
    output logic [Width-1:0] held_o
);

  always_ff @(posedge write_clk_i or posedge write_rst_i) begin
    if (write_rst_i) pushed_o <= '0;
    else if (push_i) pushed_o <= pushed_o + 1'b1;
  end

  always_ff @(posedge read_clk_i or posedge read_rst_i) begin
    if (read_rst_i) popped_o <= '0;
    else if (valid_i && ready_i) popped_o <= popped_o + 1'b1;
  end

  assign held_o = pushed_o - popped_o;

  always_comb if (valid_i && !read_rst_i) assert (held_o != 0 && data_i == popped_o);

endmodule
