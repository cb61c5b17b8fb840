// The test runner. It writes each test's verdict to the file named by QREACT_TEST_REPORT.
#define CATCH_CONFIG_RUNNER
#include "tests/support/catch.h"

#ifdef QREACT_CATCH_V3
#include <catch2/catch_session.hpp>
#include <catch2/reporters/catch_reporter_event_listener.hpp>
#include <catch2/reporters/catch_reporter_registrars.hpp>
using Listener = Catch::EventListenerBase;
#else
using Listener = Catch::TestEventListenerBase;
#endif

#include <cstdlib>
#include <fstream>

namespace {

bool skipped = false;

struct VerdictListener : Listener {
  using Listener::Listener;

  void testCaseEnded(const Catch::TestCaseStats &stats) override {
    if (const char *path = std::getenv("QREACT_TEST_REPORT")) {
      const bool failed = stats.totals.assertions.failed > 0;
      std::ofstream(path, std::ios::app) << (failed    ? "failed"
                                             : skipped ? "skipped"
                                                       : "passed")
                                         << '\n';
    }
    skipped = false;
  }
};

}  // namespace

CATCH_REGISTER_LISTENER(VerdictListener)

std::string public_data(const std::string &name) {
  const char *folder = std::getenv("QREACT_DATA");
  if (folder && *folder) return std::string(folder) + "/" + name;
  WARN("SKIPPED: QREACT_DATA is not set, and this test needs " << name);
  skipped = true;
  return "";
}

int main(int argc, char **argv) {
  return Catch::Session().run(argc, argv);
}
