// An engine's end of the register bus: its settings, and the writes that load its tables. While
// the engine is erased, each site gets the row of its own number and each label group 0.
module qreact_engine_registers
  import qreact_protocol_pkg::*;
  import qreact_pkg::*;
  import qreact_engine_pkg::*;
#(
    `include "qreact_engine_types.svh"
) (
    input logic                  clk_i,
    input logic                  rst_i,
    input logic [SourceBits-1:0] engine_i,
    input register_bus_t         bus_i,
    input logic                  erase_i,
    input row_t                  erased_i,

    output settings_t settings_o,
    output lanes_t    load_o,
    output row_t      load_row_o,
    output edge_t     load_edge_o,

    output logic        load_site_o,
    output site_index_t site_o,
    output row_t        site_row_o,

    input  patch_index_t  patch_i,
    output label_groups_t groups_o
);

  localparam int LaneBits = $clog2(ROW_STRIDE);
  localparam int SettingBits = $clog2(ENGINE_STRIDE);

  function automatic logic in_block(int block, int size_bits);
    return bus_i.address >> size_bits == (address_t'(block >> size_bits) | address_t'(engine_i));
  endfunction

  (* ram_style = "distributed" *) label_groups_t groups[Cfg.patches];
  label_groups_t loaded_groups_q;
  logic load_groups_q, sets_q;
  logic [SettingBits-1:0] setting_q;
  word_t value_q;

  assign groups_o = groups[patch_i];

  always_ff @(posedge clk_i) begin
    load_o <= '0;
    {load_site_o, load_groups_q} <= {2{erase_i}};
    if (load_groups_q) groups[patch_index_t'(site_o)] <= loaded_groups_q;
    if (erase_i) begin
      {site_o, site_row_o, loaded_groups_q} <= {site_index_t'(erased_i), erased_i, label_groups_t'(0)};
    end else if (bus_i.write) begin
      load_site_o <= in_block(BLOCK_SITES, SITE_BITS);
      load_groups_q <= in_block(BLOCK_GROUPS, PATCH_BITS);
      site_o <= site_index_t'(bus_i.address);
      site_row_o <= row_t'(bus_i.data);
      loaded_groups_q <= label_groups_t'(bus_i.data);
    end

    if (bus_i.write) begin
      if (in_block(BLOCK_ROWS, Cfg.row_bits + LaneBits)) begin
        load_o <= lanes_t'(1) << bus_i.address[LaneBits-1:0];
      end
      load_row_o <= bus_i.address[LaneBits+:Cfg.row_bits];
      load_edge_o <= '{
          row_bit: bus_i.data[EDGE_ROW_BIT],
          offset: bus_i.data[EDGE_PRESENT_BIT] ? bus_i.data[Cfg.vertex_bits:0] : NoEdge,
          weight: bus_i.data[EDGE_WEIGHT_LSB+:EDGE_WEIGHT_BITS],
          flip: bus_i.data[EDGE_OBSERVABLES_LSB+:LABEL_BITS]
      };
      value_q <= bus_i.data;
    end

    sets_q <= bus_i.write && in_block(BLOCK_ENGINES, SettingBits) && !rst_i;
    if (bus_i.write) setting_q <= bus_i.address[SettingBits-1:0];
    if (sets_q) begin
      case (int'(setting_q))
        ENGINE_HORIZON: settings_o.horizon <= word_count_t'(value_q);
        ENGINE_CONE_START: settings_o.cone_start <= CONE_BITS'(value_q);
        ENGINE_CONE_STEP: settings_o.cone_step <= CONE_BITS'(value_q);
        ENGINE_SLACK: settings_o.slack <= margin_t'(value_q);
        ENGINE_REACH: settings_o.reach <= margin_t'(value_q);
        ENGINE_SPREAD: settings_o.spread <= margin_t'(value_q);
        ENGINE_DELAY: settings_o.delay <= margin_t'(value_q);
        ENGINE_RULES: begin
          settings_o.hastens <= (value_q & RULE_HASTE) != '0;
          settings_o.foresees <= (value_q & RULE_FORESIGHT) != '0;
          settings_o.tolerates <= (value_q & RULE_TOLERANCE) != '0;
          settings_o.pulls <= (value_q & RULE_PULL) != '0;
          settings_o.prompt <= (value_q & RULE_PROMPT) != '0;
          settings_o.paces <= (value_q & RULE_PACE) != '0;
        end
        ENGINE_USUAL_EVENTS: settings_o.usual_events <= score_t'(value_q);
        ENGINE_BURST_SCORE: settings_o.burst_score <= score_t'(value_q);
        ENGINE_LOOKAHEAD: settings_o.lookahead <= RingWordBits'(value_q);
        ENGINE_DOUBT: begin
          settings_o.doubted <= observables_t'(value_q);
          settings_o.span <= value_q[DOUBT_SPAN_LSB+:LENGTH_BITS];
          settings_o.stride <= value_q[DOUBT_STRIDE_LSB+:LENGTH_BITS];
          settings_o.lead <= value_q[DOUBT_LEAD_LSB+:LENGTH_BITS];
        end
        ENGINE_BANKING: settings_o.banking <= value_q[1:0] & {Cfg.banking > 1, Cfg.banking > 0};
        ENGINE_HEAT_STEP: settings_o.heat_step <= HEAT_STEP_BITS'(value_q);
        ENGINE_COOLING: settings_o.cooling <= cooling_t'(value_q);
        ENGINE_HOLE_WEIGHT: settings_o.hole_weight <= weight_t'(value_q);
        default: ;
      endcase
    end
    if (rst_i) begin
      {settings_o.hastens, settings_o.foresees, settings_o.tolerates, settings_o.pulls} <= '0;
      {settings_o.prompt, settings_o.heat_step, settings_o.cooling, settings_o.hole_weight} <= '0;
      {settings_o.paces, settings_o.usual_events, settings_o.burst_score} <= '0;
      {settings_o.lookahead, settings_o.doubted, settings_o.banking} <= '0;
    end
  end

endmodule
