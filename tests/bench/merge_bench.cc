// From the batch that cuts a stub router off to its withdrawal, in the hub:
// alone, and beside a source that is stale.

#include "benchmark/benchmark.h"
#include "tests/bench/dying_stub.h"

namespace flexls::test {
namespace {

void StubRouterDies(benchmark::State& state) {
  DyingStub stub(100'000, state.range(0) != 0);
  for ([[maybe_unused]] const auto iteration : state) {
    stub.Die();
    state.PauseTiming();
    stub.Return();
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
