// The compiler from error models to layers and rows. Its output is judged by reading the edges
// back out of the rows, as an engine would.
#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "tests/support/catch.h"
#include "tests/support/error_model.h"
#include "tests/support/rounds.h"

extern "C" {
#include "base/random.h"
#include "host/compile/dem/compile.h"
#include "host/compile/graph/matching_graph.h"
}

namespace {

const qreact_limits limits = {100, 2, 12, 8, 2048, 2048, 2048, 64, 32, 2048, 0, 2048};

using Ends = std::pair<uint32_t, uint32_t>;
struct CompiledEdge {
  int weight, observables, ends_seen;
};

struct Graph : qr_graph {
  explicit Graph(const std::string &text) : qr_graph{} {
    REQUIRE_OK(qr_compile_dem(ErrorModel(text), &::limits, true, this, 1));
  }
  Graph(const Graph &) = delete;
  ~Graph() { qr_graph_free(this); }

  struct Vertex {
    uint32_t detector;
    const uint32_t *row;
  };

  // By position in the engine's stream.
  std::map<int64_t, Vertex> vertices_of(unsigned engine) const {
    std::map<int64_t, Vertex> vertices;
    int64_t position = 0;
    for (uint32_t index = 0, first = 0; index < shot_layers; index++) {
      const qr_layer *layer = qr_graph_layer(this, index);
      const qr_part &part = layer->parts[engine];
      const unsigned start = engine ? layer->parts[0].words * QR_WORD_BITS : 0;
      for (uint32_t i = 0; i < layer->detectors; i++) {
        const uint32_t bit = places[layer->first + i] - start;
        if (bit >= part.words * QR_WORD_BITS) continue;
        vertices[position + bit] = {first + i,
                                    &engines[engine].edges[(part.row + bit) * QR_ROW_STRIDE]};
      }
      // A split detector's further vertices follow it.
      for (unsigned bit = 1; bit < part.vertices; bit++) {
        const Vertex before = vertices.at(position + bit - 1);
        vertices.insert({position + bit, {before.detector, before.row + QR_ROW_STRIDE}});
      }
      position += part.words * QR_WORD_BITS;
      first += layer->detectors;
    }
    return vertices;
  }

