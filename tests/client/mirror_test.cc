#include "src/client/mirror.h"

#include <gtest/gtest.h>

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "src/lsdb/batch_builder.h"
#include "tests/support/bytes.h"

namespace flexls::test {
namespace {

using lsdb::State;

class Mirror : public testing::Test {
 protected:
  void Apply(const Change& change) {
    const Update update = change.update();
    mirror_.Apply({.updates = {&update, 1}}, now_);
  }
  void Put(uint64_t router) { Apply(Lsp{router}("")); }
  void Purge(uint64_t router) { Apply(Removal(Lsp{router}(""))); }

  // "snapshot +1 -2 complete": the routers put and removed, and the new state.
  // "~3" is remembered, and "!4" a purge.
  std::string Take() {
    const client::Mirror::News news = mirror_.Take(now_);
    std::string text = news.is_snapshot ? "snapshot " : "";
    for (const auto& [key, pdu] : news.remembered.pdus)
      text += (pdu.empty() ? "~-" : "~") + std::to_string(key.router) + " ";
    for (const auto& [key, pdu] : news.heard.pdus) {
      if (news.is_snapshot && pdu.empty()) continue;
      const bool is_purge =
          !pdu.empty() && pdu::VersionOf(Igp::kIsis, pdu).removed();
      text += (pdu.empty() ? "-"
               : is_purge  ? "!"
                           : "+") +
              std::to_string(key.router) + " ";
    }
    if (news.condition.has_value()) text += StateName(news.condition->state);
    return text;
  }

