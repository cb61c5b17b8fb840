// Builds a Netlist: each cell as tables, flip-flops or memory.
#include <fstream>
#include <sstream>
#include <stdexcept>
#include <utility>

#include "sim/board/netlist.h"

namespace {

constexpr uint32_t kUndriven = UINT32_MAX;

bool is(const std::map<std::string, std::string> &parameters, const std::string &name,
        const std::string &text) {
  const auto found = parameters.find(name);
  return found != parameters.end() && found->second == '"' + text + '"';
}

uint64_t number(const std::map<std::string, std::string> &parameters, const std::string &name) {
  return std::stoull(parameters.at(name), nullptr, 2);
}

}  // namespace

Netlist::Netlist(const std::string &path) {
  std::ifstream file(path);
  if (!file) throw std::runtime_error("cannot read " + path);
  add_table({}, net("$true"), [](unsigned) { return true; });
  Cell cell;
  for (std::string line; std::getline(file, line);) {
    std::istringstream words(line);
    std::string keyword, first, second;
    words >> keyword >> first;
    if (keyword == ".subckt" || keyword == ".end") {
      if (!cell.type.empty()) add_cell(cell);
      cell = {first, {}, {}};
      while (words >> second) {
        cell.pins[second.substr(0, second.find('='))] = second.substr(second.find('=') + 1);
      }
    } else if (keyword == ".param" && words >> second) {
      cell.parameters[first] = second;
    } else if (keyword == ".conn" && words >> second) {
      add_table({net(first)}, net(second), [](unsigned in) { return in; });
    }
  }
  sort_tables();
}

Netlist::Net Netlist::net(const std::string &name) {
  const auto [entry, added] = names_.emplace(name, values_.size());
  if (added) values_.push_back(0);
  return entry->second;
}

// An open input reads 0, and an open output gets a net of its own.
Netlist::Net Netlist::pin(const Cell &cell, const std::string &name) {
  const auto found = cell.pins.find(name);
  return net(found != cell.pins.end() ? found->second : "open " + std::to_string(values_.size()));
}

std::vector<Netlist::Net> Netlist::pins(const Cell &cell, const std::string &prefix, unsigned count,
                                        bool brackets) {
  std::vector<Net> nets(count);
  for (unsigned i = 0; i < count; i++) {
    nets[i] = pin(cell, prefix + (brackets ? "[" + std::to_string(i) + "]" : std::to_string(i)));
  }
  return nets;
}

void Netlist::add_table(std::vector<Net> inputs, Net output,
                        const std::function<bool(unsigned)> &rule) {
  uint64_t truth = 0;
  for (unsigned row = 0; row < 1u << inputs.size(); row++) truth |= uint64_t{rule(row)} << row;
  tables_.push_back({std::move(inputs), output, truth});
}

void Netlist::add_cell(const Cell &cell) {
  const auto at = [&](const char *name) { return pin(cell, name); };
  const auto same = [](unsigned in) { return in; };
  const auto select = [](unsigned in) { return in >> (in >> 2) & 1; };
  if (cell.type == "LUT4") {
    tables_.push_back(
        {{at("A"), at("B"), at("C"), at("D")}, at("Z"), number(cell.parameters, "INIT")});
  } else if (cell.type == "PFUMX") {
    add_table({at("BLUT"), at("ALUT"), at("C0")}, at("Z"), select);
  } else if (cell.type == "L6MUX21") {
    add_table({at("D0"), at("D1"), at("SD")}, at("Z"), select);
  } else if (cell.type == "CCU2C") {
    add_carry(cell);
  } else if (cell.type == "MULT18X18D") {
    add_multiplier(cell);
  } else if (cell.type == "TRELLIS_FF") {
    add_flip_flop(cell);
  } else if (cell.type == "TRELLIS_DPR16X4") {
    add_lut_ram(cell);
  } else if (cell.type == "DP16KD") {
    add_block_ram(cell);
  } else if (cell.type == "BB" || cell.type == "TRELLIS_IO") {
    const std::string &name = cell.pins.at("B");
    add_table({at("I"), net(name + ":in"), at("T")}, at("O"), select);
    add_table({at("I")}, net(name + ":out"), same);
    add_table({at("T")}, net(name + ":off"), same);
  } else if (cell.type == "EHXPLLL") {  // this and the next two as in primitives.sv
    add_table({at("CLKI")}, at("CLKOS"), same);
    add_table({net("$true")}, at("LOCK"), same);
  } else if (cell.type == "DELAYG") {
    add_table({at("A")}, at("Z"), same);
  } else if (cell.type == "ODDRX1F") {
    add_table({at("D1"), at("D0"), at("SCLK")}, at("Q"), select);
  } else if (cell.type != "$scopeinfo") {
    throw std::runtime_error("the netlist has a cell with no model: " + cell.type);
  }
}

void Netlist::add_carry(const Cell &cell) {
  Net carry = pin(cell, "CIN");
  for (const std::string half : {"0", "1"}) {
    const uint64_t truth = number(cell.parameters, "INIT" + half);
    const bool adds = is(cell.parameters, "INJECT1_" + half, "NO");
    const std::vector<Net> inputs = {pin(cell, "A" + half), pin(cell, "B" + half),
                                     pin(cell, "C" + half), pin(cell, "D" + half), carry};
    carry = pin(cell, half == "0" ? "between the halves" : "COUT");
    add_table(inputs, pin(cell, "S" + half),
              [=](unsigned in) { return (truth >> in % 16 & 1) != (adds && in >= 16); });
    add_table(inputs, carry, [=](unsigned in) {
      return truth >> in % 16 & 1 ? in >= 16 : adds && truth >> in % 4 & 1;
    });
  }
}

