// What a live source hears, against what others remember, and how a root
// settles. tests/simulation tries the same rules on random histories.

#include <gtest/gtest.h>

#include <algorithm>
#include <chrono>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "src/service/hub.h"
#include "tests/service/replica.h"
#include "tests/support/lab.h"

namespace flexls::test {
namespace {

Change Named(Lsp lsp, const std::string& name) {
  return lsp(Isis(137, Text(name)));
}

Change Root(uint64_t router) {
  return {.kind = Update::Kind::kRoot, .bytes = FromHex(N(router, 6))};
}

// With TLV 22 (RFC 5305 section 3).
Change Linked(uint64_t router, const std::vector<uint64_t>& neighbors,
              uint32_t sequence = 1) {
  Hex tlvs = Isis(137, Text("r"));
  for (const uint64_t neighbor : neighbors)
    tlvs += Isis(22, N(neighbor, 6) + "00 00000a 00");
  return Lsp{.router = router, .sequence = sequence}(tlvs);
}

class Precedence : public testing::Test, public Listener {
 protected:
  void Open(const std::string& name, bool is_file = false) {
    ids_[name] =
        hub_->OpenFeed({name}, is_file, [](const absl::Status&) {}).value();
  }
  void Send(const std::string& name, const std::vector<Change>& changes,
            Batch batch = {}, const lsdb::BatchNotes& notes = {}) {
    std::vector<Update> updates(changes.size());
    std::ranges::transform(changes, updates.begin(), &Change::update);
    batch.updates = updates;
    ASSERT_TRUE(hub_->Apply(
                        ids_[name], batch, [](const table::Outcome&) {}, notes)
                    .ok());
  }
  void Complete(const std::string& name, const std::vector<Change>& changes,
                bool is_file = false) {
    Open(name, is_file);
    Send(name, changes, {.begin_snapshot = true, .end_snapshot = true});
  }
  void Say(const std::string& name, lsdb::State state) {
    Send(name, {}, {}, {.condition = lsdb::Condition{state}});
  }
  void Wait(int seconds) {
    for (int i = 0; i < seconds; ++i) {
      now_ += std::chrono::seconds(1);
      hub_->Tick();
    }
  }
  void Close(const std::string& name) { hub_->CloseFeed(ids_[name]); }

  void ExpectTable(const std::vector<Change>& pdus) {
    EXPECT_EQ(table_, Lab(pdus).table());
    EXPECT_TRUE(replica_.Matches(*hub_));
  }

  void OnAnnounce(const Route& route) override {
    table_[ToHex(route.nlri)] = ToHex(route.attribute);
    ++changes_;
  }
  void OnWithdraw(Bytes nlri) override {
    EXPECT_EQ(table_.erase(ToHex(nlri)), 1U);
    ++changes_;
  }

  const Change one_ = Named({1}, "one");
  const Change two_ = Named({.router = 2, .sequence = 5}, "two");
  const Change renumbered_ = Named({2}, "renumbered");
  os::Time now_;
  Replica replica_;
  Table table_;
  int changes_ = 0;
  std::map<std::string, service::Hub::FeedId> ids_;
  std::unique_ptr<service::Hub> hub_ =
      service::Hub::Create({.listener = this}, {.journal = &replica_}, &now_)
          .value();
};

TEST_F(Precedence, AStaleCopyNeitherOutbidsNorComesBack) {
  Complete("a", {one_, two_});
  Complete("b", {one_, two_});
  Close("a");
  Send("b", {renumbered_});
  ExpectTable({one_, renumbered_});
  Send("b", {Removal(two_)});
  ExpectTable({one_});
}

TEST_F(Precedence, NorOneThatASyncingSourceHasNotHeardAgain) {
  for (const bool in_snapshot : {false, true}) {
    Complete("a", {one_, two_});
    Complete("b", {one_, two_});
    Open("a");
    Send("a", {one_}, {.begin_snapshot = in_snapshot});
    Send("b", {Removal(two_)});
    ExpectTable({one_});
  }
}

TEST_F(Precedence, AFileNeverShowsAgainstALiveSource) {
  Complete("live", {renumbered_});
  changes_ = 0;
  Complete("file",
           {two_, Lsp{.router = 2, .fragment = 1}(Isis(134, "0a000002"))},
           /*is_file=*/true);
  Close("file");
  EXPECT_EQ(changes_, 0);
  Complete("live", {});
  ExpectTable({});
}

TEST_F(Precedence, WhatALiveSourceCannotKnowAddsUp) {
  const Change other_level = Named({.router = 1, .level = 1}, "one");
  Complete("a", {two_, other_level});
  Close("a");
  Complete("b", {Root(1), one_, renumbered_});
  ExpectTable({one_, two_, other_level});
  // Its old copy of the far side runs out.
  Send("b", {Removal(renumbered_)});
  ExpectTable({one_, two_, other_level});
}

TEST_F(Precedence, AmongLiveSourcesOnlyAPurgeWithdrawsWhatAnotherHas) {
  Complete("a", {one_, two_});
  Complete("b", {one_, two_});
  Send("b",
       {Removal(one_), Lsp{.router = 2, .sequence = 5, .lifetime = 0}("")});
  ExpectTable({one_});
  Close("a");
  Send("b", {Removal(two_)});
  ExpectTable({one_});
}

TEST_F(Precedence, RememberedPutsKeepRoutesAndBringNoneBack) {
  const lsdb::BatchNotes remembered = {.remembered = true};
  Open("a");
  Send("a", {one_}, {}, remembered);  // The server is still starting.
  Wait(121);
  ASSERT_TRUE(hub_->complete());
  Send("a", {Named({1}, "older"), two_}, {true, {}, true}, remembered);
  ExpectTable({one_});
  Open("b");
  Send("b", {Removal(one_)});
  ExpectTable({});
}

TEST_F(Precedence, AResentSnapshotIsOnlyAsRecentAsWhatItRepeats) {
  const Batch snapshot = {.begin_snapshot = true, .end_snapshot = true};
  Open("healthy");
  Open("failed");
  Send("healthy", {renumbered_}, snapshot,
       {.heard_ago = std::chrono::seconds(5)});
  Send("failed", {two_}, snapshot, {.heard_ago = std::chrono::seconds(20)});
  Close("failed");
  ExpectTable({renumbered_});
}

TEST_F(Precedence, AnOldCopyDoesNotReturnWhenAPurgeIsForgotten) {
  Complete("a", {one_, Lsp{.router = 2, .sequence = 5, .lifetime = 0}("")});
  Complete("failed", {one_, two_});
  Close("failed");
  Send("a", {Removal(two_)});
  ExpectTable({one_});
}

// The root 1 lies between 2 and 3, and 4 lies behind 3.
class Settling : public Precedence {
 protected:
  Settling() {
    Complete("a", {Root(1), r1_, r2_, r3_, r4_});
    Wait(1);
  }
  void ComeBack(const std::vector<Change>& pdus) {
    Say("a", lsdb::State::kStale);
    Say("a", lsdb::State::kSyncing);
    Send("a", pdus, {.begin_snapshot = true, .end_snapshot = true});
  }
  lsdb::State state() { return hub_->GetStatus().sources[0].lifecycle.state(); }

