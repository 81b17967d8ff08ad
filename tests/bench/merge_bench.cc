// From the batch that cuts a stub router off to its withdrawal, in the hub:
// alone, and beside a source that is stale.

#include <chrono>
#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "benchmark/benchmark.h"
#include "src/service/hub.h"
#include "tests/support/bytes.h"
#include "tests/support/lab.h"

namespace flexls::test {
namespace {

constexpr uint64_t kTreeRouters = 100'000;

// A binary tree below router 1, without the routers past `last`.
Change TreeLsp(uint64_t router, uint64_t last, uint32_t sequence) {
  Hex tlvs;
  for (const uint64_t neighbor : {router / 2, 2 * router, 2 * router + 1}) {
    if (neighbor != 0 && neighbor <= last)
      tlvs += Isis(22, N(neighbor, 6) + "00 00000a 00");
  }
  return Lsp{.router = router, .sequence = sequence}(tlvs);
}

void StubRouterDies(benchmark::State& state) {
  const auto hub =
      service::Hub::Create({.hold_time = std::chrono::hours(1)}).value();
  size_t changes = 0;
  const auto send = [&](service::Hub::FeedId id, const Batch& batch) {
    const auto count = [&](const table::Outcome& outcome) {
      changes = outcome.changes.size();
    };
    Check(hub->Apply(id, batch, count).ok(), "a batch was refused");
  };
  const auto put = [&](service::Hub::FeedId id, const Change& change) {
    const Update update = change.update();
    send(id, {.updates = {&update, 1}});
  };
  const auto load = [&](const std::string& name) {
    const auto id =
        hub->OpenFeed({name}, false, [](const absl::Status&) {}).value();
    send(id, {.begin_snapshot = true});
    put(id, {.kind = Update::Kind::kRoot, .bytes = FromHex(N(1, 6))});
    for (uint64_t router = 1; router <= kTreeRouters; ++router)
      put(id, TreeLsp(router, kTreeRouters, 1));
    send(id, {.end_snapshot = true});
    return id;
  };
  if (state.range(0) != 0) hub->CloseFeed(load("stale"));
  const service::Hub::FeedId id = load("healthy");
  uint32_t sequence = 1;
  for ([[maybe_unused]] const auto iteration : state) {
    put(id, TreeLsp(kTreeRouters / 2, kTreeRouters - 1, ++sequence));
    Check(changes == 2, "the router has not gone");
    state.PauseTiming();
    put(id, TreeLsp(kTreeRouters / 2, kTreeRouters, ++sequence));
    state.ResumeTiming();
  }
}
BENCHMARK(StubRouterDies)
    ->ArgName("beside_stale")
    ->Arg(0)
    ->Arg(1)
    ->Iterations(1000)
    ->Unit(benchmark::kMicrosecond);

}  // namespace
}  // namespace flexls::test
