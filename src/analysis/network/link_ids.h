// Tells whether two Link NLRIs between the same routers describe one link.
// Producers differ in which of a link's identifiers they give.

#ifndef FLEXLS_SRC_ANALYSIS_NETWORK_LINK_IDS_H_
#define FLEXLS_SRC_ANALYSIS_NETWORK_LINK_IDS_H_

#include <vector>

#include "flexls/types.h"
#include "src/core/bgpls/nlri.h"

namespace flexls::network {

// Descriptors 258 to 262, which some producers put into the attribute.
bgpls::LinkId ReadLinkId(Bytes descriptors, Bytes attribute);

// How the identifiers of two links compare. Each is optional, so it counts only
// if both links have it. The local and the remote ID in TLV 258 count apart.
struct LinkIdMatch {
  int agreements = 0;
  std::vector<bgpls::TlvType> conflicts;  // Ascending; 258 may occur twice.
};

LinkIdMatch MatchLinkIds(const bgpls::LinkId& a, const bgpls::LinkId& b);

// For two links of one table. They are one if no identifier differs and one
// agrees. Where none can be compared, `if_unknown` is the answer.
bool IsSameLink(const bgpls::LinkId& a, const bgpls::LinkId& b,
                bool if_unknown);

}  // namespace flexls::network

#endif  // FLEXLS_SRC_ANALYSIS_NETWORK_LINK_IDS_H_
