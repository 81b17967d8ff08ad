// The rules by which a definition removes links: RFC 9917 section 12.3, which
// gathers those of RFC 9350 section 13 and RFC 9843 section 6.

#ifndef FLEXLS_SRC_ANALYSIS_ROUTING_PRUNING_H_
#define FLEXLS_SRC_ANALYSIS_ROUTING_PRUNING_H_

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "src/analysis/decode/definition.h"
#include "src/analysis/network/network.h"

namespace flexls::routing {

// With the sequence numbers of the registry.
enum class Rule : uint8_t {
  kNone,
  kExcludeAny,
  kExcludeSrlg,
  kIncludeAny,
  kIncludeAll,
  kMissingMetric,
  kMinimumBandwidth,
  kMaximumDelay,
  kExcludeAnyReverse,
  kIncludeAnyReverse,
  kIncludeAllReverse,
};

// "exclude-any".
const char* RuleName(Rule rule);

struct Verdict {
  Rule pruned_by = Rule::kNone;  // The first that applies.
  // The IGP itself does not use it: "one-way" or "maximum-metric". Or null.
  const char* unusable = nullptr;
  // Kept, though one of the links that may be its reverse would prune it.
  bool reverse_unknown = false;
  // It is pruned, or has its metric, by a bandwidth that routers may not count.
  bool bandwidth_unknown = false;
  uint32_t metric = 0;

  bool kept() const { return pruned_by == Rule::kNone && unusable == nullptr; }
};

// The metric of each link of `area`. Nothing for a link that lacks it.
std::vector<std::optional<uint32_t>> LinkMetrics(
    const network::Area& area, const decode::Definition& definition,
    network::AttributeSet which);

// One verdict for each link of `area`, whether or not its ends take part.
std::vector<Verdict> PruneLinks(
    const network::Area& area, const decode::Definition& definition,
    network::AttributeSet which = network::AttributeSet::kAslaOnly);

// Why a link is not kept: "it has admin group bit 1".
std::string Reason(const network::Area& area,
                   const decode::Definition& definition,
                   const network::Link& link, const Verdict& verdict);

}  // namespace flexls::routing

#endif  // FLEXLS_SRC_ANALYSIS_ROUTING_PRUNING_H_
