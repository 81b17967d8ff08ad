#include "src/analysis/routing/prefix_metric.h"

#include <utility>

#include "absl/strings/str_cat.h"
#include "src/core/bgpls/code_points.h"
#include "src/core/bgpls/nlri.h"
#include "src/core/wire/reader.h"
#include "src/core/wire/tlv.h"

namespace flexls::routing {
namespace {

using enum bgpls::TlvType;
using network::Advertisement;
using network::FindValue;
using network::RouteType;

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

// A locator or an IP algorithm prefix has one algorithm, and a metric that
// counts whatever the M flag. `value` has flags, algorithm, two reserved bytes
// and the metric.
PrefixMetric OwnMetric(ProtocolId protocol, const Advertisement& advertisement,
                       Bytes value, bool is_locator) {
  const uint32_t metric = wire::ReaderAt(value, 4).U32();
  const bool no_unicast = is_locator && protocol == ProtocolId::kOspfv3 &&
                          (value[0] & kNoUnicastOption) != 0;
  if (no_unicast || MeansUnreachable(protocol, advertisement.type, metric))
    return NoRoute(kAnnouncedUnreachable);
  return {metric, advertisement.type_2};
}

// From TLV 1044 (RFC 9351 section 4; RFC 9350 sections 8 and 9).
PrefixMetric FlexAlgoMetric(ProtocolId protocol,
                            const Advertisement& advertisement,
                            uint8_t algorithm) {
  constexpr uint8_t kType2Flag = 0x80;
  const bool isis = bgpls::IsIsis(protocol);
  wire::TlvReader tlvs(wire::Framing::kBgpLs, advertisement.attribute);
  for (wire::Tlv tlv; tlvs.Next(tlv);) {
    if (tlv.type != kFlexAlgoPrefixMetric || tlv.value.size() != 8 ||
        tlv.value[0] != algorithm) {
      continue;
    }
    const uint32_t metric = wire::ReaderAt(tlv.value, 4).U32();
    if (isis && metric > kMaxIsisPathMetric)
      return NoRoute(kAnnouncedUnreachable);
    return {metric, !isis && advertisement.type != RouteType::kInterArea &&
                        (tlv.value[1] & kType2Flag) != 0};
  }
  return {.why_no_route = absl::StrCat(
              "the definition has the M flag, and it has no prefix metric for "
              "algorithm ",
              algorithm),
          .lacks_flex_algo_metric = true};
}

}  // namespace

PrefixMetric MetricOfPrefix(ProtocolId protocol,
                            const Advertisement& advertisement,
                            const Algorithm& algorithm) {
  const Bytes attribute = advertisement.attribute;
  const Bytes base = FindValue(attribute, kPrefixMetric);
  const bool has_base = !base.empty() && base.size() <= 4;
  const bool flexible = algorithm.number >= network::kFirstFlexAlgorithm;
  for (const bgpls::TlvType type : {kSrv6Locator, kIpAlgorithmPrefix}) {
    const Bytes own = FindValue(attribute, type);
    if (own.size() < 8) continue;
    if (own[1] == algorithm.number && (flexible || !has_base))
      return OwnMetric(protocol, advertisement, own, type == kSrv6Locator);
    if (!has_base)
      return NoRoute(absl::StrCat("it belongs to algorithm ", own[1]));
  }
  // RFC 9552 section 5.3.3.4.
  if (!has_base) return NoRoute("it has no metric, so it is not reachable");
  const auto metric = static_cast<uint32_t>(wire::ToNumber(base));
  const uint8_t flags = wire::Reader(FindValue(attribute, kIgpFlags)).U8();
  if ((flags & bgpls::kNoUnicast) != 0 ||
      MeansUnreachable(protocol, advertisement.type, metric)) {
    return NoRoute(kAnnouncedUnreachable);
  }
  if (algorithm.definition.has_m_flag() &&
      advertisement.type != RouteType::kIntraArea) {
    return FlexAlgoMetric(protocol, advertisement, algorithm.number);
  }
  return {metric, advertisement.type_2};
}

DataPlane DataPlaneOf(const Advertisement& advertisement) {
  return FindValue(advertisement.attribute, kIpAlgorithmPrefix).empty()
             ? DataPlane::kSr
             : DataPlane::kIp;
}

}  // namespace flexls::routing