// Long multiplication, with a row of full adders for each bit of B.
void Netlist::add_multiplier(const Cell &cell) {
  constexpr unsigned kWidth = 18;
  const Net zero = net("$false");
  if (pin(cell, "SIGNEDA") != zero || pin(cell, "SIGNEDB") != zero || !cell.parameters.empty())
    throw std::runtime_error("the netlist has a multiplier that is signed or has registers");
  const auto ones = [](unsigned in) { return (in % 4 == 3) + (in >> 2 & 1) + (in >> 3); };
  const std::vector<Net> a = pins(cell, "A", kWidth), b = pins(cell, "B", kWidth);
  std::vector<Net> sum(kWidth, zero);
  for (unsigned row = 0; row < kWidth; row++) {
    Net carry = zero;
    for (unsigned i = 0; i < kWidth; i++) {
      const std::vector<Net> inputs = {a[i], b[row], sum[row + i], carry};
      sum[row + i] = pin(cell, "a partial sum");
      carry = pin(cell, "a carry");
      add_table(inputs, sum[row + i], [=](unsigned in) { return ones(in) % 2; });
      add_table(inputs, carry, [=](unsigned in) { return ones(in) / 2; });
    }
    sum.push_back(carry);
  }
  const std::vector<Net> product = pins(cell, "P", 2 * kWidth);
  for (size_t i = 0; i < product.size(); i++)
    add_table({sum[i]}, product[i], [](unsigned in) { return in; });
}

void Netlist::add_flip_flop(const Cell &cell) {
  const bool enable_low = is(cell.parameters, "CEMUX", "INV");
  const bool gated = enable_low || is(cell.parameters, "CEMUX", "CE");
  const FlipFlop flip_flop = {pin(cell, "DI"),
                              gated ? pin(cell, "CE") : net("$true"),
                              pin(cell, "LSR"),
                              pin(cell, "Q"),
                              enable_low,
                              is(cell.parameters, "LSRMUX", "INV"),
                              is(cell.parameters, "REGSET", "SET")};
  values_[flip_flop.output] = flip_flop.reset_value;
  clocks_[pin(cell, "CLK")].flip_flops.push_back(flip_flop);
  if (is(cell.parameters, "SRMODE", "ASYNC")) resettable_.push_back(flip_flop);
}

void Netlist::add_lut_ram(const Cell &cell) {
  const LutRam ram = {pin(cell, "WRE"), pins(cell, "WAD", 4, true), pins(cell, "DI", 4, true),
                      pins(cell, "DO", 4, true)};
  for (const Net output : ram.outputs) tables_.push_back({pins(cell, "RAD", 4, true), output, 0});
  clocks_[pin(cell, "WCK")].lut_rams.push_back(ram);
}

// At 36 bits, port A writes and port B reads, each on the data pins of both.
void Netlist::add_block_ram(const Cell &cell) {
  BlockRam &ram = rams_.emplace_back();
  const auto both = [&](const std::string &prefix) {
    std::vector<Net> nets = pins(cell, prefix + "A", 18);
    for (const Net upper : pins(cell, prefix + "B", 18)) nets.push_back(upper);
    return nets;
  };
  const bool reads_both = number(cell.parameters, "DATA_WIDTH_B") == 36;
  for (unsigned port = 0; port < 2; port++) {
    const std::string side(1, "AB"[port]);
    ram.widths[port] = number(cell.parameters, "DATA_WIDTH_" + side);
    ram.writes_through[port] = is(cell.parameters, "WRITEMODE_" + side, "WRITETHROUGH");
    ram.reads_before_writing[port] = is(cell.parameters, "WRITEMODE_" + side, "READBEFOREWRITE");
    std::vector<Net> outputs = pins(cell, "DO" + side, 18);
    if (reads_both) outputs = port ? both("DO") : std::vector<Net>();
    clocks_[pin(cell, "CLK" + side)].ram_ports.push_back(
        {rams_.size() - 1, port, pin(cell, "CE" + side), pin(cell, "WE" + side),
         pin(cell, "RST" + side), pins(cell, "AD" + side, 14),
         port ? pins(cell, "DIB", 18) : both("DI"), outputs});
  }
}

void Netlist::sort_tables() {
  std::vector<uint32_t> unsorted_of(values_.size(), kUndriven);
  for (uint32_t i = 0; i < tables_.size(); i++) unsorted_of[tables_[i].output] = i;
  std::vector<Table> sorted;
  table_of_.assign(values_.size(), kUndriven);
  readers_.resize(values_.size());
  const std::function<void(Net)> place = [&](Net output) {
    const uint32_t index = std::exchange(unsorted_of[output], kUndriven);
    if (index == kUndriven) return;
    for (const Net input : tables_[index].inputs) place(input);
    for (const Net input : tables_[index].inputs) readers_[input].push_back(sorted.size());
    table_of_[output] = sorted.size();
    sorted.push_back(tables_[index]);
  };
  for (const Table &table : tables_) place(table.output);
  tables_ = std::move(sorted);
  stale_.assign(tables_.size() / 64 + 1, 0);
  for (size_t i = 0; i < tables_.size(); i++) stale_[i / 64] |= uint64_t{1} << i % 64;
}
