// Finds the routes of two tables that describe the same thing.

#ifndef FLEXLS_SRC_ANALYSIS_DIFF_PAIRING_H_
#define FLEXLS_SRC_ANALYSIS_DIFF_PAIRING_H_

#include <span>
#include <vector>

#include "flexls/types.h"

namespace flexls::diff {

// One of the two may be null.
struct Pair {
  const Route* a = nullptr;
  const Route* b = nullptr;
};

// Every route once, in the order of `a` and then of `b`. Producers may differ
// in AS number, BGP-LS ID and Instance-ID, in the order of descriptors, and in
// whether they give the area, the route type and each identifier of a link.
//
// A table may have a route again from a second producer. Such a repeat is left
// out, unless its attribute differs; then it has the same partner as the first.
std::vector<Pair> PairRoutes(std::span<const Route> a,
                             std::span<const Route> b);

}  // namespace flexls::diff

#endif  // FLEXLS_SRC_ANALYSIS_DIFF_PAIRING_H_
