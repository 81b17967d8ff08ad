// What a live source hears, against what others remember. tests/simulation
// tries the same rules on random histories.

#include <gtest/gtest.h>

#include <algorithm>
#include <chrono>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "src/lsdb/engine_sink.h"
#include "src/service/hub.h"
#include "tests/support/lab.h"
#include "tests/support/recorder.h"

namespace flexls::test {
namespace {

Change Named(Lsp lsp, const std::string& name) {
  return lsp(Isis(137, Text(name)));
}

// Replays all that the hub records, into an engine of its own.
class Replica final : public service::Journal {
 public:
  void Note(Tell event, Tell /*everything*/) override {
    const auto ignore = [](const table::Outcome&, os::Micros) {
      return absl::OkStatus();
    };
    lsdb::EngineSink sink(*engine, log_, ignore);
    EXPECT_TRUE(event(sink, 0).ok());
  }
  void Flush() override {}
  absl::Status status() const override { return absl::OkStatus(); }

  std::unique_ptr<originator::Engine> engine =
      originator::Engine::Create({}).value();

 private:
  Recorder log_;
};

class Precedence : public testing::Test, public Listener {
 protected:
  void Open(const std::string& name, bool is_file = false) {
    ids_[name] = hub_->OpenFeed({name}, is_file, [](const char*) {}).value();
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
  void Close(const std::string& name) { hub_->CloseFeed(ids_[name]); }

  void ExpectTable(const std::vector<Change>& pdus) {
    EXPECT_EQ(table_, Lab(pdus).table());
    Table replayed;
    for (const bgpls::RouteBlock& block : replica_.engine->Blocks()) {
      block.ForEach([&](const Route& route) {
        replayed[ToHex(route.nlri)] = ToHex(route.attribute);
      });
    }
    EXPECT_EQ(replayed, table_);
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
  const Change root = {.kind = Update::Kind::kRoot, .bytes = FromHex(N(1, 6))};
  const Change other_level = Named({.router = 1, .level = 1}, "one");
  Complete("a", {two_, other_level});
  Close("a");
  Complete("b", {root, one_, renumbered_});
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
  for (int i = 0; i <= 120; ++i, now_ += std::chrono::seconds(1)) hub_->Tick();
  ASSERT_TRUE(hub_->complete());
  Send("a", {Named({1}, "older"), two_}, {true, {}, true}, remembered);
  ExpectTable({one_});
  Open("b");
  Send("b", {Removal(one_)});
  ExpectTable({});
}

}  // namespace
}  // namespace flexls::test
