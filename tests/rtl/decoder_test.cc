// The engines against their C model, on random graphs that no compiler would make: zero and huge
// weights, no boundary, dense events, hints on any lane, and streams that stay open.
#include <algorithm>
#include <deque>
#include <numeric>
#include <random>
#include <vector>

#include "sim/simulator.h"
#include "tests/support/catch.h"

extern "C" {
#include "driver/engine_image.h"
#include "driver/events.h"
#include "driver/hint_image.h"
#include "driver/part.h"
#include "host/compile/graph/banks.h"
#include "host/compile/graph/horizon.h"
#include "host/model/backend.h"
}

namespace {

struct Shape {
  const char *name;
  unsigned words, reach;  // a layer's width, and the longest edge in detectors
  unsigned lightest, heaviest;
  double boundaries, events;  // the share of detectors that have one
  unsigned layers_a_shot;     // on average
  unsigned rounds;
  unsigned flags;  // that must turn up
};

const Shape SHAPES[] = {
    {"sparse", 2, 70, 14, 31, 0.3, 0.02, 8, 300, 0},
    {"dense", 1, 40, 8, 31, 0.2, 0.25, 12, 150, QR_FLAG_BURST},
    {"short shots", 1, 12, 20, 31, 0.8, 0.1, 1, 1500, 0},
    {"endless", 3, 100, 10, 31, 0.1, 0.04, 1000, 200, 0},
    {"wide, with nodes that the ring laps", 8, 300, 20, 31, 0.02, 0.015, 1000, 60, 0},
    {"as wide as eight patches", 15, 500, 20, 31, 0.1, 0.015, 1000, 30, 0},
    {"wider than the columns of heat", 18, 400, 20, 31, 0.3, 0.04, 1000, 40, 0},
    {"weightless", 1, 36, 0, 2, 0.1, 0.1, 6, 100, 0},
    {"heavy, and without a boundary", 1, 3, 55, 63, 0, 0.02, 20, 150, QR_FLAG_CAPACITY},
    {"without a boundary", 1, 5, 10, 12, 0, 0.05, 2, 120, QR_FLAG_UNEXPLAINED},
    {"more clusters than slots", 8, 260, 10, 31, 0.2, 0.4, 3, 16, QR_FLAG_CAPACITY},
};

constexpr unsigned PATTERNS = 16, HERALD_PATTERNS = 3, HINTS = 200;

using Answers = std::vector<unsigned>;  // bits, and above them flags and confidence

class Trial {
 public:
  Trial(const Shape &shape, unsigned seed, bool hints)
      : shape_(shape), random_(seed), hints_(hints) {
    REQUIRE_OK(qreact_device_open_sim(&device_));
    REQUIRE_OK(qr_model_open(&model_));
    for (qreact_device *each : {device_, model_}) REQUIRE_OK(qr_device_reset(each));
    limits_ = *qreact_device_limits(device_);
    first_site_ = below(2) * below(limits_.sites - shape_.words * QR_WORD_BITS);
    for (unsigned source = 0; source <= limits_.engines; source++) load_random_graph(source);
    if (hints) load_random_hints();
    qr_device_on_event(device_, take_event, &answers);
    qr_device_on_event(model_, take_event, &expected);
  }
  Trial(const Trial &) = delete;
  ~Trial() {
    qreact_device_close(model_);
    qreact_device_close(device_);
  }

  // Makes a layer for each engine and one of heralds, and has the model answer them.
  void add_round() {
    const bool closes = below(shape_.layers_a_shot) == 0, asks = below(5) == 0;
    const size_t first = words_.size();
    for (unsigned source = 0; source < limits_.engines + hints_; source++) {
      const unsigned words = shape_.words - (below(8) ? 0 : below(shape_.words));
      for (unsigned word = 0; word < words; word++) add_word(source, word);
      words_.back().ends_layer = true;
      words_.back().closes = closes && source < limits_.engines;
      if (source == limits_.engines) continue;
      words_.back().request = {below(9) ? 0 : mask(), asks ? mask() : 0, below(9) ? 0 : mask(),
                               false, below(4) == 0};
    }
    words_.back().request.ends_round = true;
    words_.back().ends_readout = closes || asks;
    words_.back().readout = {mask(), static_cast<uint8_t>(expected.size()), 0,
                             static_cast<uint8_t>(below(1u << QR_MAX_GROUPS))};
    for (size_t i = first; i < words_.size(); i++) send(model_, words_[i]);
    REQUIRE_OK(qr_device_flush(model_));
  }

  void run_from_the_host() {
    qr_sim_stall(device_, random_(), 60);
    for (const qr_sim_syndrome &word : words_) send(device_, word);
    await_answers();
  }

  void run_from_the_live_port() {
    uint32_t loaded;
    REQUIRE_OK(qr_device_read(device_, QR_BLOCK_LIMITS, &loaded, 1));
    qr_sim_stall(device_, random_(), 10);
    qr_sim_attach(device_, feed, this);
    await_answers();
  }

  Answers expected, answers;

