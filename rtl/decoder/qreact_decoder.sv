`include "qreact_assert.svh"

// The decoder: has syndrome words dealt to the engines, and answers each read-out with its raw
// parities and the corrections of all the engines asked for it. Outcomes keep their order.
// One that is overdue goes without the engines that are not done, and is flagged as late.
module qreact_decoder
  import qreact_protocol_pkg::*;
  import qreact_pkg::*;
  import qreact_engine_pkg::*;
#(
    `include "qreact_engine_types.svh"
) (
    input logic          clk_i,
    input logic          rst_i,
    input cycle_t        now_i,
    input register_bus_t bus_i,
    output word_t        bus_data_o,

    input  logic      syndrome_valid_i,
    output logic      syndrome_ready_o,
    input  syndrome_t syndrome_i,

    output logic     outcome_near_o,  // its tag is out, as it is for a cycle before it is valid
    output logic     outcome_valid_o,
    input  logic     outcome_ready_i,
    output outcome_t outcome_o,
    output group_t   group_o,
    output logic     react_o,

    output confidence_t confidence_o,  // DoubtDelay cycles after its outcome is taken

    output logic                   dealing_o,
    output logic [    Cfg.engines-1:0] busy_o,
    output logic [    Cfg.engines-1:0] defect_o,
    output logic                   burst_o,
    output logic [BacklogBits:0] backlog_o[Cfg.engines]  // in words
);

  typedef logic [Cfg.engines-1:0] engines_t;

  typedef struct packed {
    readout_t readout;
    engines_t engines;
    logic     closes;
    cycle_t   began;
  } pending_t;

  engines_t request_room;
  word_t counts[Cfg.engines];
  logic requests, hinter_reads;
  site_index_t hinter_site;
  row_t hinter_rows[Cfg.engines];
  engines_t dealt, has_room, offered, asked_q, asking, stale, owed, backlogged, unwanted, bursts;
  correction_t corrections[Cfg.engines];
  doubt_t doubts[Cfg.engines];
  pending_t pending;
  layer_word_t layer_word;
  logic take, asks, ends_readout, dealer_room, pending_room, pending_valid, answer, overdue, timed;
  logic tags_pending_q, tags_rest_q;  // whose tag is out, for an outcome that is not yet valid

  assign syndrome_ready_o = dealer_room && pending_room && request_room == '1;
  assign take = syndrome_valid_i && syndrome_ready_o;
  assign requests = syndrome_i.ends_layer &&
      (syndrome_i.request.any_seal || syndrome_i.request.any_ask || syndrome_i.request.any_open);
  assign asks = syndrome_i.ends_layer && (syndrome_i.closes || syndrome_i.request.any_ask);
  assign asking = engines_t'(asks) << syndrome_i.engine;
  assign ends_readout = syndrome_i.ends_layer && syndrome_i.ends_readout;

  qreact_dealer #(.Cfg(Cfg)) u_dealer (
      .clk_i,
      .rst_i,
      .bus_i,
      .valid_i(syndrome_valid_i && pending_room && request_room == '1),
      .requests_i(requests),
      .ready_o(dealer_room),
      .syndrome_i,
      .busy_o(dealing_o),
      .backlog_i(backlog_o),
      .backlogged_i(backlogged),
      .valid_o(dealt),
      .ready_i(has_room),
      .word_o(layer_word),
      .reads_o(hinter_reads),
      .site_o(hinter_site),
      .rows_i(hinter_rows)
  );

  for (genvar engine = 0; engine < Cfg.engines; engine++) begin : g_engine
    layer_word_t word;
    request_t request;
    logic word_valid, word_ready, request_taken, unused_request_valid;

    // Few words have a request, so those wait in a small queue of their own.
    qreact_fifo #(
        .Width($bits(request_t))
    ) u_requests (
        .clk_i,
        .rst_i,
        .valid_i(take && requests && syndrome_i.engine == engine),
        .ready_o(request_room[engine]),
        .data_i (syndrome_i.request),
        .valid_o(unused_request_valid),
        .ready_i(request_taken),
        .data_o (request)
    );

    qreact_deep_fifo #(
        .Width($bits(layer_word_t)),
        .DepthBits(BacklogBits)
    ) u_backlog (
        .clk_i,
        .rst_i,
        .valid_i(dealt[engine]),
        .ready_o(has_room[engine]),
        .data_i(layer_word),
        .valid_o(word_valid),
        .ready_i(word_ready),
        .data_o(word),
        .stored_o(backlog_o[engine])
    );

    qreact_engine #(.Cfg(Cfg)) u_engine (
        .clk_i,
        .rst_i,
        .engine_i(SourceBits'(engine)),
        .bus_i,
        .bus_data_o(counts[engine]),
        .word_valid_i(word_valid),
        .word_ready_o(word_ready),
        .word_i(word),
        .request_taken_o(request_taken),
        .request_i(request),
        .hinter_reads_i(hinter_reads),
        .hinter_site_i(hinter_site),
        .hinter_row_o(hinter_rows[engine]),
        .correction_valid_o(offered[engine]),
        .correction_ready_i(offered[engine] && (stale[engine] || (answer && pending.engines[engine]))),
        .correction_o(corrections[engine]),
        .doubt_o(doubts[engine]),
        .timed_i(timed),
        .backlogged_i(backlogged[engine]),
        .unwanted_i(unwanted[engine]),
        .defect_o(defect_o[engine]),
        .burst_o(bursts[engine]),
        .busy_o(busy_o[engine])
    );
  end

  qreact_fifo #(
      .Width($bits(pending_t))
  ) u_pending (
      .clk_i,
      .rst_i,
      .valid_i(take && ends_readout),
      .ready_o(pending_room),
      .data_i ({syndrome_i.readout, asked_q | asking, syndrome_i.closes, now_i}),
      .valid_o(pending_valid),
      .ready_i(answer),
      .data_o (pending)
  );

  assign owed   = pending.engines & ~(offered & ~stale);
  assign answer = tags_pending_q && (owed == '0 || overdue);

  qreact_deadline #(.Engines(Cfg.engines)) u_deadline (
      .clk_i,
      .rst_i,
      .now_i,
      .bus_i,
      .waiting_i(pending_valid),
      .began_i(pending.began),
      .closes_i(pending.closes),
      .owed_i(owed),
      .answered_i(answer),
      .overdue_o(overdue),
      .offered_i(offered),
      .stale_o(stale),
      .backlog_i(backlog_o),
      .timed_o(timed),
      .backlogged_o(backlogged),
      .unwanted_o(unwanted)
  );

  always_comb begin
    bus_data_o = '0;
    for (int engine = 0; engine < Cfg.engines; engine++) bus_data_o |= counts[engine];
  end

  readout_t rest_q;  // of the read-out that has been answered, with the groups that are yet to go

  assign outcome_near_o = tags_pending_q || tags_rest_q || outcome_valid_o;

  // The highest group goes first.
  task automatic show_tag(logic [OUTCOME_TAG_BITS-1:0] tag, groups_t groups, groups_t reacts);
    group_t group = '0;
    for (int g = 1; g < Cfg.observables / LABEL_BITS; g++) if (groups[g]) group = group_t'(g);
    outcome_o.tag <= tag ^ OUTCOME_TAG_BITS'(group);
    group_o <= group;
    react_o <= reacts[group];
  endtask

  task automatic offer(readout_t corrected);
    {outcome_valid_o, tags_pending_q, tags_rest_q} <= 3'b100;
    outcome_o.bits <= corrected.raw[LABEL_BITS*group_o+:LABEL_BITS];
    rest_q <= corrected;
    rest_q.groups <= corrected.groups & ~(groups_t'('1) << group_o);
  endtask

  always_ff @(posedge clk_i) begin
    burst_o <= bursts != '0;
    if (take) asked_q <= ends_readout ? '0 : asked_q | asking;
    if (outcome_ready_i) outcome_valid_o <= 1'b0;
    if (outcome_valid_o ? outcome_ready_i : !outcome_near_o) begin
      if (outcome_valid_o && rest_q.groups != '0) begin
        show_tag(rest_q.tag, rest_q.groups, rest_q.reacts);
        tags_rest_q <= 1'b1;
      end else if (pending_valid) begin
        show_tag(pending.readout.tag, pending.readout.groups, pending.readout.reacts);
        tags_pending_q <= 1'b1;
      end
    end
    if (tags_rest_q) offer(rest_q);
    if (answer) begin : combine
      correction_t total;
      readout_t corrected;
      total = '{pending.readout.raw, pending.readout.fault ? flags_t'(FLAG_FAULT) : '0};
      for (int engine = 0; engine < Cfg.engines; engine++) begin
        if (owed[engine]) begin
          total.flags |= flags_t'(FLAG_LATE);
        end else if (pending.engines[engine]) begin
          total.flip ^= corrections[engine].flip;
          total.flags |= corrections[engine].flags;
        end
      end
      corrected = pending.readout;
      corrected.raw = total.flip;
      offer(corrected);
      {outcome_o.flags, outcome_o.began} <= {total.flags, pending.began};
    end
    if (rst_i) begin
      asked_q <= '0;
      {outcome_valid_o, tags_pending_q, tags_rest_q} <= '0;
    end
  end

  // No answer follows another sooner than this, so the flags are still its own.
  logic [DoubtDelay-1:0] answered_q;
  engines_t answering_q;

  always_ff @(posedge clk_i) begin
    answered_q <= {answered_q[DoubtDelay-2:0], answer};
    if (answer) answering_q <= pending.engines;
    if (answered_q[DoubtDelay-1]) begin : weigh
      doubt_t doubt;
      doubt = '0;
      for (int engine = 0; engine < Cfg.engines; engine++) doubt |= answering_q[engine] ? doubts[engine] : '0;
      confidence_o <= confidence_of(outcome_o.flags, doubt);
    end
  end

  `QREACT_ASSERT_IF(AnswersLeaveTimeForDoubts, answer, answered_q[DoubtDelay-2:0] == '0)
  // A word on offer at the input may give way to another source's, so only the output is held.
  `QREACT_ASSERT_HELD(OutcomeIsHeld, outcome_valid_o, outcome_ready_i, {outcome_o, react_o})

endmodule
