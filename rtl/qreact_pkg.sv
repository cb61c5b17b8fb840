// What the subsystems hand to each other. A stream moves on an edge where valid and ready are both
// high; valid never waits for ready. Resets are synchronous.
package qreact_pkg;
  import qreact_protocol_pkg::*;

  // A core's sizes. Those from row_bits on are each engine's, and are powers of two.
  typedef struct packed {
    int clock_mhz;  // that the core reports, or 0 if it is not routed
    int streams;  // 1: the link is on 64-bit streams (docs/core.md), not on pins
    int engines;  // 1 to 3; each decodes its own connected components, from its own RAM
    int observables;  // 8, 16, 24 or 32; each costs about 12 LUTs in each engine
    int patches;  // 8, 16 or 32
    int step_bits;  // the detector former's steps, of 54 bits; at most 14
    int pattern_bits;  // its patterns, of 324 bits; at most 11
    int state_bits;  // its states, of 69 bits; 6 to 12
    int accumulator_bits;  // its words of unfinished detectors, in LUT RAM; 5 to 12
    int row_bits;  // distinct rows of edges, of about 324 bits; at most vertex_bits
    int site_bits;  // detectors of distinct layers, each naming its row; mark_bits to 14
    int vertex_bits;  // the depth of the six RAMs of recent detectors, of about 34 bits
    int banking;  // 0 to 2: how often the ring can be doubled by sharing it among those RAMs
    int mark_bits;  // the most recent detectors, which can have hints; 24 bits each
    int node_bits;  // vertices that belong to a cluster; about 80 bits each
    int slot_bits;  // odd clusters, 6 to 8; these cost flip-flops and LUTs
  } config_t;

  localparam int SourceBits = LAYER_ENGINE_BITS;  // the engines, and then the heralds
  localparam int BacklogBits = $clog2(BACKLOG_WORDS);
  localparam int DoubtDelay = 2;  // an outcome does not wait for its confidence, which is this late
  localparam int LogBits = 9;  // events that may wait for the host

  typedef logic [WORD_BITS-1:0] word_t;
  typedef logic [31:0] cycle_t;  // a free-running count; only differences have meaning
  typedef logic [ADDRESS_BITS-1:0] address_t;
  typedef logic [LABEL_BITS-1:0] observables_t;  // one group of them, or an edge's labels
  typedef logic [MAX_OBSERVABLES-1:0] all_observables_t;
  typedef logic [MAX_GROUPS-1:0] groups_t;
  typedef logic [GROUPS_BITS-1:0] group_t;
  typedef logic [FLAG_BITS-1:0] flags_t;
  typedef logic [DOUBT_LEVELS-1:0] doubt_t;  // a thermometer code, so that OR takes the greater
  typedef logic [CONFIDENCE_BITS-1:0] confidence_t;
  typedef logic [SITE_BITS-1:0] site_t;
  typedef logic [PATCH_BITS-1:0] patch_t;
  typedef logic [2**PATCH_BITS-1:0] patches_t;

  // A block answers a read on its own data output, zero outside its addresses, at most three
  // cycles after the address changes.
  typedef struct packed {
    logic write;
    address_t address;
    word_t data;
  } register_bus_t;

  // A read-out, as its source knows it. It has an outcome for each of its groups, highest first.
  typedef struct packed {
    all_observables_t raw;  // parities before correction
    groups_t groups;  // at least one
    groups_t reacts;  // these go to the controller as well as to the log
    logic [OUTCOME_TAG_BITS-1:0] tag;  // XOR the group, it tells the controller which outcome this is
    logic fault;
  } readout_t;

  // What an engine does about a layer of a graph that stays open. All zero for most layers.
  typedef struct packed {
    patches_t seals;  // patches that end here: their clusters grow without a cap
    all_observables_t asks;  // once the layer has settled, give these corrections
    all_observables_t opens;  // before it settles, forget what these held from an earlier use
    logic keeps;  // an ask does not clear them
    // Which masks are not zero. The decoder has no time to find that out.
    logic any_seal, any_ask, any_open;
  } request_t;

  // Up to 32 detectors of one layer. Naming the row here lets any source pick templates as it goes.
  typedef struct packed {
    request_t request;  // with ends_layer
    patch_t patch;
    word_t events;
    site_t row;  // the site of bit 0; bit k has row + k
    logic [SourceBits-1:0] engine;
    logic ends_layer;
    logic ends_round;  // with ends_layer: the round's hints are now given
    logic closes;  // with ends_layer: this engine's graph has no more layers
    logic ends_readout;  // with ends_layer: answer for each engine closed or asked since the last
    readout_t readout;
  } syndrome_t;

  typedef struct packed {
    observables_t bits;  // raw parities with the decoder's correction applied
    logic [OUTCOME_TAG_BITS-1:0] tag;
    flags_t flags;
    cycle_t began;  // when the read-out's last word was taken
  } outcome_t;

  typedef struct packed {
    logic [TARGET_BITS-1:0] target;  // what is to be read out
    logic [BASIS_BITS-1:0] basis;
    logic invalid;  // it rests on a flagged outcome
    cycle_t began;  // that of the latest outcome it waited for
  } choice_t;

  typedef struct packed {
    word_t value;
    logic [WORD_BITS-EVENT_KIND_LSB-1:0] kind;
    logic [EVENT_KIND_LSB-1:0] detail;
  } event_t;

  function automatic request_t request_of(patches_t seals, all_observables_t asks,
                                          all_observables_t opens, logic keeps);
    return '{seals, asks, opens, keeps, seals != '0, asks != '0, opens != '0};
  endfunction

  function automatic confidence_t confidence_of(flags_t flags, doubt_t doubt);
    confidence_t confidence = '0;
    logic [DOUBT_LEVELS+1:0] padded = {1'b0, doubt, 1'b1};
    for (int level = 0; level <= DOUBT_LEVELS; level++) begin
      confidence |= padded[level+:2] == 2'b01 ? CONFIDENCE_BITS'(DOUBT_LEVELS + 1 - level) : '0;
    end
    return flags == '0 ? confidence : '0;
  endfunction

endpackage
