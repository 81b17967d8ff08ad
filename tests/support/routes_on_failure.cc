// When a check fails, prints the routes of the latest Lab as
// `flexls show` does. A test needs only to be linked with this.

#include <gtest/gtest.h>

#include <deque>
#include <iostream>
#include <vector>

#include "src/analysis/display/printer.h"
#include "tests/support/lab.h"

namespace flexls::test {
namespace {

class RoutesOnFailure final : public testing::EmptyTestEventListener {
  void OnTestStart(const testing::TestInfo& /*test*/) override {
    LatestTable() = nullptr;
    failures_ = 0;
  }

  void OnTestPartResult(const testing::TestPartResult& result) override {
    constexpr int kMaxTables = 3;
    constexpr size_t kMaxRoutes = 40;
    if (!result.failed() || LatestTable() == nullptr) return;
    if (++failures_ > kMaxTables) return;
    std::deque<std::vector<uint8_t>> bytes;
    std::vector<Route> routes;
    for (const auto& [nlri, attribute] : *LatestTable()) {
      if (routes.size() == kMaxRoutes) break;
      routes.push_back({bytes.emplace_back(FromHex(nlri)),
                        bytes.emplace_back(FromHex(attribute))});
    }
    std::cout << routes.size() << " of the latest Lab's "
              << LatestTable()->size() << " route(s):\n";
    display::MakeTextPrinter([](absl::string_view text) {
      std::cout << text;
    })->Table(routes);
  }

  int failures_ = 0;
};

const bool kIsListening = [] {
  testing::UnitTest::GetInstance()->listeners().Append(new RoutesOnFailure);
  return true;
}();

}  // namespace

}  // namespace flexls::test
