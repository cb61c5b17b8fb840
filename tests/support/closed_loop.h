// Programs from text, and the RTL in a loop with the simulated processor.
#pragma once

#include <string>
#include <vector>

#include "tests/support/catch.h"

extern "C" {
#include "driver/events.h"
#include "host/noise/memory_noise.h"
#include "host/program/program.h"
#include "sim/processor/processor.h"
#include "sim/simulator.h"
}

class Program {
 public:
  explicit Program(const std::string &text, qreact_gadget gadget = QREACT_GADGET_STALE) {
    REQUIRE_OK(qreact_program_parse(text.data(), text.size(), "test.qr", gadget, &program_));
  }
  Program(const Program &) = delete;
  ~Program() { qreact_program_free(program_); }
  operator const qreact_program *() const { return program_; }

  std::vector<uint32_t> words() const {
    std::vector<uint32_t> words;
    const qr_code_sink sink = {[](void *context, uint32_t word) {
                                 static_cast<std::vector<uint32_t> *>(context)->push_back(word);
                                 return QREACT_OK;
                               },
                               [](void *, const qreact_step *) { return QREACT_OK; }, &words};
    REQUIRE_OK(qr_program_emit(program_, &sink));
    return words;
  }

 private:
  qreact_program *program_ = nullptr;
};

// With no result bits unless it sets some, so that the qubits are left unmeasured.
inline std::string program_text(unsigned qubits, const std::string &body, unsigned bits = 0) {
  return "qreact 1\nqubits " + std::to_string(qubits) + "\nbits " + std::to_string(bits) + "\n" +
         body;
}

class ClosedLoop {
 public:
  qr_processor_options options{};
  qr_noise noise{};

  // Of the latest run; all but `events` are its last shot's.
  std::vector<qr_event> events;
  std::vector<uint8_t> bits;
  qreact_shot shot{};

  explicit ClosedLoop(unsigned distance = 3, double probability = 0) {
    options.y_stock = 2;
    REQUIRE_OK(qreact_device_open_sim(&device_));
    REQUIRE_OK(qr_memory_noise_create(distance, probability, 1, &memory_));
    REQUIRE_OK(qr_memory_noise_load(memory_, device_, &noise));
    qr_device_tap(device_, {nullptr, keep_event, this});
  }
  ClosedLoop(const ClosedLoop &) = delete;
  ~ClosedLoop() {
    qr_processor_free(processor_);
    qreact_device_close(device_);
    qr_memory_noise_free(memory_);
  }

  qreact_device *device() const { return device_; }
  const qr_state &state() const { return *qr_processor_state(processor_); }

  // Change `noise` only before the first run.
  qreact_status try_run(const qreact_program *program, uint64_t shots = 1) {
    if (!processor_) REQUIRE_OK(qr_processor_create(device_, &noise, &options, &processor_));
    events.clear();
    bits.resize(qreact_program_bits(program));
    const qreact_run_handlers handlers = {load_step, keep_shot, nullptr, this};
    return qr_processor_explain(processor_, qreact_program_run(program, device_, shots, &handlers));
  }

  void run(const qreact_program *program, uint64_t shots = 1) {
    REQUIRE_OK(try_run(program, shots));
  }

 private:
  static qreact_status keep_event(void *loop, const qr_event *event) {
    static_cast<ClosedLoop *>(loop)->events.push_back(*event);
    return QREACT_OK;
  }

  static qreact_status load_step(void *loop, const qreact_step *step) {
    qr_processor_load(static_cast<ClosedLoop *>(loop)->processor_, step);
    return QREACT_OK;
  }

  static qreact_status keep_shot(void *context, const qreact_shot *ended) {
    auto *loop = static_cast<ClosedLoop *>(context);
    loop->shot = *ended;
    loop->bits.assign(ended->bits, ended->bits + loop->bits.size());
    return ended->disagreements ? QREACT_ERROR_MISMATCH : QREACT_OK;
  }

  qreact_device *device_ = nullptr;
  qr_memory_noise *memory_ = nullptr;
  qr_processor *processor_ = nullptr;
};
