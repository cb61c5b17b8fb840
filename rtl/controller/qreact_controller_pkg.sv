// The controller's instruction set (docs/programs.md). Instructions are read in order, but they
// only set up one-bit registers. A register resolves as soon as its own operands are known, so
// outcomes may come in any order and unrelated choices never wait for each other.
package qreact_controller_pkg;
  import qreact_protocol_pkg::*;
  import qreact_pkg::*;

  localparam int BIT_REGISTER_BITS = 6;  // each register costs about 55 LUTs
  localparam int BIT_REGISTERS = 1 << BIT_REGISTER_BITS;
  localparam int PROGRAM_QUEUE_BITS = 11;
  localparam int PROGRAM_QUEUE_WORDS = (1 << PROGRAM_QUEUE_BITS) - 4;

  // One instruction reaches one group of the frame.
  localparam int GROUP_QUBITS = 12;
  localparam int GROUP_BITS = 4;
  localparam int FRAME_QUBITS = GROUP_QUBITS << GROUP_BITS;

  localparam int OP_LSB = 28;
  localparam int OP_TEST = 1;  // the parity gains 1 if this Pauli anticommutes with the frame
  localparam int OP_CHOOSE = 2;  // the next register defined picks a basis
  localparam int OP_REPORT = 3;  // the next register defined is logged
  localparam int OP_DEFINE = 4;  // waits for a register to be free, and starts it from the parity
  localparam int OP_USE = 5;  // further operands of the register being defined
  localparam int OP_WHEN = 6;  // the condition becomes the parity, XOR a register once resolved
  localparam int OP_FLIP = 7;  // multiplies the frame by this Pauli if the condition holds
  localparam int OP_CLEAR = 8;  // forgets the frame of the qubits in the X field
  localparam int OP_DUMP = 9;  // logs a group of the frame
  localparam int OP_MARK = 10;
  localparam int OP_REPEAT = 11;  // returns to the mark if the condition holds
  localparam int OP_BEGIN = 12;  // waits until so many words are queued; a shot is then under way
  localparam int OP_END = 13;  // ends the shot, and logs that
  // Waits for the outcomes that registers listen for. The parity gains 1 if any since the last
  // DOUBT had a confidence below the number in the low bits.
  localparam int OP_DOUBT = 14;

  // TEST, FLIP, CLEAR and DUMP. The X bits start at 0.
  localparam int PAULI_Z_LSB = GROUP_QUBITS;
  localparam int PAULI_GROUP_LSB = 24;

  // CHOOSE and REPORT. The target starts at 0.
  localparam int CHOOSE_IF_0_LSB = 16;
  localparam int CHOOSE_IF_1_LSB = 20;

  // DEFINE, USE and WHEN. Register numbers start at 0; USE has up to four, side by side.
  localparam int DEFINE_TAG_LSB = 8;
  localparam int DEFINE_MASK_LSB = 16;  // the observables whose parity is an operand; 0 for none
  localparam int DEFINE_KEEP_BIT = 6;  // a later register needs this outcome too
  localparam int DEFINE_AND_BIT = 7;  // AND the operands, where the default is XOR
  localparam int USE_OPERANDS = 4;
  localparam int USE_LAST_LSB = 24;  // the number of operands, less one
  localparam int WHEN_REGISTER_BIT = 24;
  localparam int OP_INVERT_BIT = 26;  // DEFINE and WHEN: invert the parity first
  localparam int OP_MORE_BIT = 27;  // DEFINE and USE: a USE follows

  localparam int STOCK_BITS = 8;
  localparam int STOCK_TAG = 255;  // an outcome with this tag delivers one Y state

  localparam int BASIS_BELL_Y = 3;  // XX and ZZ with a Y state from the stock
  // The controller only passes these on; the control electronics give them meaning.
  // verilator lint_off UNUSEDPARAM
  localparam int BASIS_BELL = 4;  // a pair, in XX and ZZ
  localparam int BASIS_XZ = 5;  // a pair: the first in X, the second in Z
  localparam int BASIS_T_X = 6;  // a physical T, then X
  localparam int BASIS_T_DAGGER_X = 7;
  localparam int BASIS_ACCEPT = 8;  // a factory's verdict
  localparam int BASIS_RETRY = 9;
  localparam int BASIS_START = 10;  // a step with no basis to choose
  // verilator lint_on UNUSEDPARAM

  // RESULT: the target in the detail; the bit, and above it whether it is invalid, in the value.
  localparam int EVENT_RESULT = EVENT_CONTROLLER;
  // FRAME: group and invalid qubits in the detail, placed as FLIP's group and X; X and Z as FLIP's.
  localparam int EVENT_FRAME = EVENT_CONTROLLER + 1;
  localparam int EVENT_BAD_INSTRUCTION = EVENT_CONTROLLER + 2;
  localparam int EVENT_SHOT_END = EVENT_CONTROLLER + 3;

  // Registers of BLOCK_CONTROLLER. A reset clears the counters.
  localparam int CONTROLLER_QUEUE_WORDS = 0;
  localparam int CONTROLLER_QUBITS = 1;
  localparam int CONTROLLER_BIT_REGISTERS = 2;
  localparam int CONTROLLER_UNDERRUNS = 3;  // times that a shot or an outcome found no program
  localparam int CONTROLLER_OVERRUNS = 4;  // outcomes that overwrote an unread one
  localparam int CONTROLLER_STOCK = 5;
  localparam int CONTROLLER_Y_USED = 6;
  localparam int CONTROLLER_SHORTAGES = 7;  // choices that waited for a Y state
  localparam int CONTROLLER_REGISTER_COUNT = 8;

  localparam int StampBits = 4;

  typedef logic [BIT_REGISTER_BITS-1:0] index_t;
  typedef logic [BIT_REGISTERS-1:0] registers_t;  // one bit for each register
  typedef logic [OUTCOME_TAG_BITS-1:0] tag_t;
  typedef logic [BASIS_BITS-1:0] basis_t;
  typedef logic [GROUP_QUBITS-1:0] qubits_t;
  typedef logic [StampBits-1:0] stamp_t;  // names a recent outcome, and so when it began

  typedef struct packed {
    logic value;
    logic invalid;  // it rests on a flagged outcome
  } bit_t;

  typedef struct packed {
    tag_t tag;
    observables_t mask;
    logic keep;
    logic conjunction;
  } definition_t;

  // What a register does when it resolves.
  typedef struct packed {
    logic choose;
    logic report;
    logic [TARGET_BITS-1:0] target;
    basis_t if_0;
    basis_t if_1;
    logic [1:0] needs_y;  // by the value: it chooses a basis that uses up a Y state
  } action_t;

  typedef enum logic [1:0] {
    StepOpen,  // start defining a register
    StepLink,  // make a register an operand of the open one
    StepSeal,  // the open register has all its operands
    StepResolve  // hand a register's value to those linked to it
  } step_e;

  // One change, made to any number of registers at once.
  typedef struct packed {
    registers_t registers;
    logic open;
    logic fold;  // take in the operand
    logic more;  // one more operand to wait for
    logic fewer;
    bit_t operand;
    stamp_t stamp;
  } update_t;

  // An outcome, as the registers that its tag named see it.
  typedef struct packed {
    observables_t bits;
    logic invalid;
  } arrival_t;

endpackage
