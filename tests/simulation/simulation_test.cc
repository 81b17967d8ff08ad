// tools/simulate runs more histories, or other ones.

#include <gtest/gtest.h>

#include <algorithm>
#include <climits>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <iomanip>
#include <iostream>
#include <map>
#include <sstream>
#include <string>
#include <utility>

#include "absl/strings/str_cat.h"
#include "tests/simulation/history.h"

namespace flexls::simulation {
namespace {

#ifdef __SANITIZE_ADDRESS__
constexpr const char* kSeeds = "0-100";
#else
constexpr const char* kSeeds = "0-3000";
#endif

struct Failures {
  std::string seeds;
  std::pair<Seconds, uint32_t> shortest = {INT_MAX, 0};  // And its seed.
};

void Print(const Tally& tally) {
  constexpr int kWidth = 12;
  std::cout << "The truth was checked in "
            << 100 * tally.seconds_with_truth_checked / tally.seconds
            << "% of the seconds.\nChecks of each promise:\n";
  for (size_t i = 0; i < kPromises.size(); ++i)
    std::cout << std::setw(kWidth) << tally.checks[i] << "  " << kPromises[i]
              << "\n";
  std::cout << "Checks that failed, by their excuse:\n";
  for (size_t i = 0; i < kExcuses.size(); ++i)
    std::cout << std::setw(kWidth) << tally.excuses[i] << "  " << kExcuses[i]
              << "\n";
}

TEST(Simulation, EveryHistoryKeepsThePromises) {
  // NOLINTNEXTLINE(concurrency-mt-unsafe): there is one thread.
  const char* given = std::getenv("FLEXLS_SEEDS");
  std::istringstream seeds(given != nullptr ? given : kSeeds);
  uint32_t first = 0;
  uint32_t end = 0;
  char dash = 0;
  ASSERT_TRUE(seeds >> first >> dash >> end && first < end);

  Tally tally;
  uint32_t broken = 0;
  std::map<std::string, Failures> by_promise;
  for (uint32_t seed = first; seed < end; ++seed) {
    const auto [promise, length] = RunHistory(seed, tally);
    if (promise.empty()) continue;
    ++broken;
    Failures& failures = by_promise[promise];
    absl::StrAppend(&failures.seeds, " ", seed);
    failures.shortest = std::min(failures.shortest, {length, seed});
  }
  for (const auto& [promise, failures] : by_promise) {
    const uint32_t seed = failures.shortest.second;
    ADD_FAILURE() << "Seed " << seed << ":\n"
                  << TellHistory(seed) << "\nSeeds that break \"" << promise
                  << "\":" << failures.seeds;
  }
  std::cout << broken << " of " << end - first
            << " histories break a promise.\n";
  Print(tally);
  for (size_t i = 0; i < kPromises.size(); ++i)
    EXPECT_GE(tally.checks[i], (end - first) / 10) << kPromises[i];
}

}  // namespace
}  // namespace flexls::simulation
