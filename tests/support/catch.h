// Catch2 v2 or v3, whichever is installed.
#pragma once

#if __has_include(<catch2/catch_test_macros.hpp>)
#define QREACT_CATCH_V3 1
#include <catch2/catch_approx.hpp>
#include <catch2/catch_test_macros.hpp>
#include <catch2/generators/catch_generators.hpp>
#include <catch2/generators/catch_generators_range.hpp>
using Catch::Approx;
#else
#include <catch2/catch.hpp>
#endif

#include <string>

#include "qreact/status.h"

#define REQUIRE_OK(call)                  \
  do {                                    \
    const qreact_status status_ = (call); \
    INFO(qreact_last_error());            \
    REQUIRE(status_ == QREACT_OK);        \
  } while (false)

// Checks the status of a failing call, and that its message names the cause.
#define REQUIRE_FAILS(call, status, text)                                      \
  do {                                                                         \
    const qreact_status status_ = (call);                                      \
    INFO(qreact_last_error());                                                 \
    REQUIRE(status_ == (status));                                              \
    REQUIRE(std::string(qreact_last_error()).find(text) != std::string::npos); \
  } while (false)

// The path of a file under QREACT_DATA. Without that variable it is empty, and the running test
// is reported as skipped: return at once.
std::string public_data(const std::string &name);
