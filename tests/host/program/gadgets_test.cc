// Programs in a closed loop through the RTL, judged by a state vector.
#include <set>

#include "qreact/tracker.h"
#include "tests/support/error_model.h"
#include "tests/support/random_program.h"

extern "C" {
#include "host/experiment/logical/operations.h"
#include "host/program/pauli_frame.h"
}

namespace {

bool ends_in(const ClosedLoop &loop, const ReferenceState &expected) {
  return std::abs(expected.fidelity(loop.state(), loop.shot.frame) - 1) < 1e-9;
}

void judge(ClosedLoop &loop, const RandomProgram &random) {
  INFO(random.text());
  loop.run(Program(random.text()));
  REQUIRE(ends_in(loop, random.meaning(loop.bits)));
}

// Half of a Bell pair shows what a gadget does to every input at once.
ReferenceState bell_pair() {
  ReferenceState state(2);
  state.prepare_plus(0);
  state.cnot(0, 1);
  return state;
}

std::set<unsigned> outcomes_of(const ClosedLoop &loop) {
  std::set<unsigned> outcomes;
  for (const qr_event &event : loop.events) {
    const qreact_outcome outcome = qr_outcome_of(&event);
    if (event.kind == QR_EVENT_OUTCOME && outcome.tag != QR_STOCK_TAG)
      outcomes.insert(event.detail);
  }
  return outcomes;
}

// Draws again until the errors flip the raw parity.
qr_noise always_flipping(qr_noise *inner) {
  const auto draw = [](void *context, const qreact_step *step, unsigned basis,
                       qr_noisy_outcome *outcome) {
    const auto *noise = static_cast<qr_noise *>(context);
    do {
      outcome->words.count = 0;
      QR_TRY(noise->draw(noise->context, step, basis, outcome));
    } while (step && outcome->flips != 1);
    return QREACT_OK;
  };
  return {draw, nullptr, inner, inner->bits};
}

struct Protocol {
  std::string statement;
  unsigned qubits, states;
  ReferenceState output;
};

Protocol protocol(const std::string &name, unsigned outputs, unsigned checks, unsigned states) {
  Protocol made{"distill " + name, outputs + checks, states, ReferenceState(outputs)};
  for (unsigned qubit = 0; qubit < made.qubits; qubit++)
    made.statement += " " + std::to_string(qubit);
  for (unsigned qubit = 0; qubit < outputs; qubit++) made.output.prepare_plus(qubit);
  if (name == "8-to-ccz") {
    made.output.controlled_z({"ZII", "IZI", "IIZ"});
  } else if (name == "12-to-cs") {
    for (const char *axis : {"ZI", "IZ"}) made.output.rotate(axis, 0.125);
    made.output.rotate("ZZ", -0.125);
  } else {
    for (unsigned qubit = 0; qubit < outputs; qubit++)
      made.output.rotate(made.output.on(qubit, 'Z'), -0.125);
  }
  return made;
}

// Over every set of so many bad T states: how often the first attempt is accepted though wrong.
unsigned count_harmful(const Protocol &tried, int faults) {
  ClosedLoop loop;
  const Program program(program_text(tried.qubits, tried.statement));
  unsigned harmful = 0;
  for (uint64_t set = 0; set < uint64_t{1} << tried.states; set++) {
    if (__builtin_popcountll(set) != faults) continue;
    loop.options.bad_t_states = set;
    loop.run(program);
    const bool right = ends_in(loop, tried.output);
    REQUIRE(loop.shot.retries <= (set ? 1u : 0u));
    REQUIRE((right || loop.shot.retries == 0));
    harmful += !right;
  }
  return harmful;
}

}  // namespace

TEST_CASE("basis choices and frames are right for every angle, outcome and frame") {
  // A stale state has 2 outcomes in X and 4 with a Y state. The auto-corrected gadget has 4 bits.
  const auto [method, branches] =
      GENERATE(table<std::string, size_t>({{"stale", 6}, {"auto", 16}, {"faulty", 4}}));
  ClosedLoop loop;
  for (const int eighths : {1, 3, 5, 7}) {
    for (const std::string frame : {"II", "XI", "YI", "ZI"}) {
      std::string body = "prepare bell 0 1\n";
      if (frame != "II") body += "flip " + spelled(frame) + "\n";
      body += "rotate Y0 " + std::to_string(eighths) + "pi/8 " + method;
      INFO(body);
      const Program program(program_text(2, body));
      ReferenceState expected = bell_pair();
      expected.apply(frame);
      expected.rotate("YI", eighths / 8.0);
      std::set<std::set<unsigned>> seen;
      for (int shot = 0; shot < 1000 && seen.size() < branches; shot++) {
        loop.run(program);
        REQUIRE(ends_in(loop, expected));
        seen.insert(outcomes_of(loop));
      }
      REQUIRE(seen.size() == branches);
    }
  }
}

