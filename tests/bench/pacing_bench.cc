// The longest single calls for a host that takes changes at its own pace.

#include <algorithm>
#include <cstddef>
#include <cstdlib>
#include <ctime>
#include <span>
#include <vector>

#include "benchmark/benchmark.h"
#include "flexls/originator.h"
#include "tests/bench/loading.h"
#include "tests/bench/networks.h"

namespace flexls::test {
namespace {

constexpr size_t kPdusInABatch = 100;
constexpr size_t kRoutesInATake = 1000;

// Raises the counter `name` to the milliseconds of CPU that `call` takes.
template <typename Call>
void NoteLongest(benchmark::State& state, const char* name, Call call) {
  const std::clock_t start = std::clock();
  call();
  const double millis =
      1000 * static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
  double& longest = state.counters[name].value;
  longest = std::max(longest, millis);
}

// Loads the usual network, takes its routes, loads it again as a snapshot, and
// removes the source.
void LongestCall(benchmark::State& state, bool first_is_snapshot) {
  const std::vector<Change> pdus = NetworkPdus(Form::kUsual, kUsualRouters);
  const std::vector<Update> updates = UpdatesOf(pdus);
  for ([[maybe_unused]] const auto iteration : state) {
    Counter counter;
    Originator originator = MakeOriginator();
    originator.HoldChanges();
    const auto load = [&](const char* name, bool is_snapshot) {
      for (size_t at = 0; at < updates.size(); at += kPdusInABatch) {
        const size_t count = std::min(kPdusInABatch, updates.size() - at);
        const Batch batch = {is_snapshot && at == 0,
                             std::span(updates).subspan(at, count),
                             is_snapshot && at + count == updates.size()};
        NoteLongest(state, name, [&] {
          if (!originator.Apply({}, batch, counter).ok()) std::abort();
        });
      }
    };
    const auto take_all = [&] {
      for (bool more = true; more;) {
        NoteLongest(state, "take_ms", [&] {
          more = originator.TakeChanges(kRoutesInATake, counter);
        });
      }
    };
    load("load_ms", first_is_snapshot);
    take_all();
    load("resync_ms", true);
    NoteLongest(state, "remove_ms",
                [&] { originator.RemoveSource({}, counter); });
    take_all();
    state.counters["routes"] = static_cast<double>(counter.routes);
  }
}
BENCHMARK_CAPTURE(LongestCall, batches, false)->Iterations(1);
BENCHMARK_CAPTURE(LongestCall, snapshot, true)->Iterations(1);

}  // namespace
}  // namespace flexls::test
