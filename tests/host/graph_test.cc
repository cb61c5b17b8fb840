// The compiler from error models to layers and rows. Its output is judged by reading the edges
// back out of the rows, as an engine would.
#include <map>

#include "tests/support/catch.h"
#include "tests/support/error_model.h"

extern "C" {
#include "host/dem/matching_graph.h"
#include "host/graph/schedule.h"
}

namespace {

const qr_limits limits = {100, 2, 12, 8, 2048, 2048, 2048, 64};

using Ends = std::pair<uint32_t, uint32_t>;
struct CompiledEdge {
  int weight, observables, ends_seen;
};

std::string detector(uint64_t index) {
  return " D" + std::to_string(index);
}

// Rounds of a chain: neighbours in space and in time, diagonals, and a boundary at either side.
std::string chain_rounds(unsigned width, uint64_t rounds, bool coordinates) {
  std::string round = "error(0.01) D0 L0\nerror(0.02)" + detector(width - 1) + "\n", onward;
  for (unsigned i = 0; i < width; i++) {
    if (coordinates) round += "detector(" + std::to_string(i) + ", 0, 0)" + detector(i) + "\n";
    onward += "error(0.005)" + detector(i) + detector(i + width) + "\n";
    if (i + 1 == width) break;
    round += "error(0.01)" + detector(i) + detector(i + 1) + "\n";
    onward += "error(0.001)" + detector(i) + detector(i + width + 1) + "\n";
  }
  return "repeat " + std::to_string(rounds - 1) + " {\n" + round + onward +
         "shift_detectors(0, 0, 1) " + std::to_string(width) + "\n}\n" + round;
}

struct Schedule : qr_schedule {
  explicit Schedule(const std::string &text) : qr_schedule{} {
    REQUIRE_OK(qr_schedule_compile(ErrorModel(text), &::limits, this, 1));
  }
  Schedule(const Schedule &) = delete;
  ~Schedule() { qr_schedule_free(this); }

  struct Vertex {
    uint32_t detector;
    const uint32_t *row;
  };

  // By position in the engine's stream.
  std::map<int64_t, Vertex> vertices_of(unsigned engine) const {
    std::map<int64_t, Vertex> vertices;
    int64_t position = 0;
    for (uint32_t index = 0, first = 0; index < shot_layers; index++) {
      const qr_layer *layer = qr_schedule_layer(this, index);
      const qr_layer_part &part = layer->parts[engine];
      const unsigned start = engine ? layer->parts[0].words * QR_WORD_BITS : 0;
      for (uint32_t i = 0; i < layer->detectors; i++) {
        const uint32_t bit = places[layer->first + i] - start;
        if (bit >= part.words * QR_WORD_BITS) continue;
        vertices[position + bit] = {first + i,
                                    &engines[engine].edges[(part.row + bit) * QR_ROW_STRIDE]};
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
        for (const uint32_t *edge = vertex.row; qr_edge_present(*edge); edge++) {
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

void check_rows_hold_the_graph(const std::string &text) {
  const Schedule schedule(text);
  std::map<Ends, CompiledEdge> compiled = schedule.edges();
  qr_matching_graph graph;
  REQUIRE_OK(qr_matching_graph_build(ErrorModel(text), &graph));
  CHECK(schedule.detectors == graph.detectors);
  CHECK(compiled.size() == graph.edge_count);
  size_t wrong = 0;
  std::map<double, int> weights;
  for (const qr_edge *edge = graph.edges; edge < graph.edges + graph.edge_count; edge++) {
    const CompiledEdge &found = compiled[{edge->from, edge->to}];
    wrong += found.ends_seen != (edge->to == QR_BOUNDARY ? 1 : 2) ||
             found.observables != static_cast<int>(edge->observables) ||
             weights.emplace(edge->probability, found.weight).first->second != found.weight;
  }
  CHECK(wrong == 0);
  qr_matching_graph_free(&graph);
}

void check_refused(const std::string &text, const char *cause) {
  qr_schedule schedule;
  REQUIRE_FAILS(qr_schedule_compile(ErrorModel(text), &limits, &schedule, 1), QREACT_ERROR_LIMIT,
                cause);
}

}  // namespace

TEST_CASE("the rows hold every edge of the model, looped or not") {
  const unsigned width = GENERATE(2, 7, 12, 32, 45);
  const unsigned rounds = GENERATE(1, 3, 70, 283);
  const bool coordinates = GENERATE(false, true);
  CAPTURE(width, rounds, coordinates);
  check_rows_hold_the_graph(chain_rounds(width, rounds, coordinates));
}

TEST_CASE("whatever else reaches into a long repeat is kept") {
  const std::string rounds = chain_rounds(12, 200, true);
  check_rows_hold_the_graph("error(0.03) D1205 D1207 L1\n" + rounds);
  check_rows_hold_the_graph("repeat 2 {\nerror(0.03) D1205 D1207 L1\n}\n" + rounds);
  check_rows_hold_the_graph(rounds + "shift_detectors(0, 0, 1) 12\n" + chain_rounds(9, 150, true));
  check_rows_hold_the_graph("repeat 100 {\n" + chain_rounds(12, 3, true) + "shift_detectors 12\n}");
}

TEST_CASE("a billion rounds compile to as little as a thousand") {
  const bool coordinates = GENERATE(false, true);
  const Schedule shorter(chain_rounds(40, 1000, coordinates));
  const Schedule longer(chain_rounds(40, 1'000'000'000, coordinates));
  CHECK(longer.detectors == 40'000'000'000);
  CHECK(longer.layer_count == shorter.layer_count);
  CHECK(longer.layer_count < 30);
  CHECK(longer.shot_layers - shorter.shot_layers == 1'000'000'000 - 1000);
}

TEST_CASE("layers follow coordinates that the graph bears out, and share their rows") {
  const Schedule schedule(chain_rounds(20, 30, true));
  REQUIRE(schedule.shot_layers == 30);
  for (size_t i = 0; i < 30; i++) CHECK(schedule.layers[i].detectors == 20);
  CHECK(schedule.engines[0].rows == 3 * 20);
}

TEST_CASE("without coordinates, edges still join adjacent layers") {
  const Schedule schedule(chain_rounds(20, 30, false));
  CHECK(schedule.shot_layers >= 26);
  std::vector<size_t> layer_of;
  for (size_t i = 0; i < schedule.layer_count; i++) {
    layer_of.insert(layer_of.end(), schedule.layers[i].detectors, i);
  }
  size_t longest = 0;
  for (const auto &[ends, edge] : schedule.edges()) {
    if (ends.second == QR_BOUNDARY) continue;
    longest = std::max(longest, layer_of[ends.second] - layer_of[ends.first]);
  }
  CHECK(longest == 1);
}

TEST_CASE("two graphs go to two engines") {
  const Schedule schedule("error(0.1) D0 D2\nerror(0.1) D1 D3\nerror(0.1) D0\nerror(0.1) D1");
  CHECK(schedule.vertices_of(0).size() == 2);
  CHECK(schedule.vertices_of(1).size() == 2);
}

TEST_CASE("weights go as log-odds, and outliers do not coarsen them") {
  const std::string plain = "error(0.5) D0\nerror(0.1) D0 D1\nerror(0.01) D1 D2\nerror(0.01) D2\n";
  const std::string outlier = GENERATE("", "error(1e-300) D0 D2", "error(1e-300) D2 D3");
  std::map<Ends, CompiledEdge> edges = Schedule(plain + outlier).edges();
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
