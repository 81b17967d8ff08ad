// How table B differs from table A, route by route and TLV by TLV.

#ifndef FLEXLS_SRC_ANALYSIS_DIFF_DIFF_H_
#define FLEXLS_SRC_ANALYSIS_DIFF_DIFF_H_

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "flexls/types.h"
#include "src/analysis/diff/pairing.h"
#include "src/analysis/display/decoded.h"

namespace flexls::diff {

// A TLV is "missing" if only A has it, "extra" if only B does, and otherwise
// "different".
struct TlvDifference {
  std::optional<display::DecodedTlv> a;
  std::optional<display::DecodedTlv> b;
};

struct RouteDifference {
  Pair routes;
  std::vector<TlvDifference> tlvs;  // If both tables have the route.
};

// Points into both tables, which must outlive it.
struct Comparison {
  std::span<const Route> a;
  std::span<const Route> b;
  std::vector<RouteDifference> differences;
  size_t equal = 0;
};

// TLVs are compared by what they mean: not by their order, reserved bits, or
// the width of a metric or mask.
Comparison Compare(std::span<const Route> a, std::span<const Route> b);

// The names must be printable.
std::string ToText(const Comparison& comparison, const std::string& a_name,
                   const std::string& b_name);
// One line for each route that differs.
std::string ToJson(const Comparison& comparison);

}  // namespace flexls::diff

#endif  // FLEXLS_SRC_ANALYSIS_DIFF_DIFF_H_
