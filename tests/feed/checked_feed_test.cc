#include "src/feed/checked_feed.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <poll.h>

#include <optional>
#include <string>
#include <vector>

#include "src/os/log_queue.h"
#include "tests/support/bytes.h"
#include "tests/support/live_recorder.h"

namespace flexls::test {
namespace {

using lsdb::State;
using testing::HasSubstr;
using testing::MatchesRegex;

class CheckedFeed : public testing::Test {
 protected:
  absl::Status Apply(const std::vector<Change>& changes) {
    std::vector<Update> updates;
    updates.reserve(changes.size());
    for (const Change& change : changes) updates.push_back(change.update());
    return feed_.Apply(updates);
  }

  std::string Messages() {
    std::string text;
    while (const auto entry = log_.Take())
      text += os::LogQueue::TextOf(*entry) + "\n";
    return text;
  }

  static Change Root(const Hex& id) {
    return {.kind = Update::Kind::kRoot, .bytes = FromHex(id)};
  }

  LiveRecorder sink_;
  os::LogQueue log_;
  feed::CheckedFeed feed_{
      {}, {.max_source_pdus = 3, .max_source_bytes = 200}, sink_, log_};
};

TEST_F(CheckedFeed, OnlyEnteringSyncingStartsAfresh) {
  const Change lsp = Lsp{}("");
  ASSERT_TRUE(Apply({lsp}).ok());
  ASSERT_TRUE(feed_.Say(State::kSyncing, "half way").ok());
  EXPECT_EQ(sink_.condition().reason, "half way");
  ASSERT_TRUE(feed_.Say(State::kComplete, "").ok());
  ASSERT_TRUE(feed_.Say(State::kComplete, "").ok());
  ASSERT_TRUE(Apply({Removal(lsp)}).ok());
  ASSERT_TRUE(feed_.Say(State::kSyncing, "").ok());
  EXPECT_EQ(sink_.Take(), "begin " + Recorder::Line(lsp) + "end " +
                              Recorder::Line(Removal(lsp)) + "begin ");
}

TEST_F(CheckedFeed, AStaleSourceCanOnlySync) {
  ASSERT_TRUE(feed_.Say(State::kStale, "down").ok());
  EXPECT_TRUE(absl::IsInvalidArgument(Apply({Lsp{}("")})));
  EXPECT_TRUE(absl::IsInvalidArgument(feed_.Say(State::kComplete, "")));
  EXPECT_EQ(sink_.condition().reason, "down");
  ASSERT_TRUE(feed_.Say(State::kSyncing, "").ok());
  EXPECT_EQ(sink_.Take(), "begin begin ");
}

TEST_F(CheckedFeed, ARefusedBatchMakesItStale) {
  const Change mark = {.kind = Update::Kind::kUnreachable,
                       .bytes = FromHex(N(1, 6))};
  const Change large = Lsp{}(Isis(137, Repeat("61", 200)));
  for (const std::vector<Change>& batch : std::vector<std::vector<Change>>{
           {Lsp{}(""), mark},
           {large},
           {Lsp{1}(""), Lsp{2}(""), Lsp{3}(""), Removal(Lsp{4}(""))}}) {
    ASSERT_TRUE(feed_.Say(State::kSyncing, "").ok());
    EXPECT_FALSE(Apply(batch).ok());
    EXPECT_EQ(sink_.Take(), "begin ");
    EXPECT_EQ(sink_.State(), "stale");
  }
}

TEST_F(CheckedFeed, WhatHasGoneDoesNotCountAgainstACompleteSource) {
  ASSERT_TRUE(feed_.Say(State::kComplete, "").ok());
  for (uint64_t router = 1; router < 20; ++router) {
    const Change lsp = Lsp{router}("");
    const Change purge = Lsp{.router = router, .lifetime = 0}("");
    ASSERT_TRUE(Apply({lsp, lsp, router % 2 == 0 ? purge : Removal(lsp)}).ok());
  }
}

TEST_F(CheckedFeed, AnUnusableUpdateIsSkippedWithAMessage) {
  const Change good = Lsp{}(Isis(137, "61"));
  Change corrupt = good;
  corrupt.bytes.back() ^= 1;
  Change no_level = Removal(good);
  no_level.scope.reset();
  ASSERT_TRUE(Apply({good, corrupt, no_level, Root("01")}).ok());
  EXPECT_EQ(sink_.Take(), "begin " + Recorder::Line(good));
  EXPECT_THAT(Messages(),
              MatchesRegex("bad-checksum: .*wrong-scope: .*bad-length: .*"));
}

TEST_F(CheckedFeed, BytesBeyondThePduAreReportedUnlessTheyArePadding) {
  const Change lsp = Lsp{}("");
  Change longer = lsp;
  longer.bytes.push_back(0);
  ASSERT_TRUE(Apply({longer}).ok());
  EXPECT_EQ(Messages(), "");
  longer.bytes.push_back(1);
  ASSERT_TRUE(Apply({longer}).ok());
  EXPECT_THAT(Messages(), HasSubstr("length 27 in a PDU of 29 bytes"));
  EXPECT_EQ(sink_.Take(), "begin " + Recorder::Line(lsp) + Recorder::Line(lsp));
}

TEST_F(CheckedFeed, ARootIsPassedOnAndReportedOnceIfItMatchesNothing) {
  ASSERT_TRUE(Apply({Root(N(2, 6)), Lsp{1}("")}).ok());
  EXPECT_EQ(sink_.root(), N(2, 6));
  EXPECT_EQ(Messages(), "");
  ASSERT_TRUE(feed_.Say(State::kComplete, "").ok());
  EXPECT_THAT(Messages(), HasSubstr("0000.0000.0002 matches no router"));
  ASSERT_TRUE(Apply({Lsp{3}("")}).ok());
  ASSERT_TRUE(Apply({Root(N(1, 6))}).ok());
  ASSERT_TRUE(Apply({Root("")}).ok());
  EXPECT_EQ(sink_.root(), "");
  EXPECT_EQ(Messages(), "");
}

TEST_F(CheckedFeed, UnreadMessagesAreBoundedAndANoisyRouterHidesNoOther) {
  pollfd watched = {.fd = log_.waiting().descriptor(), .events = POLLIN};
  std::string kept;
  for (size_t i = 0; i < os::LogQueue::kRoom + 7; ++i) {
    log_.Report({});
    if (i >= 7) kept += ToString(Diagnostic()) + "\n";
  }
  log_.Warn("no connection");
  EXPECT_EQ(poll(&watched, 1, 0), 1);
  EXPECT_EQ(Messages(), kept + "no connection\n7 messages were dropped\n");
  EXPECT_EQ(poll(&watched, 1, 0), 0);
}

}  // namespace
}  // namespace flexls::test
