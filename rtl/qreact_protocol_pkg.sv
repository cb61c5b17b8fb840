// The device protocol (docs/protocol.md). Every `localparam int` here reaches C as QR_<NAME>.
package qreact_protocol_pkg;
  /* verilator lint_off UNUSEDPARAM */  // some are for the host alone

  localparam int PROTOCOL_VERSION = 1;

  // A frame is a header, up to 255 words and a CRC-32, all little-endian.
  localparam int FRAME_MAGIC_0 = 'h51;
  localparam int FRAME_MAGIC_1 = 'hD2;
  localparam int FRAME_HEADER_BYTES = 8;
  localparam int FRAME_MAX_WORDS = 255;
  localparam int FRAME_CRC_POLYNOMIAL = 'hEDB88320;
  localparam int FRAME_HELLO = 0;
  localparam int FRAME_DATA = 1;
  // From the device only. It then drops all data until a hello or a resume.
  localparam int FRAME_BAD_CRC = 2;
  localparam int FRAME_BAD_SEQUENCE = 3;
  localparam int FRAME_OVERFLOW = 4;
  localparam int FRAME_BAD_COMMAND = 5;
  // These two say how many bytes the host has received whole. A resume asks for the rest again.
  localparam int FRAME_RECEIPT = 6;
  localparam int FRAME_RESUME = 7;
  localparam int RESEND_BITS = 13;  // bytes that the device keeps until their receipt; 4 block RAMs

  // The host may run this many words ahead of those that the device reports as consumed.
  localparam int COMMAND_QUEUE_BITS = 12;

  // The host's data frames carry commands: one word, then `count` words of data.
  localparam int COMMAND_OPCODE_LSB = 28;
  localparam int COMMAND_COUNT_BITS = 8;
  localparam int COMMAND_RESET = 0;
  localparam int COMMAND_WRITE = 1;
  localparam int COMMAND_READ = 2;
  localparam int COMMAND_PROGRAM = 3;
  localparam int COMMAND_LAYER = 4;
  localparam int COMMAND_OUTCOME = 5;
  localparam int COMMAND_ROUND = 6;
  localparam int COMMAND_REQUEST = 7;
  localparam int COMMAND_DRAIN = 8;  // wait until the engines have worked off their backlog
  localparam int COMMAND_PACKET = 9;
  localparam int COMMAND_QUIET = 10;  // a LAYER whose words are all zero, and are left out
  localparam int COMMAND_WIDEN = 11;

  // WRITE and READ: the first register.
  localparam int ADDRESS_LSB = 8;
  localparam int ADDRESS_BITS = 20;

  // LAYER: detection events for one engine, and the row of the first of them. The number after
  // the last engine's stands for heralds, which only give hints.
  localparam int LAYER_ROW_LSB = 8;
  localparam int LAYER_ROW_BITS = 13;
  localparam int LAYER_ENGINE_LSB = 21;
  localparam int LAYER_ENGINE_BITS = 2;
  localparam int LAYER_CLOSE_BIT = 23;
  localparam int LAYER_MORE_BIT = 24;  // the next LAYER for this engine is part of the same layer
  localparam int LAYER_PATCH_LSB = 25;
  localparam int LAYER_PATCH_BITS = 3;
  localparam int WORD_BITS = 32;

  // The most that the protocol can name. Observable k has label k % LABEL_BITS on the edges, and
  // is in group k / LABEL_BITS. A site is a detector's place among the templates.
  localparam int PATCH_BITS = 5;
  localparam int SITE_BITS = 14;
  localparam int LABEL_BITS = 8;
  localparam int GROUPS_BITS = 2;
  localparam int MAX_GROUPS = 1 << GROUPS_BITS;
  localparam int MAX_OBSERVABLES = LABEL_BITS * MAX_GROUPS;

  // WIDEN: the bits above a field's low byte, after the REQUEST or OUTCOME that has that. Or the
  // high bits of the next LAYER's row and patch.
  localparam int WIDEN_FIELD_LSB = 25;
  localparam int WIDEN_FIELD_BITS = 3;
  localparam int WIDEN_VALUE_BITS = 24;
  localparam int WIDEN_OPENS = 0;
  localparam int WIDEN_ASKS = 1;
  localparam int WIDEN_SEALS = 2;
  localparam int WIDEN_RAW = 3;
  localparam int WIDEN_LAYER = 4;
  localparam int WIDEN_PATCH_LSB = 8;

  // REQUEST: three masks for the next layer to end, on a stream that stays open. See request_t.
  localparam int REQUEST_OPENS_LSB = 0;
  localparam int REQUEST_ASKS_LSB = 8;
  localparam int REQUEST_SEALS_LSB = 16;
  localparam int REQUEST_KEEPS_BIT = 24;
  localparam int REQUEST_ENDS_ROUND_BIT = 27;

  // OUTCOME: the next layer to end completes a read-out.
  localparam int OUTCOME_GROUPS_LSB = 0;  // with none, it is group 0
  localparam int OUTCOME_RAW_LSB = 8;
  localparam int OUTCOME_TAG_LSB = 16;
  localparam int OUTCOME_TAG_BITS = 8;
  localparam int OUTCOME_REACTS_LSB = 24;

  // ROUND: wait until this many cycles after the last round began. 0 begins one now.
  localparam int ROUND_PERIOD_LSB = 8;
  localparam int ROUND_PERIOD_BITS = 20;

  // PACKET: measurements in place of the link's, two of its words to each, the first in the low half.
  localparam int PACKET_HEADER_LSB = 8;
  localparam int PACKET_ODD_BIT = 16;  // the last high half is unused

  // The device's data frames carry events of two words. The first has the kind in its top bits.
  localparam int EVENT_KIND_LSB = 28;
  localparam int EVENT_REGISTER = 0;
  localparam int EVENT_OUTCOME = 1;
  localparam int EVENT_CHOICE = 2;
  localparam int EVENT_LOST = 3;
  localparam int EVENT_FAULT = 4;  // all faults so far in the detail; packets so far in the value
  localparam int EVENT_DETECTIONS = 5;  // a word of them, with its row and engine placed as in LAYER
  localparam int EVENT_MEASUREMENTS = 6;  // up to two words of a packet, and its header's low byte
  localparam int EVENT_PARITIES = 7;  // all the raw parities, after DETECTIONS, if one byte is too few
  localparam int EVENT_CONTROLLER = 8;  // and above: see qreact_controller_pkg

  localparam int EVENT_OUTCOME_BITS_LSB = 0;
  localparam int EVENT_OUTCOME_TAG_LSB = 8;
  localparam int EVENT_OUTCOME_FLAGS_LSB = 16;
  localparam int EVENT_OUTCOME_CONFIDENCE_LSB = 21;
  localparam int EVENT_OUTCOME_GROUP_LSB = 26;
  localparam int EVENT_MEASUREMENTS_COUNT_LSB = 8;
  localparam int EVENT_MEASUREMENTS_ENDS_BIT = 10;
  localparam int EVENT_CHOICE_TARGET_LSB = 0;
  localparam int EVENT_CHOICE_BASIS_LSB = 16;
  localparam int EVENT_CHOICE_INVALID_BIT = 20;

  localparam int FLAG_BITS = 5;
  localparam int FLAG_CAPACITY = 1;
  localparam int FLAG_UNEXPLAINED = 2;
  localparam int FLAG_FAULT = 4;  // its input was lost or damaged
  localparam int FLAG_LATE = 8;  // it was not settled in time
  localparam int FLAG_BURST = 16;  // it rests on layers with far more events than usual

  // A cluster that comes to rest casts all levels of doubt, less one for every so much of its gap.
  // Without stripes it casts one for every so many nodes, which count twice on the boundary. The
  // confidence is 1 with all levels, 1 more for each less, and 0 with a flag.
  localparam int GAP_A_DOUBT = 2;
  localparam int NODES_A_DOUBT = 4;
  localparam int DOUBT_LEVELS = 15;
  localparam int CONFIDENCE_BITS = 5;

  localparam int TARGET_BITS = 12;
  localparam int BASIS_BITS = 4;
  localparam int BASIS_X = 0;
  localparam int BASIS_Y = 1;
  localparam int BASIS_Z = 2;

  // Register blocks, by their first address.
  localparam int BLOCK_LIMITS = 'h00000;
  localparam int BLOCK_HEALTH = 'h00100;
  localparam int BLOCK_CONTROL = 'h00200;
  localparam int BLOCK_CONTROLLER = 'h00300;
  localparam int BLOCK_LINK = 'h00400;
  localparam int BLOCK_ENGINES = 'h01000;  // ENGINE_STRIDE registers for each
  localparam int BLOCK_GROUPS = 'h02000;  // by engine, then patch: the group of each label
  localparam int BLOCK_HINTER = 'h10000;
  localparam int BLOCK_COUNTS = 'h20000;  // by engine, then site modulo 2 ** COUNTED_SITE_BITS
  localparam int BLOCK_SITES = 'h30000;  // by engine, then site: its row; a reset makes that its own
  localparam int BLOCK_DETECTORS = 'h40000;
  localparam int BLOCK_ROWS = 'h80000;  // by engine, then row, then lane

  localparam int LIMIT_CLOCK_MHZ = 0;
  localparam int LIMIT_ENGINES = 1;
  localparam int LIMIT_LANES = 2;
  localparam int LIMIT_LABELS = 3;
  localparam int LIMIT_ROWS = 4;
  localparam int LIMIT_VERTICES = 5;
  localparam int LIMIT_NODES = 6;
  localparam int LIMIT_SLOTS = 7;
  localparam int LIMIT_REVISION = 8;
  localparam int LIMIT_GROUPS = 9;
  localparam int LIMIT_PATCHES = 10;
  localparam int LIMIT_SITES = 11;
  localparam int LIMIT_BANKING = 12;
  localparam int LIMIT_MARKS = 13;
  localparam int LIMIT_COUNT = 14;
  // Of the decoder. It rises whenever the same model and events may get another answer.
  localparam int REVISION = 4;

  // 0 after a reset command. With 1 the controller never waits for the log, which may then lose
  // events and count them.
  localparam int CONTROL_LIVE = 0;
  localparam int CONTROL_ECHO = 1;  // 1 logs the detection events that are formed from measurements
  // Unless 0: a read-out that has waited so many cycles is answered as late, and an engine sheds its
  // work in a burst, or once CONTROL_MOST_BACKLOG words wait for it.
  localparam int CONTROL_PATIENCE = 2;
  localparam int CONTROL_MOST_BACKLOG = 3;
  localparam int CONTROL_ECHO_PACKETS = 4;  // 1 logs the packets; not with CONTROL_ECHO
  localparam int BACKLOG_WORDS = 1024;  // that can wait for each engine, hints included

  // Counts since the last reset command. They wrap.
  localparam int HEALTH_ROUNDS = 0;
  localparam int HEALTH_LATE_ROUNDS = 1;
  localparam int HEALTH_DEFECTS = 2;
  localparam int HEALTH_OUTCOMES = 3;
  localparam int HEALTH_FLAGGED = 4;
  localparam int HEALTH_BACKLOG_PEAK = 5;
  localparam int HEALTH_LOST_EVENTS = 6;
  localparam int HEALTH_BURST_LAYERS = 7;
  localparam int HEALTH_BUSY_CYCLES = 8;  // one for each engine
  localparam int HEALTH_HISTOGRAM = 32;  // choices, by their reaction time
  localparam int REACTION_BINS = 32;
  // Detection events are counted by site. An engine halves all its counts when one is full.
  localparam int COUNTED_SITE_BITS = 10;
  localparam int SITE_COUNT_BITS = 18;

  // How an engine grows its clusters (docs/decoder.md).
  localparam int ENGINE_STRIDE = 16;
  localparam int ENGINE_HORIZON = 0;
  localparam int ENGINE_CONE_START = 1;
  localparam int ENGINE_CONE_STEP = 2;
  localparam int ENGINE_SLACK = 3;
  localparam int ENGINE_REACH = 4;
  localparam int ENGINE_SPREAD = 5;
  localparam int ENGINE_DELAY = 6;
  // The rest are 0 after a reset command, which gives the rules of revision 0.
  localparam int ENGINE_RULES = 7;
  localparam int ENGINE_USUAL_EVENTS = 8;  // a layer takes so many off the burst score
  localparam int ENGINE_BURST_SCORE = 9;  // an event that finds it this high is a burst; 0 for never
  localparam int ENGINE_LOOKAHEAD = 10;  // how many words yet to come may have hints
  localparam int ENGINE_DOUBT = 11;  // the labels that its clusters cast doubt on, and DOUBT_* above
  localparam int ENGINE_BANKING = 12;  // the ring is 2 ** this times as long
  localparam int ENGINE_HEAT_STEP = 13;  // by which an event heats its place
  localparam int ENGINE_COOLING = 14;  // by which it cools all, with COOLING_BITS after the point
  localparam int ENGINE_HOLE_WEIGHT = 15;  // of a warm place's hole. A hot one's has none
  localparam int ENGINE_REGISTERS = 16;
  localparam int MAX_BANKING = 2;
  localparam int RULE_HASTE = 1;  // a larger cluster has more slack
  localparam int RULE_FORESIGHT = 2;  // an edge to a layer yet to come is a contact, which parks
  localparam int RULE_TOLERANCE = 4;  // a cluster is busier than another only by more than the slack
  localparam int RULE_PULL = 8;  // a grounded cluster grows on by the slack
  localparam int RULE_PROMPT = 16;  // an ask waits for one pass of the last two layers' clusters
  localparam int RULE_PACE = 32;  // a cluster that may park does so once it has grown or joined
  localparam int SCORE_BITS = 9;
  localparam int FULL_HASTE_BITS = 5;  // a cluster of 2 ** this nodes has the most slack
  localparam int HASTE_LEVELS = 4;
  localparam int CONE_BITS = 8;
  localparam int MARGIN_BITS = 5;  // slack, reach and spread

  // A place is warm if the top bit of its heat is set, and hot, when it rises no more, if both are.
  localparam int HEAT_BITS = 5;
  localparam int HEAT_STEP_BITS = 3;
  localparam int COOLING_BITS = 8;
  localparam int RING_WORDS_A_COLUMN = 8;  // the longest ring has so many for each column of heat

  // Gaps (docs/correlations.md) are lengths, which count 2 ** LENGTH_SHIFT units of time as one.
  localparam int LENGTH_SHIFT = 2;
  localparam int LENGTH_BITS = 8;
  localparam int DOUBT_SPAN_LSB = 8;  // the length from side to side, or 0 if there are no stripes
  localparam int DOUBT_STRIDE_LSB = 16;  // the time from stripe to stripe
  localparam int DOUBT_LEAD_LSB = 24;  // a cluster with a shorter gap gives the next ones a lead
  localparam int LEAD_FADING = 3;  // in a layer
  localparam int STRIPE_BITS = 3;
  localparam int KEPT_CLUSTER_BITS = 6;  // a cluster's depths are kept by these low bits of its name

  // One edge of a row. Offset 0 leads to the boundary, and it is less than LIMIT_VERTICES either way.
  localparam int LANES = 12;
  localparam int ROW_STRIDE = 16;
  localparam int EDGE_OFFSET_BITS = 16;
  localparam int EDGE_WEIGHT_LSB = 16;
  localparam int EDGE_WEIGHT_BITS = 6;
  // This bit of each lane belongs to the row. It may have a hole: an edge to the boundary that replaces
  // lane 0 while its place is warm, with the labels of lanes 0 to 7. Stripe 0 is none.
  localparam int EDGE_ROW_BIT = 22;
  localparam int ROW_HOLE_LANE = 8;
  localparam int ROW_STRIPE_LANE = 9;
  localparam int EDGE_PRESENT_BIT = 23;
  localparam int EDGE_OBSERVABLES_LSB = 24;

  // Hints (docs/correlations.md). A row's word after its edges names a pattern, and an anchor.
  localparam int ROW_HINT_WORD = 12;
  localparam int HINT_PATTERN_BITS = 9;
  localparam int HINT_ANCHOR_BITS = 9;
  localparam int HERALD_ROW_BITS = 10;
  // A pattern lists clues, a register each: if the detector so many positions back has fired too,
  // so many hints apply from this one on. A herald's look back by 0.
  localparam int CLUES = 6;
  localparam int CLUE_STRIDE = 8;
  localparam int CLUE_BACK_BITS = 14;
  localparam int HINT_BITS = 11;
  localparam int CLUE_COUNT_BITS = 3;
  // A hint is two registers: a level for each lane of a vertex, and then how much nearer that
  // vertex is to the end of its engine's words than the event is to that of its own, plus the
  // anchor. Above that is its engine XOR the event's.
  localparam int LEVEL_BITS = 2;
  localparam int HINT_OFFSET_BITS = 16;
  localparam int EVENT_WORDS = 16;  // a source's words with events give no hints after so many
  localparam int BUDGET_BITS = 7;
  // Registers of BLOCK_HINTER. The budget is a round's, in cycles. 0, as after a reset, is off.
  localparam int HINTER_BUDGET = 0;
  localparam int HINTER_CLUES = 'h1000;
  localparam int HINTER_HINTS = 'h2000;

  // Bounds on an engine's work. A cluster that meets one is dropped, and its shot is flagged.
  localparam int TIME_LIMIT = 768;
  localparam int PASS_LIMIT = 255;
  // A resting vertex remembers this much growth, which is more than the heaviest edge.
  localparam int RADIUS_LIMIT = 128;
  // Even clusters are claimed by this many low bits of their name.
  localparam int CLAIM_BITS = 4;

  /* verilator lint_on UNUSEDPARAM */
endpackage
