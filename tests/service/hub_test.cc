// The service's shared state under real threads. It has no gRPC in it, so
// ThreadSanitizer sees all of it.

#include "src/service/hub.h"

#include <gtest/gtest.h>

#include <atomic>
#include <future>

#include "tests/support/lab.h"
#include "tests/support/random_network.h"

namespace flexls::test {
namespace {

using service::Hub;

absl::Status Send(Hub& hub, Hub::FeedId feed,
                  const std::vector<Change>& changes, bool begin = true,
                  bool end = true) {
  std::vector<Update> updates(changes.size());
  std::ranges::transform(changes, updates.begin(), &Change::update);
  return hub.Apply(feed, {begin, updates, end}, [](const table::Outcome&) {});
}

// Returns how many changes there were.
size_t Drain(bgpls::RouteQueue& queue, Table& table) {
  size_t count = 0;
  for (auto portion = queue.Take(500); !portion.empty();
       portion = queue.Take(500)) {
    for (const auto& [route, withdrawn] : portion.Changes()) {
      ++count;
      if (withdrawn) {
        EXPECT_EQ(table.erase(ToHex(route.nlri)), 1U);
      } else {
        table[ToHex(route.nlri)] = ToHex(route.attribute);
      }
    }
  }
  return count;
}

TEST(Hub, ReadersOfEverySpeedEndWithTheRightTable) {
  const auto hub =
      Hub::Create({.hold_time = std::chrono::milliseconds(1)}).value();
  const auto stalled = hub->Subscribe([] {});
  std::atomic<bool> done = false;
  const auto read = [&] {
    Table table;
    const auto queue = hub->Subscribe([] {});
    for (int round = 0; !done; ++round) {
      Drain(*queue, table);
      if (round % 50 == 0) hub->Resend(*queue);
      EXPECT_LE(hub->GetStatus().sources.size(), 4U);
      std::this_thread::yield();
    }
    Drain(*queue, table);
    return table;
  };
  const auto feed = [&](Igp igp) {
    RandomNetwork network(igp, 1);
    std::vector<Change> pdus;
    for (int round = 0; round < 100; ++round) {
      const Hub::FeedId id =
          hub->OpenFeed({"kept", igp}, true, [](const absl::Status&) {})
              .value();
      pdus = network.Router(1 + network.Below(4));
      EXPECT_TRUE(Send(*hub, id, pdus).ok());
      hub->CloseFeed(id);
      if (igp == Igp::kIsis)
        hub->CloseFeed(
            hub->OpenFeed({"brief"}, false, [](const absl::Status&) {})
                .value());
    }
    return Lab(pdus).table();
  };
  std::array readers = {std::async(std::launch::async, read),
                        std::async(std::launch::async, read)};
  std::array feeds = {std::async(std::launch::async, feed, Igp::kIsis),
                      std::async(std::launch::async, feed, Igp::kOspfv2),
                      std::async(std::launch::async, feed, Igp::kOspfv3)};
  Table expected;
  for (auto& result : feeds) expected.merge(result.get());
  done = true;
  for (auto& reader : readers) EXPECT_EQ(reader.get(), expected);
  EXPECT_LE(stalled->pending_blocks(), expected.size());
  Table late;
  EXPECT_EQ(Drain(*stalled, late), expected.size());
  EXPECT_EQ(late, expected);
}

TEST(Hub, AReconnectReplacesTheOldStreamWithoutChurn) {
  const auto hub = Hub::Create({}).value();
  bool cancelled = false;
  const Hub::FeedId old =
      hub->OpenFeed({}, false, [&](const absl::Status&) { cancelled = true; })
          .value();
  ASSERT_TRUE(Send(*hub, old, {Lsp{1}(""), Lsp{2}("")}).ok());
  const auto queue = hub->Subscribe([] {});
  Table table;
  Drain(*queue, table);
  ASSERT_TRUE(
      Send(*hub, old, {Lsp{1}("")}, true, false).ok());  // Cut off halfway.
  const Hub::FeedId fresh =
      hub->OpenFeed({}, false, [](const absl::Status&) {}).value();
  EXPECT_TRUE(cancelled && absl::IsCancelled(Send(*hub, old, {})));
  hub->CloseFeed(old);
  EXPECT_EQ(Drain(*queue, table), 0U);
  ASSERT_TRUE(
      Send(*hub, fresh, {Lsp{.router = 1, .sequence = 9}(""), Lsp{2}("")})
          .ok());
  EXPECT_EQ(Drain(*queue, table), 0U);
  EXPECT_TRUE(hub->GetStatus().sources.at(0).lifecycle.connected());
  hub->CloseFeed(fresh);
}

TEST(Hub, RoutesAreWithdrawnAfterTheHoldTimeUnlessKept) {
  const auto hub = Hub::Create({.hold_time = std::chrono::milliseconds(20),
                                .startup_wait = {}})
                       .value();
  const Hub::FeedId kept =
      hub->OpenFeed({"kept"}, true, [](const absl::Status&) {}).value();
  const Hub::FeedId held =
      hub->OpenFeed({"held"}, false, [](const absl::Status&) {}).value();
  ASSERT_TRUE(Send(*hub, kept, {Lsp{1}("")}).ok() &&
              Send(*hub, held, {Lsp{1}(""), Lsp{2}("")}).ok());
  std::promise<void> changed;
  const auto queue = hub->Subscribe([&] { changed.set_value(); });
  hub->CloseFeed(kept);
  hub->CloseFeed(held);
  changed.get_future().wait();
  Table table;
  Drain(*queue, table);
  EXPECT_EQ(table, Lab({Lsp{1}("")}).table());
}

}  // namespace

}  // namespace flexls::test