  std::map<Ends, CompiledEdge> edges() const {
    std::map<Ends, CompiledEdge> found;
    for (unsigned engine = 0; engine < limits.engines; engine++) {
      const std::map<int64_t, Vertex> vertices = vertices_of(engine);
      for (const auto &[position, vertex] : vertices) {
        for (const uint32_t *edge = vertex.row; edge < vertex.row + limits.lanes; edge++) {
          if (!qr_edge_present(*edge)) continue;
          const int offset = qr_edge_offset(*edge);
          const uint32_t other = offset ? vertices.at(position + offset).detector : QR_BOUNDARY;
          CompiledEdge &entry = found[std::minmax(vertex.detector, other)];
          entry = {qr_edge_weight(*edge), qr_edge_observables(*edge), entry.ends_seen + 1};
        }
      }
    }
    return found;
  }
};

// Returns the number of loops.
size_t check_rows_hold_the_graph(const std::string &text) {
  const Graph compiled(text);
  std::map<Ends, CompiledEdge> in_rows = compiled.edges();
  qr_matching_graph graph;
  REQUIRE_OK(qr_matching_graph_build(ErrorModel(text), &graph));
  CHECK(compiled.detectors == graph.detectors);
  size_t wrong = 0;
  for (uint32_t i = 0; i < graph.detectors; i++) {
    const auto links = in_rows.find({i, i});
    if (links == in_rows.end()) continue;
    wrong += links->second.weight || links->second.observables;
    in_rows.erase(links);
  }
  CHECK(in_rows.size() == graph.edge_count);
  CHECK(compiled.flipped_observables == graph.flipped_observables);
  for (uint32_t index = 0, first = 0; index < compiled.shot_layers; index++) {
    // The flips that are taken for granted cancel the presets.
    const qr_layer *layer = qr_graph_layer(&compiled, index);
    std::vector<uint32_t> words(layer->words);
    qr_layer_gather(&compiled, layer, graph.flipped_detectors, first, words.data());
    wrong += words != std::vector<uint32_t>(layer->words);
    first += layer->detectors;
  }
  std::map<double, int> weights;
  for (const qr_edge *edge = graph.edges; edge < graph.edges + graph.edge_count; edge++) {
    const CompiledEdge &found = in_rows[{edge->from, edge->to}];
    wrong += found.ends_seen != (edge->to == QR_BOUNDARY ? 1 : 2) ||
             found.observables != static_cast<int>(edge->observables) ||
             weights.emplace(edge->probability, found.weight).first->second != found.weight;
  }
  CHECK(wrong == 0);
  qr_matching_graph_free(&graph);
  return compiled.loop_count;
}

// Blocks within blocks, with edges of any reach and some errors likelier than not.
std::string random_blocks(uint64_t &seed, unsigned depth) {
  const auto below = [&seed](unsigned limit) { return qr_random(&seed) % limit; };
  std::string text;
  for (uint64_t left = 1 + below(3); left > 0; left--) {
    if (depth && below(4)) {
      const uint64_t count = below(depth == 1 ? 150 : 25);
      text += repeat(count, random_blocks(seed, depth - 1));
      continue;
    }
    const uint64_t from = below(12), to = from + 1 + below(below(4) ? 8 : 60);
    text +=
        plain_edge(below(5) ? 0.05 : 0.96, detector(from) + detector(to) + (from % 3 ? "" : " L1"));
    text += plain_edge(0.02, detector(below(9)));
    text += "shift_detectors " + std::to_string(below(7)) + "\n";
  }
  return text;
}

void check_refused(const std::string &text, const char *cause) {
  qr_graph compiled;
  REQUIRE_FAILS(qr_compile_dem(ErrorModel(text), &limits, true, &compiled, 1), QREACT_ERROR_LIMIT,
                cause);
}

}  // namespace

TEST_CASE("the rows hold every edge of the model, looped or not") {
  const unsigned width = GENERATE(2, 7, 12, 32, 45);
  const unsigned rounds = GENERATE(1, 3, 70, 383);
  const bool coordinates = GENERATE(false, true);
  CAPTURE(width, rounds, coordinates);
  check_rows_hold_the_graph(chain_rounds(width, rounds, coordinates));
}

TEST_CASE("whatever else reaches into a long repeat is kept") {
  const std::string rounds = chain_rounds(12, 400, true);
  for (unsigned at = 5; at < 1300; at += 216) {
    CHECK(check_rows_hold_the_graph(plain_edge(0.03, detector(at) + detector(at + 2) + " L1") +
                                    rounds) == 1);
  }
  check_rows_hold_the_graph("repeat 2 {\nerror(0.03) D1205 D1207 L1\n}\n" + rounds);
  check_rows_hold_the_graph(rounds + "shift_detectors(0, 0, 1) 12\n" + chain_rounds(9, 150, true));
  check_rows_hold_the_graph("repeat 150 {\n" + chain_rounds(12, 3, true) + "shift_detectors 12\n}");
}

TEST_CASE("several and nested repeats each become a loop") {
  const bool coordinates = GENERATE(false, true);
  const std::string round = chain_round(20, coordinates), end = chain_end(20, coordinates);
  const std::string other = "error(0.03) D3 D5 L1\n" + round;
  CHECK(check_rows_hold_the_graph(repeat(150, round) + repeat(151, other) + end) == 2);
  CHECK(check_rows_hold_the_graph(repeat(5, repeat(7, repeat(9, round))) + end) == 1);
  CHECK(check_rows_hold_the_graph(repeat(17, other + repeat(31, round)) + end) > 5);
  CHECK(check_rows_hold_the_graph(repeat(300, "error(0.9) D2 L1\n" + other) + end) == 1);

  const Graph endless(repeat(1000, repeat(1000, other + repeat(999, round)) + other) + end);
  CHECK(endless.detectors == 20 * (1000 * (1000 * 1000 + 1ull) + 1));
  CHECK(endless.layer_count < 2500);
}

