// The text of error models that are rounds of a chain: neighbours in space and in time, diagonals,
// and a boundary at either side.
#pragma once

#include <cstdint>
#include <functional>
#include <string>

// Writes the line for an edge, given its usual probability.
using EdgeText = std::function<std::string(double probability, const std::string &targets)>;

inline std::string plain_edge(double probability, const std::string &targets) {
  return "error(" + std::to_string(probability) + ")" + targets + "\n";
}

inline std::string detector(uint64_t index) {
  return " D" + std::to_string(index);
}

inline std::string repeat(uint64_t count, const std::string &body) {
  return "repeat " + std::to_string(count) + " {\n" + body + "}\n";
}

// A round with no edges to a later one.
inline std::string chain_end(unsigned width, bool coordinates, const EdgeText &edge = plain_edge) {
  std::string text = edge(0.01, " D0 L0");
  text += edge(0.02, detector(width - 1));
  for (unsigned i = 0; i < width; i++) {
    if (coordinates) text += "detector(" + std::to_string(i) + ", 0, 0)" + detector(i) + "\n";
    if (i + 1 < width) text += edge(0.01, detector(i) + detector(i + 1));
  }
  return text;
}

inline std::string chain_round(unsigned width, bool coordinates,
                               const EdgeText &edge = plain_edge) {
  std::string text = chain_end(width, coordinates, edge);
  for (unsigned i = 0; i < width; i++) {
    text += edge(0.005, detector(i) + detector(i + width));
    if (i + 1 < width) text += edge(0.001, detector(i) + detector(i + width + 1));
  }
  return text + "shift_detectors(0, 0, 1) " + std::to_string(width) + "\n";
}

inline std::string chain_rounds(unsigned width, uint64_t rounds, bool coordinates) {
  return repeat(rounds - 1, chain_round(width, coordinates)) + chain_end(width, coordinates);
}
