#include "sim/board/netlist.h"

std::vector<Netlist::Net> Netlist::port(const std::string &name, unsigned width,
                                        const char *role) const {
  std::vector<Net> nets(width);
  for (unsigned i = 0; i < width; i++) {
    nets[i] = names_.at(name + (width > 1 ? "[" + std::to_string(i) + "]" : "") + role);
  }
  return nets;
}

void Netlist::set(const std::vector<Net> &nets, uint32_t value) {
  for (size_t i = 0; i < nets.size(); i++) drive(nets[i], value >> i & 1);
}

uint64_t Netlist::get(const std::vector<Net> &nets) const {
  uint64_t value = 0;
  for (size_t i = 0; i < nets.size(); i++) value |= uint64_t{values_[nets[i]]} << i;
  return value;
}

void Netlist::drive(Net changed, bool value) {
  if (values_[changed] == value) return;
  values_[changed] = value;
  for (const uint32_t table : readers_[changed]) stale_[table / 64] |= uint64_t{1} << table % 64;
}

void Netlist::settle() {
  for (bool was_reset = true; was_reset;) {
    for (size_t word = 0; word < stale_.size(); word++) {
      while (stale_[word]) {
        const Table &table = tables_[64 * word + __builtin_ctzll(stale_[word])];
        stale_[word] &= stale_[word] - 1;
        drive(table.output, table.truth >> get(table.inputs) & 1);
      }
    }
    was_reset = false;
    for (const FlipFlop &cell : resettable_) {
      if (values_[cell.reset] == cell.reset_low || values_[cell.output] == cell.reset_value)
        continue;
      drive(cell.output, cell.reset_value);
      was_reset = true;
    }
  }
}

// Reading what the other port is writing is undefined, so it is made to give wrong data.
void Netlist::clock_block_rams(const std::vector<RamPort> &ports) {
  const auto access_of = [this](const RamPort &port) {
    return BlockRam::Access{rams_[port.ram].widths[port.port], unsigned(get(port.address))};
  };
  std::vector<uint64_t> before(ports.size());
  for (size_t i = 0; i < ports.size(); i++) {
    if (values_[ports[i].enable]) before[i] = rams_[ports[i].ram].read(access_of(ports[i]));
  }
  for (const RamPort &port : ports) {
    if (!values_[port.enable] || !values_[port.write]) continue;
    rams_[port.ram].write(access_of(port), get(port.data));
  }
  for (size_t i = 0; i < ports.size(); i++) {
    const RamPort &port = ports[i];
    const BlockRam &ram = rams_[port.ram];
    if (!values_[port.enable] && !values_[port.reset]) continue;
    const uint64_t after = ram.read(access_of(port));
    uint64_t word = before[i] == after ? after : before[i] ^ UINT64_C(0x5A5A5A5A5);
    if (values_[port.reset]) {
      word = 0;
    } else if (values_[port.write]) {
      if (!ram.writes_through[port.port] && !ram.reads_before_writing[port.port]) continue;
      word = ram.writes_through[port.port] ? after : before[i];
    }
    for (size_t bit = 0; bit < port.outputs.size(); bit++) {
      updates_.emplace_back(port.outputs[bit], word >> bit & 1);
    }
  }
}

void Netlist::clock(const Clock &risen) {
  for (const FlipFlop &cell : risen.flip_flops) {
    const bool resets = values_[cell.reset] != cell.reset_low;
    if (!resets && values_[cell.enable] == cell.enable_low) continue;
    const bool next = resets ? cell.reset_value : values_[cell.data];
    if (next != values_[cell.output]) updates_.emplace_back(cell.output, next);
  }
  for (const LutRam &ram : risen.lut_rams) {
    for (size_t bit = 0; values_[ram.enable] && bit < ram.outputs.size(); bit++) {
      const uint32_t table = table_of_[ram.outputs[bit]];
      const uint64_t row = uint64_t{1} << get(ram.address);
      tables_[table].truth = (tables_[table].truth & ~row) | (values_[ram.data[bit]] ? row : 0);
      stale_[table / 64] |= uint64_t{1} << table % 64;
    }
  }
  clock_block_rams(risen.ram_ports);
}

void Netlist::step() {
  settle();
  updates_.clear();
  for (auto &[source, domain] : clocks_) {
    if (values_[source] && !domain.was_high) clock(domain);
    domain.was_high = values_[source];
  }
  for (const auto &[output, value] : updates_) drive(output, value);
  settle();
}
