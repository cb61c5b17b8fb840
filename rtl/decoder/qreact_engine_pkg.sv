// What the parts of a union-find engine share, whatever its size. qreact_engine_types.svh has the
// rest, and host/model/state.h the same records in C.
package qreact_engine_pkg;
  import qreact_protocol_pkg::*;
  import qreact_pkg::*;

  localparam int BitIndexBits = $clog2(WORD_BITS);

  typedef logic [LANES-1:0] lanes_t;
  typedef logic [EDGE_WEIGHT_BITS-1:0] weight_t;
  typedef logic [MARGIN_BITS-1:0] margin_t;

  // Growth crosses an edge in twice its weight. TIME_LIMIT keeps all of these from overflowing.
  typedef logic [9:0] time_t;
  typedef logic signed [10:0] birth_t;
  typedef logic signed [11:0] arrival_t;
  // Four times the time of a contact. An empty vertex adds 1, and one yet to come 3, so that
  // collisions win ties.
  typedef logic signed [13:0] rank_t;
  localparam rank_t NoRank = 14'h1FFF;

  typedef logic [SCORE_BITS-1:0] score_t;
  typedef logic [COOLING_BITS:0] cooling_t;
  typedef logic [FULL_HASTE_BITS:0] size_t;  // of an odd cluster; it stops at its top bit
  typedef logic [HASTE_LEVELS-1:0] haste_t;  // one-hot, or 0

  // How far a hint lowers each of a vertex's edges: not at all, to 5/8, to 3/8, or to nothing.
  typedef logic [LEVEL_BITS-1:0] level_t;
  typedef level_t [LANES-1:0] levels_t;

  // A weight as two terms, since there is no time to add them in the stage that picks them.
  typedef struct packed {
    weight_t major;
    logic [EDGE_WEIGHT_BITS-4:0] minor;
  } terms_t;

  // An edge to the boundary that takes the place of a lane's own.
  typedef struct packed {
    logic open;
    weight_t weight;
    observables_t label;
  } hole_t;

  typedef group_t [LABEL_BITS-1:0] label_groups_t;

  typedef struct packed {
    all_observables_t flip;
    flags_t flags;
  } correction_t;

  // A depth is the length that parts a resting cluster from one side of its patch. A reach is the
  // same for an odd cluster, before its growth is taken off.
  typedef logic [STRIPE_BITS-1:0] stripe_t;
  typedef logic [LENGTH_BITS-1:0] length_t;
  typedef logic signed [LENGTH_BITS+2:0] reach_t;
  typedef length_t [1:0] depths_t;
  typedef reach_t [1:0] reaches_t;

  // The recent cluster with the shortest gap. Those beyond it may continue its chain unseen.
  typedef struct packed {
    depths_t depths;
    length_t lead;
  } leader_t;

  typedef enum logic [1:0] {
    Empty,
    Odd,
    Even,
    Grounded
  } kind_e;

  // The lanes that a node absorbs if its cluster grows, and when the first of them is reached,
  // with the extra slack.
  typedef struct packed {
    lanes_t lanes;
    logic several_lanes;
    arrival_t arrival;
  } frontier_t;

  typedef enum logic [2:0] {
    Scan,
    Grow,
    Join,
    Pair,
    Ground,
    Retire
  } move_e;

  function automatic logic is_note(logic ends_layer, logic closes);
    return closes && !ends_layer;
  endfunction

  function automatic terms_t lowered(weight_t weight, level_t level);
    return '{
            major: level == '1 ? '0 : weight >> level,
            minor: ^level ? weight[EDGE_WEIGHT_BITS-1:3] : '0
        };
  endfunction

  function automatic weight_t sum_of(terms_t terms);
    return terms.major + weight_t'(terms.minor);
  endfunction

  // Each doubling of a cluster doubles its extra slack, up to the whole of an edge.
  function automatic haste_t haste_of(size_t size);
    haste_t haste = '0;
    for (int level = 0; level < HASTE_LEVELS; level++) begin
      if (size[FULL_HASTE_BITS-HASTE_LEVELS+1+level]) haste = haste_t'(1) << level;
    end
    return haste;
  endfunction

  function automatic logic [EDGE_WEIGHT_BITS:0] extra_slack(weight_t weight, haste_t haste);
    logic [EDGE_WEIGHT_BITS:0] extra = '0;
    for (int level = 0; level < HASTE_LEVELS; level++) begin
      extra |= haste[level] ? {weight, 1'b0} >> (HASTE_LEVELS - 1 - level) : '0;
    end
    return extra;
  endfunction

  // Two set bits differ in some bit of their index.
  function automatic logic several(word_t bits);
    return (|(bits & 32'h55555555) && |(bits & 32'hAAAAAAAA)) ||
           (|(bits & 32'h33333333) && |(bits & 32'hCCCCCCCC)) ||
           (|(bits & 32'h0F0F0F0F) && |(bits & 32'hF0F0F0F0)) ||
           (|(bits & 32'h00FF00FF) && |(bits & 32'hFF00FF00)) ||
           (|(bits & 32'h0000FFFF) && |(bits & 32'hFFFF0000));
  endfunction

  // As a < b. With the signs inverted it takes one carry chain, where a signed comparison takes two.
  function automatic logic beats(rank_t a, rank_t b);
    localparam int Sign = $bits(rank_t) - 1;
    return {!a[Sign], a[Sign-1:0]} < {!b[Sign], b[Sign-1:0]};
  endfunction

  function automatic logic is_less(reach_t a, reach_t b);
    localparam int Sign = $bits(reach_t) - 1;
    return {!a[Sign], a[Sign-1:0]} < {!b[Sign], b[Sign-1:0]};
  endfunction

endpackage
