// The Prefix NLRIs of one prefix of one OSPF node, or its SRv6 SID NLRI.

#ifndef FLEXLS_SRC_OSPF_PREFIXES_H_
#define FLEXLS_SRC_OSPF_PREFIXES_H_

#include <vector>

#include "src/igp/prefix_claims.h"
#include "src/igp/route_builder.h"
#include "src/ospf/prefix_entries.h"

namespace flexls::ospf {

std::vector<igp::Claim> ClaimsOf(const PrefixEntries& prefix);

void EmitPrefixRoutes(const PrefixEntries& prefix,
                      const igp::PrefixClaims& claims, Context context,
                      igp::RouteBuilder& builder);

}  // namespace flexls::ospf

#endif  // FLEXLS_SRC_OSPF_PREFIXES_H_
