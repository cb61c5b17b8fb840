`include "qreact_assert.svh"

// The running correction of each observable. A flag taints all of them, and stays on each until
// that one is cleared.
module qreact_answer
  import qreact_protocol_pkg::*;
  import qreact_pkg::*;
  import qreact_engine_pkg::*;
#(
    parameter int Observables = MAX_OBSERVABLES
) (
    input logic clk_i,
    input logic rst_i,

    input correction_t amendment_i,
    input flags_t      seeding_flags_i,  // for the layer that is being seeded

    input logic     requested_i,  // of that layer, no later than it begins
    input request_t request_i,
    input logic     begin_layer_i,
    input logic     closes_i,     // with begin_layer_i: it asks for all
    output logic    asks_o,       // after that
    // No later than the last amendment, if that has no flag. With `asks_o`, only while no
    // correction is waiting.
    input logic     final_i,
    input logic     end_layer_i,  // a cycle after that

    output logic        valid_o,
    input  logic        ready_i,
    output correction_t correction_o,

    input  observables_t doubted_i,
    input  doubt_t       cast_i,  // DoubtDelay cycles after the amendment
    output doubt_t       doubt_o  // as long after the correction
);

  localparam all_observables_t Present = all_observables_t'('1) >> (MAX_OBSERVABLES - Observables);

  all_observables_t flip_q, flip, tainted_q[FLAG_BITS], asks_q, spent_q, cleared;
  observables_t asked_labels_q;
  // These reach many flip-flops, and so take a cycle longer than the flips.
  flags_t seeding_flags_q, raised_q;

  function automatic observables_t labels_of(all_observables_t observables);
    observables_t labels = '0;
    for (int k = 0; k < Observables; k += LABEL_BITS) labels |= observables[k+:LABEL_BITS];
    return labels;
  endfunction

  assign cleared = requested_i ? request_i.opens : end_layer_i ? spent_q : '0;
  assign flip = flip_q ^ amendment_i.flip;

  qreact_doubts u_doubts (
      .clk_i,
      .rst_i,
      .doubted_i,
      .calmed_i(requested_i ? labels_of(request_i.opens) : end_layer_i ? asked_labels_q : '0),
      .ask_i(final_i && asks_o),
      .asked_i(asked_labels_q),
      .cast_i,
      .doubt_o
  );

  always_ff @(posedge clk_i) begin
    // A layer's seeds count from when it begins to settle, and so also for what it opens.
    raised_q <= amendment_i.flags | (begin_layer_i ? seeding_flags_q | seeding_flags_i : '0);
    seeding_flags_q <= begin_layer_i ? '0 : seeding_flags_q | seeding_flags_i;
    flip_q <= flip & ~cleared & Present;

    if (requested_i) begin
      asks_o <= request_i.any_ask;
      asks_q <= request_i.asks & Present;
      spent_q <= request_i.keeps ? '0 : request_i.asks & Present;
      asked_labels_q <= labels_of(request_i.asks);
    end
    if (begin_layer_i && closes_i) {asks_o, asks_q, spent_q, asked_labels_q} <= {1'b1, Present, Present, ~observables_t'(0)};
    if (end_layer_i || rst_i) {asks_o, asks_q, spent_q, asked_labels_q} <= '0;

    if (ready_i) valid_o <= 1'b0;
    if (final_i && asks_o) valid_o <= 1'b1;
    if (!valid_o) correction_o.flip <= flip & asks_q;

    for (int flag = 0; flag < FLAG_BITS; flag++) begin
      tainted_q[flag] <= rst_i ? '0 : raised_q[flag] ? Present : tainted_q[flag] & ~cleared & Present;
      if (!valid_o) correction_o.flags[flag] <= raised_q[flag] || (tainted_q[flag] & asks_q) != '0;
    end

    if (rst_i) begin
      {seeding_flags_q, raised_q} <= '0;
      flip_q <= '0;
      valid_o <= 1'b0;
    end
  end

  logic unused_seals;
  assign unused_seals = ^{request_i.seals, request_i.any_seal, request_i.any_open};

  `QREACT_ASSERT_HELD(CorrectionIsHeld, valid_o, ready_i, correction_o)
  `QREACT_ASSERT_IF(CorrectionIsNotOverwritten, final_i && asks_o, !valid_o)
  `QREACT_ASSERT_IF(TakenOnlyWhenOffered, ready_i, valid_o)
  `QREACT_ASSERT_IF(AmendedOnlyInsideALayer, begin_layer_i || end_layer_i, amendment_i == '0)
  `QREACT_ASSERT_IF(NoFlagComesTooLate, final_i, amendment_i.flags == '0)
  `QREACT_ASSERT_IF(AnAskEndsItsLayer, requested_i, !asks_o)

endmodule