  const Change r1_ = Linked(1, {2, 3});
  const Change r2_ = Linked(2, {1});
  const Change r3_ = Linked(3, {1, 4});
  const Change r4_ = Linked(4, {3});
  const Change alone_ = Linked(1, {}, 2);
};

TEST_F(Settling, ANeighborThatDiesBesideAnotherGoesAtOnce) {
  Send("a", {Linked(1, {2}, 2)});
  ExpectTable({Linked(1, {2}), r2_});
}

TEST_F(Settling, ARootThatStaysAloneIsBelievedAfterThreeSeconds) {
  Send("a", {alone_});
  Wait(2);
  ExpectTable({r1_, r2_, r3_, r4_});
  EXPECT_EQ(state(), lsdb::State::kSyncing);
  Wait(1);
  ExpectTable({alone_});
  EXPECT_EQ(state(), lsdb::State::kComplete);
}

TEST_F(Settling, WhatWaitsIsHeldIfTheStreamEndsOrTheSourceSaysStale) {
  Send("a", {alone_});
  Say("a", lsdb::State::kStale);
  Wait(60);
  Close("a");
  Wait(59);
  ExpectTable({r1_, r2_, r3_, r4_});
  Wait(1);
  ExpectTable({});
}

TEST_F(Settling, ASnapshotThatBreaksOffDoesNotCutTheRootOff) {
  Open("a");
  Send("a", {alone_}, {.begin_snapshot = true});
  Close("a");
  ExpectTable({r1_, r2_, r3_, r4_});
}

TEST_F(Settling, NewsOfWhatIsReachedDoesNotWaitForTheOtherLinks) {
  ComeBack({Linked(1, {3}, 2), r3_, r4_});
  ExpectTable({r1_, r2_, r3_, r4_});
  Wait(1);
  Send("a", {Linked(3, {1}, 2)});
  ExpectTable({r1_, r2_, Linked(3, {1})});
  Wait(38);
  EXPECT_EQ(state(), lsdb::State::kSyncing);
  Wait(1);
  ExpectTable({Linked(1, {3}), Linked(3, {1})});
}

TEST_F(Settling, ALatePduFromTheFlapWaitsToo) {
  ComeBack({r1_, r2_, r3_, r4_});
  EXPECT_EQ(state(), lsdb::State::kComplete);
  changes_ = 0;
  Send("a", {alone_});
  Wait(30);
  Send("a", {Linked(1, {2, 3}, 3)});
  EXPECT_EQ(state(), lsdb::State::kComplete);
  EXPECT_EQ(changes_, 0);
}

TEST_F(Settling, AHealthySourceIsBelievedMeanwhile) {
  Complete("b", {Root(3), r1_, r2_, r3_, r4_});
  ComeBack({alone_, r2_, r3_, r4_});
  Send("b", {Linked(3, {1}, 2)});
  ExpectTable({r1_, r2_, Linked(3, {1})});
}

TEST_F(Settling, ACaptureThatHearsOnlyTheFlapTakesNothingAway) {
  Open("capture");
  Say("a", lsdb::State::kStale);
  Send("capture", {Linked(3, {4}, 2)});
  ExpectTable({r1_, r2_, Linked(3, {4}), r4_});
}

TEST_F(Settling, EndOfRibWaitsForTheLinksOfARootThatIsNew) {
  Complete("b", {Root(5), Linked(5, {4}), r4_});
  Wait(20);
  EXPECT_FALSE(hub_->complete());
  Send("b", {Linked(4, {3, 5}, 2)});
  Wait(1);
  EXPECT_TRUE(hub_->complete());
}

}  // namespace
}  // namespace flexls::test