  os::Time now_;
  client::Mirror mirror_{Igp::kIsis};
};

TEST_F(Mirror, ABacklogIsOneEntryForEachPdu) {
  EXPECT_EQ(Take(), "syncing");
  for (int i = 0; i < 3; ++i) {
    Put(1);
    Purge(1);
    Purge(2);
    Put(2);
  }
  EXPECT_EQ(Take(), "-1 +2 ");
  EXPECT_EQ(Take(), "");
}

TEST_F(Mirror, ARemovalIsRepeatedUntilAcknowledged) {
  Put(1);
  Purge(2);
  EXPECT_EQ(Take(), "+1 -2 syncing");
  mirror_.OnNewStream();
  mirror_.OnAcknowledged(false);  // Of nothing yet.
  EXPECT_EQ(Take(), "+1 -2 syncing");
  mirror_.OnAcknowledged(false);
  mirror_.OnNewStream();
  EXPECT_EQ(Take(), "+1 syncing");
}

TEST_F(Mirror, ASnapshotReplacesALongBacklogOfRemovals) {
  Put(1);
  Put(2);
  mirror_.SetCondition({State::kComplete});
  Take();
  for (size_t i = 0; i <= client::Mirror::kRemovalsAlwaysKept; ++i)
    Purge(2 + i);
  const client::Mirror::News news = mirror_.Take(now_);
  EXPECT_TRUE(news.is_snapshot);
  EXPECT_EQ(news.heard.pdus.size(), 1U);
}

TEST_F(Mirror, OnlyACompleteSourceSendsASnapshot) {
  Put(1);
  Purge(2);
  mirror_.SetCondition({State::kComplete});
  EXPECT_EQ(Take(), "snapshot +1 complete");
  Put(3);
  mirror_.SetCondition({State::kComplete});
  EXPECT_EQ(Take(), "+3 ");
  mirror_.OnNewStream();
  EXPECT_EQ(Take(), "snapshot +1 +3 complete");
}

TEST_F(Mirror, AStaleSourceSendsOnlyRemovalsAndLaterEverything) {
  Put(1);
  Put(2);
  Take();
  Purge(2);
  mirror_.SetCondition({State::kStale});
  mirror_.OnNewStream();
  EXPECT_EQ(Take(), "-2 stale");
  mirror_.SetCondition({State::kSyncing});
  EXPECT_EQ(Take(), "~1 -2 syncing");
}

TEST_F(Mirror, AfterAGapItOnlyRemembersWhatItHasNotHeardAgain) {
  Put(1);
  Put(2);
  Put(3);
  Take();
  mirror_.NoteGap();
  Put(2);
  EXPECT_EQ(Take(), "~1 ~3 +2 ");
  mirror_.SetCondition({State::kComplete});
  EXPECT_EQ(Take(), "snapshot ~1 ~3 +2 complete");
  Put(3);
  mirror_.ForgetRemembered();
  mirror_.OnNewStream();
  EXPECT_EQ(Take(), "snapshot +2 +3 syncing");
  Put(1);
  mirror_.SetCondition({State::kComplete});
  EXPECT_EQ(Take(), "snapshot +1 +2 +3 complete");
}

TEST_F(Mirror, WhatWasHeardJustBeforeAGapIsStillTold) {
  Take();
  Put(1);
  mirror_.NoteGap();
  EXPECT_EQ(Take(), "+1 ");
  EXPECT_EQ(Take(), "~1 ");
}

TEST_F(Mirror, APurgeStandsForAMinuteUnlessThePduHadRunOut) {
  Put(1);
  Apply(Lsp{.router = 2, .lifetime = 100}(""));
  Take();
  now_ += std::chrono::seconds(100);
  for (const uint64_t router : {1U, 2U, 3U})
    Apply(Lsp{.router = router, .lifetime = 0}(""));
  EXPECT_EQ(Take(), "~-2 !1 !3 ");  // To run out is no news.
  now_ += std::chrono::seconds(59);
  EXPECT_EQ(Take(), "");
  now_ += std::chrono::seconds(1);
  EXPECT_EQ(Take(), "~-1 ~-3 ");
}

TEST_F(Mirror, AnOpenSnapshotWaitsUnlessTheServerHoldsNothing) {
  mirror_.Apply({.begin_snapshot = true}, now_);
  Put(1);
  EXPECT_EQ(Take(), "syncing");
  mirror_.OnAcknowledged(true);
  EXPECT_EQ(Take(), "+1 ");
  mirror_.OnAcknowledged(false);
  Put(2);
  EXPECT_EQ(Take(), "+2 ");

  mirror_.Apply({.begin_snapshot = true}, now_);
  Put(3);
  Purge(1);
  mirror_.OnAcknowledged(false);
  EXPECT_EQ(Take(), "");
  mirror_.AbandonSnapshot();
  EXPECT_EQ(Take(), "-1 +3 ");
  mirror_.Apply({.end_snapshot = true}, now_);
  EXPECT_EQ(Take(), "snapshot +3 syncing");
  mirror_.SetCondition({State::kComplete});
  EXPECT_EQ(Take(), "snapshot +3 complete");
}

TEST_F(Mirror, WhatItRepeatsSaysHowOldItIs) {
  Put(1);
  now_ += std::chrono::seconds(7);
  mirror_.OnNewStream();
  EXPECT_EQ(mirror_.Take(now_).heard_ago, std::chrono::seconds(7));
}

TEST_F(Mirror, AnEarlierRootStaysUntilTheSourceShowsThatItHasNone) {
  EXPECT_FALSE(mirror_.Take(now_).names_root);
  Put(1);
  EXPECT_TRUE(mirror_.Take(now_).names_root);
  mirror_.Apply({.begin_snapshot = true}, now_);
  EXPECT_FALSE(mirror_.Take(now_).names_root);
  Apply({.kind = Update::Kind::kRoot});
  EXPECT_TRUE(mirror_.Take(now_).names_root);
}

TEST(Batches, ChangesAreCutOnlyBetweenRouters) {
  pdu::Contents changes;
  for (uint32_t i = 0; i < 300; ++i)
    changes.Exchange({i / 100, 2, 0, i % 100}, pdu::StoredPdu(1400));
  std::vector<size_t> sizes;
  const auto send = [&](const Batch& batch) {
    sizes.push_back(batch.updates.size());
    return absl::OkStatus();
  };
  ASSERT_TRUE(
      SendInBatches(Igp::kIsis, changes, lsdb::Batching::kChanges, send).ok());
  EXPECT_EQ(sizes, std::vector<size_t>(3, 100));
}

}  // namespace

}  // namespace flexls::test