TEST_CASE("loops leave random models as they were", "[slow]") {
  const Warnings ignored;
  size_t looped = 0;
  for (uint64_t number = 0; number < 20; number++) {
    uint64_t seed = number;
    const std::string text = random_blocks(seed, 2);
    CAPTURE(text);
    looped += check_rows_hold_the_graph(text) > 0;
  }
  CHECK(looped > 6);
}

TEST_CASE("a repeat that shifts nothing gives its errors more chances") {
  qr_matching_graph graph;
  const ErrorModel dem(repeat(1'000'000'000'001, "error(1e-13) D0\nerror(1) D1 L0\n"));
  REQUIRE_OK(qr_matching_graph_build(dem, &graph));
  REQUIRE(graph.edge_count == 1);
  CHECK(graph.edges[0].probability == Approx((1 - std::exp(-0.2)) / 2));
  CHECK(graph.flipped_observables == 1);
  qr_matching_graph_free(&graph);
}

TEST_CASE("a detector with more edges than a row holds is split") {
  const auto [edges, splits] =
      GENERATE(table<unsigned, unsigned>({{12, 0}, {13, 1}, {22, 1}, {23, 2}, {70, 6}}));
  std::string star;
  for (unsigned i = 0; i < edges; i++)
    star += plain_edge(0.01 + 0.01 * (i % 5), " D0" + detector(i + 1));
  check_rows_hold_the_graph(star);
  CHECK(Graph(star).engines[0].rows == 1 + edges + splits);
}

TEST_CASE("the device holds 256 detectors a layer, and 2048 distinct rows without paging") {
  const Warnings ignored;
  CHECK(check_rows_hold_the_graph(chain_rounds(256, 40, GENERATE(false, true))) == 1);
  const auto drifting = [](unsigned rounds) {
    std::string text;
    for (unsigned i = 1; i < rounds; i++) {
      text += "error(0.01) D1 L" + std::to_string(i % 8) + "\n" +
              plain_edge(0.01, detector(2 + i / 8)) + chain_round(64, true);
    }
    return text + chain_end(64, true);
  };
  const Graph full(drifting(32));
  CHECK(full.engines[0].rows == 2048);
  CHECK(!full.paged);
  CHECK(Graph(drifting(33)).paged);
}

