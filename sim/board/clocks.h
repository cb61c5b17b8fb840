// Unrelated clocks for a Verilated model.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

class Clocks {
 public:
  struct Clock {
    uint8_t *pin;
    double mhz;
    double next_ns = 0;
  };

  // Clocks are numbered in this order.
  void start(std::vector<Clock> clocks) {
    clocks_ = std::move(clocks);
    for (Clock &clock : clocks_) clock.next_ns = now_ns_ + 500 / clock.mhz;
  }

  // Moves on to the next edge of any clock, and returns its number. The pin is not yet changed.
  size_t advance() {
    const auto first = std::min_element(clocks_.begin(), clocks_.end(),
                                        [](auto &a, auto &b) { return a.next_ns < b.next_ns; });
    now_ns_ = first->next_ns;
    first->next_ns += 500 / first->mhz;
    return first - clocks_.begin();
  }

  // Returns whether the pin rose.
  bool toggle(size_t clock) { return *clocks_[clock].pin ^= 1; }

  double now_ns() const { return now_ns_; }

 private:
  std::vector<Clock> clocks_;
  double now_ns_ = 0;
};
