// Error models from text, and the warnings that the library raises.
#pragma once

#include <string>
#include <vector>

#include "qreact/dem.h"
#include "tests/support/catch.h"

class ErrorModel {
 public:
  explicit ErrorModel(const std::string &text) {
    REQUIRE_OK(qreact_dem_parse(text.data(), text.size(), "test.dem", &dem_));
  }
  ErrorModel(const ErrorModel &) = delete;
  ~ErrorModel() { qreact_dem_free(dem_); }
  operator const qreact_dem *() const { return dem_; }

 private:
  qreact_dem *dem_ = nullptr;
};

// Collects this thread's warnings while it lives.
struct Warnings {
  Warnings() { qreact_set_warning_handler(collect, this); }
  Warnings(const Warnings &) = delete;
  ~Warnings() { qreact_set_warning_handler(nullptr, nullptr); }
  mutable std::vector<std::string> messages;

  static void collect(void *context, const char *message) {
    static_cast<Warnings *>(context)->messages.emplace_back(message);
  }
};