 private:
  unsigned below(unsigned bound) { return random_() % bound; }
  uint8_t byte() { return static_cast<uint8_t>(random_()); }
  uint32_t mask() { return below(2) ? byte() : random_(); }
  bool chance(double share) { return random_() < share * std::mt19937::max(); }

  void write(uint32_t address, const std::vector<uint32_t> &words) {
    for (qreact_device *each : {device_, model_}) {
      REQUIRE_OK(qr_device_write(each, address, words.data(), words.size()));
    }
  }

  void send(qreact_device *device, const qr_sim_syndrome &word) {
    const qr_part part = {word.engine, word.patch,   QR_WORD_BITS, 1,
                          0,           word.row,     QR_WORD_BITS, word.ends_layer,
                          word.closes, word.request, nullptr};
    std::vector<uint32_t> commands(QR_PART_COMMANDS(1));
    commands.resize(
        qr_encode_part(&part,
                       {&word.events, nullptr, word.ends_readout ? &word.readout : nullptr, false},
                       commands.data()) -
        commands.data());
    if (!word.events && below(2)) {
      commands.pop_back();
      commands.back() = qr_quiet_command(commands.back());
    }
    if (qr_device_send(device, commands.data(), commands.size())) FAIL(qreact_last_error());
  }

  // Neighbouring hints often name the same vertex, which the RTL must forward.
  void load_random_hints() {
    std::vector<uint32_t> clues(size_t{PATTERNS} * QR_CLUE_STRIDE),
        hints(size_t{HINTS} * QR_HINT_WORDS);
    for (unsigned i = 0; i < clues.size(); i++) {
      const unsigned back = i / QR_CLUE_STRIDE >= HERALD_PATTERNS ? 1 + below(shape_.reach) : 0;
      clues[i] = qr_clue_word({back, below(HINTS - 7), below(1u << QR_CLUE_COUNT_BITS)});
    }
    // A hint must lie within half of the marks, wherever in the layer its event is.
    const unsigned width = std::min(QR_WORD_BITS * shape_.words, limits_.marks / 6);
    for (size_t i = 0; i < HINTS; i++) {
      const int offset = static_cast<int>(below(below(2) ? 3 : 3 * width));
      const uint32_t levels = qr_field(random_() & random_(), 0, QR_LANES * QR_LEVEL_BITS);
      qr_encode_hint({below(limits_.engines), offset - static_cast<int>(width), levels},
                     &hints[i * QR_HINT_WORDS]);
    }
    write(QR_BLOCK_HINTER + QR_HINTER_CLUES, clues);
    write(QR_BLOCK_HINTER + QR_HINTER_HINTS, hints);
    write(QR_BLOCK_HINTER + QR_HINTER_BUDGET, {below(2) ? 127 : 1 + below(30)});
  }

  void load_random_graph(unsigned engine) {
    const unsigned rows = shape_.words * QR_WORD_BITS;
    std::vector<uint32_t> edges(size_t{rows} * QR_ROW_STRIDE);
    const unsigned banking = below(limits_.banking + 1), lanes = QR_LANES / qr_bank_count(banking);
    const auto free_lane = [&](unsigned row, unsigned far_end) -> uint32_t * {
      uint32_t *bank = &edges[row * QR_ROW_STRIDE + qr_bank_of(banking, far_end) * lanes];
      for (unsigned i = 0, first = below(lanes); i < lanes; i++) {
        if (!bank[(first + i) % lanes]) return &bank[(first + i) % lanes];
      }
      return nullptr;
    };
    const auto add_edge = [&](unsigned from, unsigned offset) {
      const unsigned to = (from + offset) % rows;
      uint32_t *near = free_lane(from, to), *far = free_lane(to, from);
      if (!near || !far) return;
      const unsigned weight = shape_.lightest + below(shape_.heaviest - shape_.lightest + 1);
      const uint8_t flips = byte();
      const int forward = static_cast<int>(offset);
      if (offset) *far = qr_edge_word(-forward, weight, flips);
      *near = qr_edge_word(forward, weight, flips);
    };
    for (unsigned row = 0; row < rows; row++) {
      if (chance(shape_.boundaries)) add_edge(row, 0);
      for (unsigned i = below(7); i > 0; i--) add_edge(row, 1 + below(shape_.reach));
    }
    for (size_t row = 0; row < rows; row++) {
      if (below(4)) qr_set_hole(&edges[row * QR_ROW_STRIDE], byte());
      qr_set_row_field(&edges[row * QR_ROW_STRIDE], QR_ROW_STRIPE_LANE, below(1 << QR_STRIPE_BITS));
      edges[row * QR_ROW_STRIDE + QR_ROW_HINT_WORD] = qr_hint_row_word(
          below(engine < limits_.engines ? PATTERNS : HERALD_PATTERNS), below(2) * below(40));
    }
    write(QR_BLOCK_ROWS + engine * limits_.rows * QR_ROW_STRIDE, edges);
    if (engine == limits_.engines) return;

    std::vector<uint32_t> index(rows), groups(limits_.patches);
    std::iota(index.begin(), index.end(), 0);
    if (first_site_) write(QR_BLOCK_SITES + (engine << QR_SITE_BITS) + first_site_, index);
    for (uint32_t &of_patch : groups) of_patch = static_cast<uint16_t>(mask());
    write(QR_BLOCK_GROUPS + (engine << QR_PATCH_BITS), groups);

    std::vector<uint32_t> settings(QR_ENGINE_REGISTERS);
    for (uint32_t &setting : settings) setting = below(1u << QR_MARGIN_BITS) / (1 + below(4));
    settings[QR_ENGINE_HORIZON] =
        qr_stream_horizon((limits_.vertices << banking) / QR_WORD_BITS, shape_.words);
    settings[QR_ENGINE_BANKING] = banking;
    settings[QR_ENGINE_RULES] = below(2 * QR_RULE_PACE) | (below(2) ? QR_RULE_FORESIGHT : 0);
    settings[QR_ENGINE_HEAT_STEP] = shape_.boundaries ? below(1u << QR_HEAT_STEP_BITS) : 0;
    settings[QR_ENGINE_COOLING] = below(2u << QR_COOLING_BITS) >> below(6);
    const unsigned expected_events = static_cast<unsigned>(shape_.events * rows);
    settings[QR_ENGINE_USUAL_EVENTS] = expected_events + below(3);
    settings[QR_ENGINE_BURST_SCORE] = below(4) ? expected_events + 3 + below(6) : 0;
    settings[QR_ENGINE_CONE_START] = below(3 * shape_.lightest + 2);
    settings[QR_ENGINE_CONE_STEP] = below(3 * shape_.lightest + 2);
    settings[QR_ENGINE_LOOKAHEAD] = below(2 * shape_.words);
    settings[QR_ENGINE_DOUBT] = byte() | doubt_fields();
    write(QR_BLOCK_ENGINES + engine * QR_ENGINE_STRIDE, settings);
  }

