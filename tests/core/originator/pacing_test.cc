// A host that takes changes at its own pace.

#include <gtest/gtest.h>

#include <cstddef>
#include <cstdint>
#include <vector>

#include "flexls/originator.h"
#include "tests/support/extremes.h"
#include "tests/support/lab.h"
#include "tests/support/random_network.h"

namespace flexls::test {
namespace {

// Beside it runs a Lab, which takes every change at once. Each change that the
// host hears must bring that route to what the Lab has at that moment, so none
// can be out of date or come twice.
class PacedHost final : public Listener {
 public:
  PacedHost() { originator_.HoldChanges(); }

  void Apply(const std::vector<Change>& changes, bool is_snapshot = false) {
    const Source source = {.igp = changes.front().igp};
    ASSERT_TRUE(lab_.Send(source, changes, is_snapshot, is_snapshot).ok());
    std::vector<Update> updates;
    updates.reserve(changes.size());
    for (const Change& change : changes) updates.push_back(change.update());
    heard_ = diagnostics_ = 0;
    ASSERT_TRUE(
        originator_.Apply(source, {is_snapshot, updates, is_snapshot}, *this)
            .ok());
    EXPECT_EQ(heard_, 0U);
    EXPECT_EQ(diagnostics_, lab_.diagnostics().size());
  }

  // Returns how many changes came.
  size_t Take(size_t max_routes) {
    heard_ = 0;
    const bool more = originator_.TakeChanges(max_routes, *this);
    EXPECT_EQ(more, table_ != lab_.table());
    EXPECT_TRUE(more ? heard_ == max_routes : heard_ <= max_routes);
    return heard_;
  }

  const Table& table() const { return table_; }

  void OnAnnounce(const Route& route) override {
    ++heard_;
    const Hex nlri = ToHex(route.nlri);
    const auto [known, is_new] = table_.try_emplace(nlri, kAbsent);
    EXPECT_NE(known->second, ToHex(route.attribute));
    known->second = ToHex(route.attribute);
    EXPECT_EQ(known->second, lab_[nlri]);
  }
  void OnWithdraw(Bytes nlri) override {
    ++heard_;
    EXPECT_EQ(table_.erase(ToHex(nlri)), 1U);
    EXPECT_EQ(lab_[ToHex(nlri)], kAbsent);
  }
  void OnDiagnostic(const Diagnostic& /*diagnostic*/) override {
    ++diagnostics_;
  }

 private:
  Originator originator_ = Originator::Create({}).value();
  Lab lab_;
  Table table_;
  size_t heard_ = 0;
  size_t diagnostics_ = 0;
};

// A node and three prefixes.
Change WithMetric(uint64_t router, uint32_t metric) {
  Hex prefixes;
  for (const char* prefix : {"08 0a", "08 0b", "08 0c"})
    prefixes += N(metric, 4) + H(prefix);
  return Lsp{router}(Isis(135, prefixes));
}

TEST(Pacing, ARouteThatChangesTwiceComesOnceAndOneThatReturnsNever) {
  PacedHost host;
  host.Apply({WithMetric(1, 1)});
  host.Apply({WithMetric(1, 2)});
  EXPECT_EQ(host.Take(0), 0U);
  EXPECT_EQ(host.Take(100), 4U);
  host.Apply({WithMetric(1, 3), WithMetric(2, 1)});
  host.Apply({WithMetric(1, 2), Removal(WithMetric(2, 1))});
  EXPECT_EQ(host.Take(100), 0U);
  // The same in the middle of a router.
  host.Apply({WithMetric(1, 3)});
  EXPECT_EQ(host.Take(1), 1U);
  host.Apply({WithMetric(1, 2)});
  EXPECT_EQ(host.Take(100), 1U);
}

TEST(Pacing, ARouterThatKeepsChangingLetsOthersPass) {
  PacedHost host;
  host.Apply({WithMetric(1, 1)});
  host.Apply({WithMetric(2, 1)});
  for (uint32_t metric = 2; metric < 10; ++metric) {
    host.Take(1);
    host.Apply({WithMetric(1, metric)});
  }
  EXPECT_TRUE(host.table().contains(IsisNode(2).Nlri()));
}

TEST(Pacing, ALargeRouterComesInPortions) {
  PacedHost host;
  for (const uint32_t metric : {1U, 2U, 1U}) {
    host.Apply(Externals(200, metric));
    EXPECT_EQ(host.Take(70), 70U);
  }
  host.Take(SIZE_MAX);
  EXPECT_GE(host.table().size(), 200U);
}

TEST(Pacing, AnyInterleavingKeepsThePromises) {
  for (uint32_t seed = 0; seed < 30; ++seed) {
    SCOPED_TRACE(seed);
    RandomNetwork network(static_cast<Igp>(1 + seed % 3), seed);
    PacedHost host;
    for (int step = 0; step < 30; ++step) {
      const std::vector<Change> pdus =
          network.Router(1 + network.Below(RandomNetwork::kRouters));
      if (!pdus.empty()) host.Apply(pdus, network.Below(8) == 0);
      host.Take(network.Below(6));
    }
    host.Take(SIZE_MAX);
  }
}

}  // namespace
}  // namespace flexls::test
