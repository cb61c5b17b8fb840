// The records of a union-find engine that depend on its size. This is the parameter list of each of
// the engine's modules, since a package cannot have parameters.
/* verilator lint_off UNUSEDPARAM */
parameter config_t Cfg = '0,

localparam int Slots = 2 ** Cfg.slot_bits,
localparam int RingBits = Cfg.vertex_bits + Cfg.banking,
localparam int RingWordBits = RingBits - BitIndexBits,

// These three count round their rings with one bit to spare, so that ages can be compared.
localparam type position_t = logic [RingBits:0],
localparam type word_count_t = logic [RingWordBits:0],
localparam type node_id_t = logic [Cfg.node_bits:0],

localparam type node_index_t = logic [Cfg.node_bits-1:0],
localparam type slot_t = logic [Cfg.slot_bits-1:0],
localparam type slots_t = logic [Slots-1:0],
localparam type cone_t = logic [CONE_BITS+RingWordBits:0],
localparam type row_t = logic [Cfg.row_bits-1:0],
localparam type site_index_t = logic [Cfg.site_bits-1:0],
localparam type patch_index_t = logic [$clog2(Cfg.patches)-1:0],
localparam type hint_offset_t = logic signed [Cfg.mark_bits-1:0],

localparam type settings_t = struct packed {
  word_count_t horizon;
  logic [CONE_BITS-1:0] cone_start, cone_step;
  margin_t slack, reach, spread, delay;
  logic hastens, foresees, tolerates, pulls, prompt, paces;
  logic [HEAT_STEP_BITS-1:0] heat_step;
  cooling_t cooling;
  weight_t hole_weight;
  score_t usual_events, burst_score;
  logic [RingWordBits-1:0] lookahead;
  observables_t doubted;
  length_t span, stride, lead;
  logic [1:0] banking;
},

// A word that `closes` but does not end its layer is a note, and has no detectors. It is a hint,
// with levels for events and an offset for a site, or ends the layer if its top event is set.
localparam type layer_word_t = struct packed {
  logic requests;  // it has the next in the engine's queue of requests
  patch_index_t patch;
  word_t events;
  site_index_t site;
  logic ends_layer, closes;
},

localparam type edge_t = struct packed {
  logic row_bit;
  logic signed [Cfg.vertex_bits:0] offset;  // 0 leads to the boundary
  weight_t weight;
  observables_t flip;
},
// The offset of a lane with no edge. A bit for that would cost each lane another block RAM.
localparam logic [Cfg.vertex_bits:0] NoEdge = 1 << Cfg.vertex_bits,

// In an odd cluster `birth` is the time at which growth reached the vertex. At rest it is minus
// the radius grown past it.
localparam type vertex_t = struct packed {
  kind_e kind;
  node_id_t cluster;  // an odd cluster's slot, or an even cluster's oldest node
  birth_t birth;
  observables_t label;
  logic side;  // which of its pair's two lists it came from
  logic lap;  // the bit of its position above the ring's, since a node may outlive its place there
},

// A vertex as a member of a cluster's list.
localparam type node_t = struct packed {
  position_t position;
  birth_t birth;
  observables_t label;
  logic side;
  node_index_t next;
  logic last;
},

localparam type list_t = struct packed {
  node_index_t first;
  logic alone;  // known to have one node, which saves the walker a cycle
},

// The far end of an edge, as growth would find it.
localparam type neighbour_t = struct packed {
  position_t position;
  terms_t weight;
  observables_t label;
},

// The next thing that a growing cluster would meet.
localparam type contact_t = struct packed {
  rank_t rank;
  kind_e kind;
  node_id_t cluster;
  observables_t flip;
  logic side;
},

// What to do at each node of a list.
localparam type walk_t = struct packed {
  move_e move;
  slot_t slot;
  node_id_t oldest;
  time_t when;  // for a scan, the cluster's size
  observables_t flip;
  logic side;
  node_index_t sequel;  // what the list's end is linked to, once it rests
},

localparam type job_t = struct packed {
  walk_t walk;
  list_t members;
  logic sequel_alone;
},

// A verdict, as far as the confidence goes.
localparam type rest_t = struct packed {
  logic stops, pairs, abandons, grounds;
  slot_t slot, other;
  time_t when;
  size_t size;
},

localparam type seed_t = struct packed {
  slot_t slot;
  position_t position;
}
/* verilator lint_on UNUSEDPARAM */