  // Mostly such that the least gap between two read-outs is neither nothing nor out of range.
  uint32_t doubt_fields() {
    if (!below(4)) return 0;
    if (!below(8)) return mask() << QR_DOUBT_SPAN_LSB;
    const unsigned span = std::min(255u, shape_.heaviest * (1 + below(4)) + below(40));
    return span << QR_DOUBT_SPAN_LSB | span / (2 + below(6)) << QR_DOUBT_STRIDE_LSB |
           below(span + 1) << QR_DOUBT_LEAD_LSB;
  }

  void add_word(unsigned engine, unsigned index) {
    qr_sim_syndrome word = {};
    for (unsigned bit = 0; bit < QR_WORD_BITS; bit++) {
      word.events |= static_cast<uint32_t>(chance(shape_.events)) << bit;
    }
    word.engine = engine;
    word.row = index * QR_WORD_BITS + (engine < limits_.engines ? first_site_ : 0);
    word.patch = below(limits_.patches);
    words_.push_back(word);
  }

  void await_answers() {
    while (answers.size() < expected.size()) REQUIRE_OK(qr_device_wait(device_));
  }

  static qreact_status take_event(void *context, const qr_event *event) {
    const qreact_outcome outcome = qr_outcome_of(event);
    static_cast<Answers *>(context)->push_back(outcome.bits | outcome.flags << 8 |
                                               outcome.confidence << 16 | outcome.group << 24);
    return QREACT_OK;
  }

  static bool feed(void *context, qr_sim_ports *ports) {
    Trial &trial = *static_cast<Trial *>(context);
    if (trial.words_.empty()) return false;
    if (trial.pause_) {
      trial.pause_--;
      return true;
    }
    ports->live_valid = true;
    ports->live = trial.words_.front();
    if (!ports->live_ready) return false;
    trial.words_.pop_front();
    trial.pause_ = trial.below(3) ? 0 : trial.below(100);
    return true;
  }

  const Shape &shape_;
  std::mt19937 random_;
  bool hints_;
  qreact_device *device_ = nullptr, *model_ = nullptr;
  unsigned first_site_;
  qreact_limits limits_ = {};
  std::deque<qr_sim_syndrome> words_;
  unsigned pause_ = 0;
};

}  // namespace

TEST_CASE("the RTL gives the model's bits, flags and confidence on any graph, whatever stalls") {
  const Shape &shape = SHAPES[GENERATE(range(size_t{0}, std::size(SHAPES)))];
  unsigned flags = 0;
  for (unsigned seed = 0; seed < 3; seed++) {
    INFO(shape.name << ", seed " << seed);
    Trial trial(shape, seed, seed > 0);
    for (unsigned round = 0; round < shape.rounds; round++) trial.add_round();
    if (seed % 2) {
      trial.run_from_the_live_port();
    } else {
      trial.run_from_the_host();
    }
    REQUIRE(trial.expected.size() > 2);
    REQUIRE(trial.answers == trial.expected);
    for (const unsigned answer : trial.answers) flags |= answer >> 8;
  }
  CHECK((flags & shape.flags) == shape.flags);
}