TEST_CASE("a billion rounds compile to as little as a thousand") {
  const bool coordinates = GENERATE(false, true);
  const Graph shorter(chain_rounds(40, 1000, coordinates));
  const Graph longer(chain_rounds(40, 1'000'000'000, coordinates));
  CHECK(longer.detectors == 40'000'000'000);
  CHECK(longer.layer_count == shorter.layer_count);
  CHECK(longer.layer_count < 30);
  CHECK(longer.shot_layers - shorter.shot_layers == 1'000'000'000 - 1000);
}

TEST_CASE("layers follow coordinates that the graph bears out, and share their rows") {
  const Graph compiled(chain_rounds(20, 30, true));
  REQUIRE(compiled.shot_layers == 30);
  for (size_t i = 0; i < 30; i++) CHECK(compiled.layers[i].detectors == 20);
  CHECK(compiled.engines[0].rows == 3 * 20);
}

TEST_CASE("without coordinates, edges still join adjacent layers") {
  const Graph compiled(chain_rounds(20, 30, false));
  CHECK(compiled.shot_layers >= 26);
  std::vector<size_t> layer_of;
  for (size_t i = 0; i < compiled.layer_count; i++) {
    layer_of.insert(layer_of.end(), compiled.layers[i].detectors, i);
  }
  size_t longest = 0;
  for (const auto &[ends, edge] : compiled.edges()) {
    if (ends.second == QR_BOUNDARY) continue;
    longest = std::max(longest, layer_of[ends.second] - layer_of[ends.first]);
  }
  CHECK(longest == 1);
}

TEST_CASE("a hole leads to its nearest boundary, unless that changes along its line") {
  constexpr unsigned WIDTH = 8;
  const auto holes_of = [](const std::string &text) {
    const Graph graph(text);
    std::string holes;
    for (size_t i = 0; i < WIDTH; i++) {
      const uint32_t *row =
          &graph.engines[0].edges[(graph.layers[5].parts[0].row + i) * QR_ROW_STRIDE];
      holes += qr_has_hole(row) ? std::to_string(qr_hole_labels(row)) : ".";
    }
    return holes;
  };
  CHECK(holes_of(chain_rounds(WIDTH, 20, true)) == ".111000.");

  // Without the left boundary, the left half is nearest to the right one.
  const EdgeText one_sided = [](double probability, const std::string &targets) {
    return targets == " D0 L0" ? "" : plain_edge(probability, targets);
  };
  CHECK(holes_of(repeat(10, chain_round(WIDTH, true)) +
                 repeat(10, chain_round(WIDTH, true, one_sided)) + chain_end(WIDTH, true)) ==
        "....000.");

  // The model expects these two to fire often.
  const EdgeText one_noisy = [](double probability, const std::string &targets) {
    return plain_edge(targets == " D2 D3" ? 0.1 : probability, targets);
  };
  CHECK(holes_of(repeat(20, chain_round(WIDTH, true, one_noisy)) + chain_end(WIDTH, true)) ==
        ".1..000.");
}

TEST_CASE("stripes run from side to side, wherever the observable lies") {
  constexpr unsigned WIDTH = 6;
  const auto stripes_of = [](const EdgeText &edge) {
    const Graph graph(repeat(20, chain_round(WIDTH, true, edge)) + chain_end(WIDTH, true, edge));
    std::string stripes;
    for (size_t i = 0; i < WIDTH; i++) {
      stripes += std::to_string(qr_stripe_of(
          &graph.engines[0].edges[(graph.layers[3].parts[0].row + i) * QR_ROW_STRIDE]));
    }
    CHECK(!(graph.engines[0].settings[QR_ENGINE_DOUBT] >> QR_DOUBT_SPAN_LSB) ==
          (stripes == "000000"));
    return stripes;
  };
  const auto flipping = [](const std::set<std::string> &edges) {
    return [edges](double probability, const std::string &targets) {
      const std::string ends = targets == " D0 L0" ? " D0" : targets;
      return plain_edge(probability, edges.count(ends) ? ends + " L0" : ends);
    };
  };
  CHECK(stripes_of(flipping({" D0"})) == "123456");
  CHECK(stripes_of(flipping({" D1 D2", " D1 D8"})) == "123456");
  CHECK(stripes_of(flipping({" D1 D2"})) == "000000");  // a loop flips it
  CHECK(stripes_of(flipping({})) == "000000");
}

TEST_CASE("a place that reads at random for longer than the horizon is a boundary") {
  const EdgeText misread = [](double probability, const std::string &targets) {
    return plain_edge(targets == " D3 D11" ? 0.45 : probability, targets);
  };
  const auto check = [&](uint64_t rounds, uint64_t quiet_rounds, bool is_boundary) {
    const auto edges =
        Graph(repeat(rounds, chain_round(8, true, misread)) + chain_rounds(8, quiet_rounds, true))
            .edges();
    const uint32_t place = 3 + 8 * 4;
    CHECK(edges.count({place, place + 8}) == !is_boundary);
    REQUIRE(edges.count({place, QR_BOUNDARY}) == is_boundary);
    if (is_boundary) CHECK(edges.at({place, QR_BOUNDARY}).observables == 1);
  };
  check(100, 2, true);
  check(2000, 2, true);
  check(10, 100, false);
  check(40, 2, false);
}

TEST_CASE("wide, noisy layers are paced if the ring and the nodes allow a long look-back") {
  struct Look {
    bool paced;
    unsigned layers, banking;
  };
  const auto check = [](unsigned width, double scale, Look expected) {
    INFO(width << " detectors a layer, with " << scale << " times the noise");
    const EdgeText edge = [&](double probability, const std::string &targets) {
      return plain_edge(scale * probability, targets);
    };
    qreact_limits bankable = limits;
    bankable.nodes = 1024;
    bankable.banking = 1;
    const std::string text =
        repeat(100, chain_round(width, true, edge)) + chain_end(width, true, edge);
    qr_graph graph = {};
    REQUIRE_OK(qr_compile_dem(ErrorModel(text), &bankable, true, &graph, 1));
    const uint32_t *settings = graph.engines[0].settings;
    CHECK(((settings[QR_ENGINE_RULES] & QR_RULE_PACE) != 0) == expected.paced);
    CHECK(settings[QR_ENGINE_HORIZON] / (width / QR_WORD_BITS) == expected.layers);
    CHECK(settings[QR_ENGINE_BANKING] == expected.banking);
    qr_graph_free(&graph);
  };
  check(32, 2, {false, 31, 0});
  check(96, 0.5, {false, 10, 0});
  check(96, 2, {true, 20, 0});
  check(160, 0.5, {false, 11, 0});
  check(160, 2, {true, 20, 1});
  check(160, 5, {false, 11, 0});  // for want of nodes
  check(320, 1.5, {false, 11, 1});
}

TEST_CASE("narrow, noisy layers grow more exactly than wide ones") {
  const EdgeText noisy = [](double probability, const std::string &targets) {
    return plain_edge(2 * probability, targets);
  };
  const auto slack_and_tolerance = [&](unsigned width) {
    const Graph graph(repeat(9, chain_round(width, true, noisy)) + chain_end(width, true, noisy));
    const uint32_t *settings = graph.engines[0].settings;
    return std::pair(settings[QR_ENGINE_SLACK], settings[QR_ENGINE_RULES] & QR_RULE_TOLERANCE);
  };
  const auto narrow = slack_and_tolerance(32), wide = slack_and_tolerance(33);
  CHECK(narrow.first < wide.first);
  CHECK((!narrow.second && wide.second));
}

TEST_CASE("two graphs go to two engines") {
  const Graph compiled("error(0.1) D0 D2\nerror(0.1) D1 D3\nerror(0.1) D0\nerror(0.1) D1");
  CHECK(compiled.vertices_of(0).size() == 2);
  CHECK(compiled.vertices_of(1).size() == 2);
}

TEST_CASE("weights go as log-odds, and outliers do not coarsen them") {
  const std::string plain = "error(0.5) D0\nerror(0.1) D0 D1\nerror(0.01) D1 D2\nerror(0.01) D2\n";
  const std::string outlier = GENERATE("", "error(1e-300) D0 D2", "error(1e-300) D2 D3");
  std::map<Ends, CompiledEdge> edges = Graph(plain + outlier).edges();
  const int heavy = edges[{1, 2}].weight;
  CHECK(edges[{0, QR_BOUNDARY}].weight == 0);
  CHECK(heavy >= 15);
  CHECK(edges[{0, 1}].weight == Approx(heavy * 2.197 / 4.595).margin(0.5));
  // An outlier stays only where nothing else could explain its detectors.
  CHECK(edges.count({0, 2}) == 0);
  if (outlier.find("D3") != std::string::npos) CHECK(edges[{2, 3}].weight > heavy);
}

TEST_CASE("each limit of the device is refused by name") {
  check_refused(chain_rounds(400, 20, true), "400 connected detectors");
  check_refused("error(0.01) D0 D3000\n" + chain_rounds(32, 100, true), "D0 to D3000 is too long");
}
