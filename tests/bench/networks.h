// The networks that the benchmarks load. docs/performance.md describes them.

#ifndef FLEXLS_TESTS_BENCH_NETWORKS_H_
#define FLEXLS_TESTS_BENCH_NETWORKS_H_

#include <cstddef>
#include <cstdint>
#include <vector>

#include "tests/support/bytes.h"

namespace flexls::test {

enum class Form : uint8_t { kUsual, kFlexAlgoHeavy, kOspfv2, kOspfv3 };

inline constexpr size_t kUsualRouters = 10'000;

// One router's PDUs. The first holds its link metrics, which `metric_offset`
// moves.
std::vector<Change> RouterPdus(Form form, size_t routers, size_t index,
                               uint32_t metric_offset = 0);

// Every router's, in a scattered order.
std::vector<Change> NetworkPdus(Form form, size_t routers);

}  // namespace flexls::test

#endif  // FLEXLS_TESTS_BENCH_NETWORKS_H_