TEST_CASE("a wrong raw parity that the decoder repairs gets the right basis") {
  ClosedLoop loop(5, 0.0003);
  loop.alter_noise = always_flipping;
  const Program program(program_text(2, "prepare bell 0 1\nrotate Z0 pi/8"));
  ReferenceState expected = bell_pair();
  expected.rotate("ZI", 0.125);
  for (const bool hidden : {false, true}) {
    loop.options.hides_syndromes = hidden;
    for (int shot = 0; shot < 20; shot++) {
      loop.run(program);
      // The wrong basis leaves a quarter turn.
      REQUIRE(expected.fidelity(loop.state(), loop.shot.frame) == Approx(hidden ? 0.5 : 1));
    }
  }
}

TEST_CASE("random programs of each gadget end in the right state") {
  ClosedLoop loop;
  for (unsigned gadget = 0; gadget < RandomProgram::GADGETS; gadget++) {
    for (uint64_t seed = 0; seed < 8; seed++) {
      RandomProgram random(100 * gadget + seed);
      for (int i = 0; i < 6; i++) random.add(static_cast<RandomProgram::Gadget>(gadget));
      judge(loop, random);
    }
  }
}

TEST_CASE("long mixed programs stay right when outcomes come in any order and the host stalls") {
  ClosedLoop loop;
  loop.options.shuffles = true;
  for (unsigned seed = 0; seed < 12; seed++) {
    loop.options.y_stock = 1 + seed % 3;
    loop.round_ns = seed % 4 * 24;
    qr_sim_stall(loop.device(), seed, seed % 2 * 200);
    RandomProgram random(seed);
    for (int i = 0; i < (seed ? 60 : 800); i++) random.add_any();
    judge(loop, random);
  }
}

TEST_CASE("a product can span the whole frame, and twenty qubits of the processor", "[slow]") {
  constexpr unsigned width = 20, stride = 10, first = QR_FRAME_QUBITS - 1 - (width - 1) * stride;
  std::string all_x;
  for (unsigned i = 0; i < width; i++) {
    all_x += (i ? "*X" : "X") + std::to_string(first + i * stride);
  }
  std::string body = "repeat 4 {\nrotate " + all_x + " pi/8\n}\n";
  for (unsigned i = 0; i < width; i++) {
    body += "c" + std::to_string(i) + " = measure Z" + std::to_string(first + i * stride) + "\n";
  }
  ClosedLoop loop;
  loop.run(Program(program_text(QR_FRAME_QUBITS, body, width)));
  CHECK(loop.state().count == width);
  CHECK(loop.bits == std::vector<uint8_t>(width, 1));
}

TEST_CASE("shots longer than the range of targets follow one another") {
  const std::string body = "repeat " + std::to_string(QR_TARGETS / 4 + 1) +
                           " {\nrotate X0 pi/8\nrotate X0 -pi/8\n}\nc0 = measure Z0";
  ClosedLoop loop;
  loop.run(Program(program_text(1, body, 1)), 2);
  CHECK(loop.bits[0] == 0);
}

TEST_CASE("injected faults give each distillation protocol's known count", "[slow]") {
  const Protocol fifteen = protocol("15-to-1", 1, 4, 15);
  CHECK(count_harmful(fifteen, 2) == 0);
  CHECK(count_harmful(fifteen, 3) == 35);
  CHECK(count_harmful(protocol("20-to-4", 4, 3, 20), 2) == 22);
  CHECK(count_harmful(protocol("8-to-ccz", 3, 1, 8), 2) == 28);
  CHECK(count_harmful(protocol("12-to-cs", 2, 2, 12), 2) == 18);
}

TEST_CASE("distillation accepts good states, and tries again after one bad one") {
  for (Protocol tried : {protocol("15-to-1", 1, 4, 15), protocol("20-to-4", 4, 3, 20),
                         protocol("8-to-ccz", 3, 1, 8), protocol("12-to-cs", 2, 2, 12)}) {
    CHECK(count_harmful(tried, 0) == 0);
    tried.statement += tried.states == 8 ? " faulty" : " auto";
    CHECK(count_harmful(tried, 1) == 0);
  }
}

TEST_CASE("a threshold lowers the error of the distillations that are accepted", "[slow]") {
  const Protocol tried = protocol("8-to-ccz", 3, 1, 8);
  const auto count_wrong = [&](const std::string &threshold) {
    ClosedLoop loop(3, 0.008);
    const Program program(program_text(tried.qubits, tried.statement + threshold));
    unsigned wrong = 0;
    for (int shot = 0; shot < 300; shot++) {
      loop.run(program);
      wrong += !ends_in(loop, tried.output);
    }
    return wrong;
  };
  CHECK(count_wrong(" confidence 3") < 0.8 * count_wrong(""));
}

TEST_CASE("parities of stabilizer outcomes pick the bases that distil a T state") {
  qreact_program *program;
  REQUIRE_OK(qreact_program_read("examples/programs/distill_by_stabilizers.qr", QREACT_GADGET_STALE,
                                 &program));
  ClosedLoop loop;
  for (const uint64_t bad : {0, 0, 0, 1, 0x4400, 7}) {
    loop.options.bad_t_states = bad;
    loop.run(program);
    // States 1, 2 and 3 form a line of the code, so together they pass its checks.
    CHECK(loop.shot.retries == (bad && bad != 7));
    CHECK(loop.bits[0] == (bad == 7));
  }
  qreact_program_free(program);
}

