// What each link costs, by the metric that a definition names.

#ifndef FLEXLS_SRC_ANALYSIS_ROUTING_METRICS_H_
#define FLEXLS_SRC_ANALYSIS_ROUTING_METRICS_H_

#include <cstdint>
#include <optional>
#include <vector>

#include "src/analysis/network/network.h"
#include "src/analysis/routing/definition.h"

namespace flexls::routing {

// For each link of `area`. Nothing for one that lacks the metric.
std::vector<std::optional<uint32_t>> LinkMetrics(const network::Area& area,
                                                 const Definition& definition,
                                                 network::AttributeSet set);

}  // namespace flexls::routing

#endif  // FLEXLS_SRC_ANALYSIS_ROUTING_METRICS_H_
