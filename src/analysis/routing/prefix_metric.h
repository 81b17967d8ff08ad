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

PrefixMetric MetricOfPrefix(ProtocolId protocol,
                            const decode::Advertisement& advertisement,
                            const Algorithm& algorithm);

// IP for an IP algorithm prefix, and SR for any other.
DataPlane DataPlaneOf(const decode::Advertisement& advertisement);

}  // namespace flexls::routing

#endif  // FLEXLS_SRC_ANALYSIS_ROUTING_PREFIX_METRIC_H_
