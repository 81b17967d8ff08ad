#include "src/analysis/routing/prefix_metric.h"

#include <utility>

#include "absl/strings/str_cat.h"
#include "src/core/bgpls/code_points.h"
#include "src/core/bgpls/nlri.h"

namespace flexls::routing {
namespace {

using decode::Advertisement;
using decode::RouteType;

constexpr uint32_t kLsInfinity = 0xffffff;  // RFC 2328 appendix B.
constexpr uint8_t kNoUnicastOption = 0x01;  // RFC 5340 A.4.1.1.
constexpr const char* kAnnouncedUnreachable = "it is announced as unreachable";

PrefixMetric NoRoute(std::string why) {
  return {.why_no_route = std::move(why)};
}

// RFC 9929 sections 3 and 4, RFC 9502 section 6.3, RFC 9513 section 7.1.
bool MeansUnreachable(ProtocolId protocol, RouteType type, uint32_t metric) {
  if (bgpls::IsIsis(protocol)) return metric > kMaxIsisPathMetric;
  return metric == UINT32_MAX ||
         (metric == kLsInfinity && type != RouteType::kIntraArea);
}

bool IsReachableAsPlain(ProtocolId protocol,
                        const Advertisement& advertisement) {
  return advertisement.metric.has_value() &&
         (advertisement.igp_flags & bgpls::kNoUnicast) == 0 &&
         !MeansUnreachable(protocol, advertisement.type, *advertisement.metric);
}

// RFC 9350 sections 8 and 9.
PrefixMetric FlexAlgoMetric(ProtocolId protocol,
                            const Advertisement& advertisement,
                            uint8_t algorithm) {
  const auto found = advertisement.MetricFor(algorithm);
  if (!found.has_value()) {
    return {
        .why_no_route = absl::StrCat("the definition has the M flag, and it "
                                     "has no prefix metric for algorithm ",
                                     algorithm),
        .lacks_flex_algo_metric = true};
  }
  const bool isis = bgpls::IsIsis(protocol);
  if (isis && found->metric > kMaxIsisPathMetric)
    return NoRoute(kAnnouncedUnreachable);
  return {found->metric, found->type_2 && !isis &&
                             advertisement.type != RouteType::kInterArea};
}

}  // namespace

bool IsPlain(ProtocolId protocol, const Advertisement& advertisement) {
  return !advertisement.algorithm_prefix.has_value() ||
         IsReachableAsPlain(protocol, advertisement);
}

bool IsReachable(ProtocolId protocol, const Advertisement& advertisement) {
  if (IsPlain(protocol, advertisement))
    return IsReachableAsPlain(protocol, advertisement);
  const decode::AlgorithmPrefix& own = *advertisement.algorithm_prefix;
  const bool no_unicast = own.is_locator && protocol == ProtocolId::kOspfv3 &&
                          (own.flags & kNoUnicastOption) != 0;
  return !no_unicast &&
         !MeansUnreachable(protocol, advertisement.type, own.metric);
}

PrefixMetric MetricOfPrefix(ProtocolId protocol,
                            const Advertisement& advertisement,
                            const Algorithm& algorithm) {
  const bool plain = IsPlain(protocol, advertisement);
  // RFC 9552 section 5.3.3.4.
  if (plain && !advertisement.metric.has_value())
    return NoRoute("it has no metric, so it is not reachable");
  if (!IsReachable(protocol, advertisement))
    return NoRoute(kAnnouncedUnreachable);
  // The metric of a locator or an IP algorithm prefix counts whatever the M
  // flag.
  if (!plain)
    return {advertisement.algorithm_prefix->metric, advertisement.type_2};
  if (algorithm.definition.has_m_flag() &&
      advertisement.type != RouteType::kIntraArea) {
    return FlexAlgoMetric(protocol, advertisement, algorithm.number);
  }
  return {*advertisement.metric, advertisement.type_2};
}

}  // namespace flexls::routing
