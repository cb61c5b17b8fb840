// The detector former's tables (docs/detectors.md). Each packet of measurements runs one routine:
// steps that XOR chosen bits, and then a jump that says which routine the patch runs next.
package qreact_detectors_pkg;
  /* verilator lint_off UNUSEDPARAM */  // some are for the host alone

  // A packet is a header, up to PACKET_WORDS words of measurements, and a closing word.
  localparam int PACKET_WORD_BITS = 16;
  localparam int PACKET_WORDS = 16;
  localparam int PACKET_BITS = PACKET_WORDS * PACKET_WORD_BITS;
  localparam int HEADER_LEAVES_BIT = 4;  // the patch, which bit 0 on names, has stopped waiting
  localparam int HEADER_SEQUENCE_LSB = 8;

  // A step forms eight parities, each of four bits of the packet and one carried bit. Its pattern
  // names them: the packet taps parity by parity, then the carried taps, two taps to a register.
  localparam int STEP_PARITIES = 8;
  localparam int PACKET_TAPS = 4;
  localparam int PATTERN_TAPS = STEP_PARITIES * (PACKET_TAPS + 1);
  localparam int TAP_USED_BIT = 8;
  localparam int CARRIED_BITS = 256;

  localparam int STEP_BITS = 11;  // 8 block RAMs
  localparam int PATTERN_BITS = 9;  // 10 block RAMs

  // A step is two registers. The fields of the first:
  localparam int STEP_DETECT = 0;  // XOR into a byte of the next word of detection events
  localparam int STEP_CARRY = 1;  // XOR into the next byte of carried bits
  localparam int STEP_OBSERVE = 2;  // XOR all eight into one observable
  localparam int STEP_JUMP = 3;
  localparam int STEP_WORDS_LSB = 2;
  localparam int STEP_PATTERN_LSB = 7;
  localparam int STEP_INVERT_LSB = 16;
  localparam int STEP_PLACE_LSB = 24;
  localparam int STEP_COMMIT_BIT = 29;
  localparam int STEP_COUNTED_BIT = 30;
  localparam int STEP_REACT_BIT = 31;
  // Of the second, which starts with the row:
  localparam int STEP_ENDS_LAYER_BIT = 13;
  localparam int STEP_CLOSES_BIT = 14;
  localparam int STEP_ENDS_READOUT_BIT = 15;
  localparam int STEP_TAG_LSB = 16;
  localparam int STEP_MASK_LSB = 24;
  // Before a word is complete, that register holds a request as in REQUEST, and the word's patch.
  localparam int STEP_PATCH_LSB = 24;

  // Where a jump sends the patch's next packet. Its second register is the operand.
  localparam int JUMP_MODE_LSB = 2;
  localparam int JUMP_NEXT_LSB = 4;
  localparam int JUMP_OTHER_LSB = 16;
  localparam int JUMP_BASIS_LSB = 28;
  localparam int JUMP_GO = 0;  // to `next`
  localparam int JUMP_LOOP = 1;  // to `other`, but to `next` on pass number `operand`
  localparam int JUMP_WAIT = 2;  // to `next`, or to `other` if it leaves
  localparam int JUMP_CHOOSE = 3;  // as WAIT, but it leaves to `operand` unless `basis` was chosen

  // Registers of BLOCK_DETECTORS. Writing a patch's start arms it, until the next reset.
  localparam int DETECTORS_STEP_COUNT = 0;
  localparam int DETECTORS_PATTERN_COUNT = 1;
  localparam int DETECTORS_STARTS = 'h00010;
  localparam int DETECTORS_STEPS = 'h10000;
  localparam int DETECTORS_PATTERNS = 'h20000;
  localparam int PATTERN_STRIDE = 32;

  typedef logic [PACKET_WORD_BITS-1:0] packet_word_t;
  typedef logic [STEP_BITS-1:0] step_address_t;
  typedef logic [STEP_PARITIES-1:0] parities_t;

  typedef struct packed {
    logic last;  // the closing word, which holds no measurements
    packet_word_t word;
  } packet_beat_t;

  typedef struct packed {
    logic used;
    logic [TAP_USED_BIT-1:0] index;
  } tap_t;

  typedef struct packed {
    logic [7:0] mask;  // the observables that a read-out reports, and clears
    logic [7:0] tag;
    logic ends_readout;
    logic closes;
    logic ends_layer;
    logic [12:0] row;
    logic react;
    logic counted;  // `tag` masks the number of counted read-outs before this one
    logic commit;  // the word or byte is complete; OBSERVE: the parity starts afresh
    logic [4:0] place;  // DETECT: 4 * engine + byte; CARRY: the byte; OBSERVE: the observable
    parities_t invert;
    logic [8:0] pattern;
    logic [4:0] words;  // that the packet must have
    logic [1:0] kind;
  } step_t;

  typedef struct packed {
    logic [31:0] operand;
    logic [3:0] basis;
    logic [11:0] other;
    logic [11:0] next;
    logic [1:0] mode;
    logic [1:0] kind;
  } jump_t;

  /* verilator lint_on UNUSEDPARAM */
endpackage
