// To run more or other histories: --test_env=FLEXLS_SEEDS=2000-90000

#include <gtest/gtest.h>

#include <cstdint>
#include <cstdlib>
#include <sstream>
#include <string>

#include "tests/simulation/history.h"

namespace flexls::simulation {
namespace {

TEST(Simulation, EveryHistoryKeepsThePromises) {
  // NOLINTNEXTLINE(concurrency-mt-unsafe): there is one thread.
  const char* given = std::getenv("FLEXLS_SEEDS");
  std::istringstream seeds(given != nullptr ? given : "0-2000");
  uint32_t first = 0;
  uint32_t end = 0;
  char dash = 0;
  ASSERT_TRUE(seeds >> first >> dash >> end);

  Coverage coverage;
  uint32_t failures = 0;
  std::string shortest;
  for (uint32_t seed = first; seed < end; ++seed) {
    const std::string failure = RunHistory(seed, coverage);
    if (!failure.empty() &&
        (++failures == 1 || failure.size() < shortest.size()))
      shortest = "seed " + std::to_string(seed) + "\n" + failure;
  }
  EXPECT_EQ(failures, 0U) << shortest;
  for (const char* subject :
       {"true routes", "unreachable routes", "withdrawals", "routes that went",
        "feeders that kept running"}) {
    EXPECT_GT(coverage[subject], (end - first) / 10) << subject;
  }
}

}  // namespace
}  // namespace flexls::simulation
