// What the advertisement of a prefix adds to the distance to its router, in one
// algorithm (RFC 9350 section 13.1).

#ifndef FLEXLS_SRC_ANALYSIS_ROUTING_PREFIX_METRIC_H_
#define FLEXLS_SRC_ANALYSIS_ROUTING_PREFIX_METRIC_H_

#include <cstdint>
#include <string>

#include "flexls/types.h"
#include "src/analysis/decode/prefix.h"
#include "src/analysis/routing/graph.h"

namespace flexls::routing {

struct PrefixMetric {
  uint32_t metric = 0;
  bool type_2 = false;  // An OSPF external metric of type 2.
  // Empty if it is a route, or else why not: "it is announced as unreachable".
  std::string why_no_route;
  bool lacks_flex_algo_metric = false;  // The reason is that 1044 is absent.
};

// Whether routers install it as a plain prefix. They prefer that to a locator
// or an IP algorithm prefix (RFC 9352 section 5, RFC 9502 section 6.1).
bool IsPlain(ProtocolId protocol, const decode::Advertisement& advertisement);

// Whether it is a route in any algorithm.
bool IsReachable(ProtocolId protocol,
                 const decode::Advertisement& advertisement);

// Unless the prefix is plain, `algorithm` must be its own.
PrefixMetric MetricOfPrefix(ProtocolId protocol,
                            const decode::Advertisement& advertisement,
                            const Algorithm& algorithm);

}  // namespace flexls::routing

#endif  // FLEXLS_SRC_ANALYSIS_ROUTING_PREFIX_METRIC_H_
