// Gives the board's synthesized netlist the inputs of its RTL, and requires the same outputs.
#pragma once

#include <stdexcept>

#include "Vbench_top.h"
#include "sim/board/netlist.h"

class Lockstep {
 public:
  uint64_t comparisons = 0;

  explicit Lockstep(const std::string &path) : netlist_(path) {}

  // Call it after each evaluation of the RTL. The two may power up differently.
  void follow(const Vbench_top &top) {
    netlist_.set(inputs_, top.inputs_o);
    netlist_.set(bus_in_, top.usb_data_i);
    netlist_.step();
    if (!top.button_n_i) return;
    comparisons++;
    const bool driven = netlist_.get(bus_off_) != 0xFF;
    if (netlist_.get(outputs_) != top.outputs_o || driven != top.usb_driven_o ||
        (driven && netlist_.get(bus_out_) != top.usb_data_o)) {
      throw std::runtime_error("the netlist and the RTL differ at the pins, after " +
                               std::to_string(comparisons) + " clock edges");
    }
  }

 private:
  // The most significant first, as in bench_top.
  std::vector<Netlist::Net> join(
      const std::vector<std::pair<const char *, unsigned>> &ports) const {
    std::vector<Netlist::Net> nets;
    for (const auto &[name, width] : ports) {
      const std::vector<Netlist::Net> lower = netlist_.port(name, width);
      nets.insert(nets.begin(), lower.begin(), lower.end());
    }
    return nets;
  }

  Netlist netlist_;
  const std::vector<Netlist::Net> inputs_ = join({{"clk_12mhz_i", 1},
                                                  {"button_n_i", 1},
                                                  {"usb_clk_i", 1},
                                                  {"usb_rxf_n_i", 1},
                                                  {"usb_txe_n_i", 1},
                                                  {"packet_clk_i", 1},
                                                  {"packet_frame_i", 1},
                                                  {"packet_data_i", 16}});
  const std::vector<Netlist::Net> outputs_ = join({{"led_n_o", 4},
                                                   {"usb_oe_n_o", 1},
                                                   {"usb_rd_n_o", 1},
                                                   {"usb_wr_n_o", 1},
                                                   {"usb_siwu_n_o", 1},
                                                   {"armed_o", 1},
                                                   {"fault_o", 1},
                                                   {"command_clk_o", 1},
                                                   {"command_frame_o", 1},
                                                   {"command_data_o", 8}});
  const std::vector<Netlist::Net> bus_in_ = netlist_.port("usb_data_io", 8, ":in");
  const std::vector<Netlist::Net> bus_out_ = netlist_.port("usb_data_io", 8, ":out");
  const std::vector<Netlist::Net> bus_off_ = netlist_.port("usb_data_io", 8, ":off");
};
