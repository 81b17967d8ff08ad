// Finds the routes of two tables that describe the same thing.

#ifndef FLEXLS_SRC_ANALYSIS_DIFF_PAIRING_H_
#define FLEXLS_SRC_ANALYSIS_DIFF_PAIRING_H_

#include <span>
#include <vector>

#include "flexls/types.h"
#include "src/core/bgpls/nlri.h"

namespace flexls::diff {

// How the identifiers of two links compare. Each is optional, so it counts only
// if both links have it. The local and the remote ID in TLV 258 count apart.
struct LinkIdMatch {
  int agreements = 0;
  std::vector<bgpls::TlvType> conflicts;  // Ascending; 258 may occur twice.
};

LinkIdMatch MatchLinkIds(const bgpls::LinkId& a, const bgpls::LinkId& b);

// One of the two may be null.
struct Pair {
  const Route* a = nullptr;
  const Route* b = nullptr;
};

// Every route once, in the order of `a` and then of `b`. Producers may differ
// in AS number, BGP-LS ID and Instance-ID, in the order of descriptors, and in
// whether they give the area, the route type and each identifier of a link.
std::vector<Pair> PairRoutes(std::span<const Route> a,
                             std::span<const Route> b);

}  // namespace flexls::diff

#endif  // FLEXLS_SRC_ANALYSIS_DIFF_PAIRING_H_
