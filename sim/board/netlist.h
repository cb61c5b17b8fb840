// Simulates the ECP5 cells of a synthesized design, from a BLIF file that Yosys wrote. Verilator
// would take longer to compile them than this takes to run them.
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <string>
#include <unordered_map>
#include <vector>

#include "sim/board/block_ram.h"

class Netlist {
 public:
  using Net = uint32_t;

  explicit Netlist(const std::string &path);

  // A bidirectional pin NAME is read as NAME:in, and shows what it does as NAME:out and NAME:off.
  std::vector<Net> port(const std::string &name, unsigned width = 1, const char *role = "") const;
  void set(const std::vector<Net> &nets, uint32_t value);
  uint64_t get(const std::vector<Net> &nets) const;

  // Lets new inputs settle, and then acts on the clocks that rose among them.
  void step();

 private:
  struct Cell {
    std::string type;
    std::map<std::string, std::string> pins, parameters;
  };

  // Every combinational cell becomes tables of up to six inputs.
  struct Table {
    std::vector<Net> inputs;
    Net output;
    uint64_t truth;
  };

  struct FlipFlop {
    Net data, enable, reset, output;
    bool enable_low, reset_low, reset_value;
  };

  // A write changes the tables through which it is read.
  struct LutRam {
    Net enable;
    std::vector<Net> address, data, outputs;
  };

  struct RamPort {
    size_t ram;
    unsigned port;
    Net enable, write, reset;
    std::vector<Net> address, data, outputs;
  };

  struct Clock {
    bool was_high = false;
    std::vector<FlipFlop> flip_flops;
    std::vector<LutRam> lut_rams;
    std::vector<RamPort> ram_ports;
  };

  Net net(const std::string &name);
  Net pin(const Cell &cell, const std::string &name);
  std::vector<Net> pins(const Cell &cell, const std::string &prefix, unsigned count,
                        bool brackets = false);
  void add_table(std::vector<Net> inputs, Net output, const std::function<bool(unsigned)> &rule);
  void add_cell(const Cell &cell);
  void add_carry(const Cell &cell);
  void add_multiplier(const Cell &cell);
  void add_flip_flop(const Cell &cell);
  void add_lut_ram(const Cell &cell);
  void add_block_ram(const Cell &cell);
  void sort_tables();

  void drive(Net changed, bool value);
  void settle();
  void clock(const Clock &risen);
  void clock_block_rams(const std::vector<RamPort> &ports);

  std::unordered_map<std::string, Net> names_;
  std::vector<uint8_t> values_;
  std::vector<Table> tables_;                   // each after those that feed it
  std::vector<std::vector<uint32_t>> readers_;  // of each net
  std::vector<uint32_t> table_of_;              // each net's driver
  std::vector<uint64_t> stale_;                 // a bit for each table
  std::map<Net, Clock> clocks_;
  std::vector<FlipFlop> resettable_;  // at any time
  std::vector<BlockRam> rams_;
  std::vector<std::pair<Net, bool>> updates_;
};
