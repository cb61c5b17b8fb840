// A VCD file that a Verilated model is traced into.
#pragma once

#include <cerrno>
#include <cstdio>

#include "verilated_vcd_c.h"

// Verilator's own file aborts the program when a write fails; this one keeps the error.
class Waveform : private VerilatedVcdFile {
 public:
  template <typename Model>
  Waveform(Model &model, const char *path) {
    model.contextp()->traceEverOn(true);
    model.trace(&vcd_, kAllLevels);
    vcd_.set_time_resolution("1ps");
    vcd_.open(path);
  }
  Waveform(const Waveform &) = delete;
  Waveform &operator=(const Waveform &) = delete;
  ~Waveform() override { vcd_.close(); }

  void sample(uint64_t picoseconds) { vcd_.dump(picoseconds); }

  // Returns errno for the first failure, or 0.
  int flush() {
    if (error_ == 0) vcd_.flush();
    if (error_ == 0 && std::fflush(file_) != 0) error_ = errno;
    return error_;
  }

 private:
  static constexpr int kAllLevels = 99;

  bool open(const std::string &path) override {
    file_ = std::fopen(path.c_str(), "w");
    if (!file_) error_ = errno;
    return file_;
  }
  void close() override { std::fclose(file_); }
  ssize_t write(const char *bytes, ssize_t size) override {
    if (error_ == 0 && std::fwrite(bytes, 1, size, file_) != size_t(size)) error_ = errno;
    return size;
  }

  std::FILE *file_ = nullptr;
  int error_ = 0;
  VerilatedVcdC vcd_{this};
};
