// Unrelated clocks for a Verilated model.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

class Clocks {
 public:
  struct Clock {
    uint8_t *pin;
    double half_period_ns;
    double next_ns;
  };

  // Clocks are numbered in the order in which they are added.
  void add(uint8_t *pin, double mhz) { clocks_.push_back({pin, 500 / mhz, 500 / mhz}); }

  // Moves on to the next edge of any clock, and returns its number. The caller sets the pin.
  size_t advance() {
    const auto first = std::min_element(clocks_.begin(), clocks_.end(),
                                        [](auto &a, auto &b) { return a.next_ns < b.next_ns; });
    now_ns_ = first->next_ns;
    first->next_ns += first->half_period_ns;
    return first - clocks_.begin();
  }

  // Returns whether the pin rose.
  bool toggle(size_t clock) { return *clocks_[clock].pin ^= 1; }

  double now_ns() const { return now_ns_; }

 private:
  std::vector<Clock> clocks_;
  double now_ns_ = 0;
};