TEST_CASE("a run that cannot finish says why") {
  REQUIRE_FAILS(ClosedLoop().try_run(Program(program_text(1, "try {\n} retry if 1"))),
                QREACT_ERROR_LIMIT, "failed 1000 times");
  const std::string header = "qreact 1 listing\nqubits 1\nbits 0\nt_count 0\nreaction_depth 0\n";
  REQUIRE_FAILS(ClosedLoop().try_run(Program(header + "choose 9 X X\ndefine r0\ndump 0\nend")),
                QREACT_ERROR_MISMATCH, "step 9, which does not exist");
}

TEST_CASE("the host reports each kind of disagreement with the device") {
  ClosedLoop loop;
  const Program program(program_text(1, "rotate X0 pi/8\nc0 = measure Z0", 1));
  loop.run(program);
  const auto [kind, named] =
      GENERATE(table<unsigned, std::string>({{QR_EVENT_CHOICE, "basis of step 2"},
                                             {QR_EVENT_RESULT, "result bit 0"},
                                             {QR_EVENT_FRAME, "frame from qubit 0"}}));
  const Warnings warnings;
  qreact_shot shot{};
  qr_pauli_frame frame{};
  frame.handlers.context = &shot;
  frame.handlers.shot = [](void *kept, const qreact_shot *ended) {
    *static_cast<qreact_shot *>(kept) = *ended;
    return QREACT_OK;
  };
  for (const uint32_t word : program.words()) REQUIRE_OK(qr_pauli_frame_load(&frame, word));
  for (qr_event event : loop.events) {
    if (event.kind == kind && kind != QR_EVENT_CHOICE) event.value ^= 1;
    if (event.kind == kind && kind == QR_EVENT_CHOICE && qr_choice_of(&event).target == 2) {
      event.detail ^= (QR_BASIS_X ^ QR_BASIS_BELL_Y) << QR_EVENT_CHOICE_BASIS_LSB;
    }
    REQUIRE_OK(qr_pauli_frame_event(&frame, &event));
  }
  CHECK(shot.disagreements == 1);
  CHECK(qr_pauli_equals(&shot.frame, &loop.shot.frame));
  REQUIRE(warnings.messages.size() == 1);
  CHECK(warnings.messages[0].find(named) != std::string::npos);
  const qr_event lost{QR_EVENT_LOST, 0, 1};
  REQUIRE_FAILS(qr_pauli_frame_event(&frame, &lost), QREACT_ERROR_PROTOCOL, "overflowed");
  qr_pauli_frame_free(&frame);
}

TEST_CASE("Clifford tracking needs only X read-outs") {
  constexpr unsigned QUBITS = 3, MAGIC = QUBITS;
  qreact_tracker *tracker;
  REQUIRE_OK(qreact_tracker_create(&tracker));
  qr_state_vector state{};
  REQUIRE_OK(qr_vector_reset(&state));
  ReferenceState expected(QUBITS);
  uint64_t seed = 5;
  for (int i = 1; i <= 400; i++) {
    std::string text;
    qreact_pauli axis{}, product;
    for (unsigned qubit = 0, code = 1 + qr_random(&seed) % 63; qubit < QUBITS; qubit++, code /= 4) {
      text += "IXZY"[code % 4];
      qr_pauli_set(&axis, static_cast<qr_factor>(code % 4), qubit);
    }
    const bool inverted = qreact_tracker_axis(tracker, &axis, &product);
    if (i % 8 == 0) {
      // The same random number must give the same outcome, if the two agree on its chance.
      ReferenceState trial = expected;
      const double chance = trial.project(text, !inverted);
      uint64_t random = state.random;
      bool outcome;
      REQUIRE_OK(qr_vector_measure(&state, &product, &outcome));
      REQUIRE(outcome == (qr_random_fraction(&random) < chance));
      expected.project(text, outcome != inverted);
      continue;
    }
    const int eighths = static_cast<int>(qr_random(&seed) % 16) - 8;
    qr_true_bits measured{};
    if (eighths % 2) {
      for (const qreact_operation &operation : std::vector<qreact_operation>{
               {QREACT_PREPARE_PHASE, {MAGIC}, QR_PI_8, {}},
               {QREACT_MEASURE, {}, 0, qr_pauli_times_factor(product, QR_Z, MAGIC)},
               {QREACT_READ_X, {MAGIC}, 0, {}}}) {
        REQUIRE_OK(qr_operate(&state, &operation, QR_BASIS_START, &measured));
      }
    }
    qreact_tracker_rotate(tracker, &axis, eighths, measured.bits & 1, measured.bits >> 1);
    expected.rotate(text, eighths / 8.0);
  }
  qr_vector_free(&state);
  qreact_tracker_free(tracker);
}
