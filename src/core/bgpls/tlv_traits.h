// What the translation needs to know about a BGP-LS type, whichever IGP it
// comes from: where it may stand, and how much it matters.

#ifndef FLEXLS_SRC_CORE_BGPLS_TLV_TRAITS_H_
#define FLEXLS_SRC_CORE_BGPLS_TLV_TRAITS_H_

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>

#include "src/core/bgpls/code_points.h"

namespace flexls::bgpls {

// What a TLV describes. For a link's, that decides where a value from an ASLA
// goes.
enum class Owner : uint8_t {
  kRoute,        // No ASLA can give it.
  kApplication,  // Into 1122 (RFC 9294 section 3, RFC 9843 section 2).
  kRsvpTe,       // To the top level only (RFC 9294 section 4, 2G).
  kLink,         // The same, whichever application is named (2F).
  kAlgorithm,    // It is a sub-TLV of 1039.
};

// In a route that is too large, room is given out in this order.
enum class Rank : uint8_t { kIdentity, kUnsupportedList, kPath, kDetail };

struct TlvTraits {
  uint16_t type = 0;
  Owner owner = Owner::kRoute;
  Rank rank = Rank::kPath;
};

// A type needs a row only if it differs from the defaults above.
inline constexpr auto kTlvTraits = [] {
  using enum Owner;
  using enum Rank;
  return std::to_array<TlvTraits>({
      {kMultiTopology, kRoute, kIdentity},
      {kNodeFlags, kRoute, kIdentity},
      {kNodeName, kRoute, kIdentity},
      {kIsisArea, kRoute, kDetail},
      {kLocalIpv4RouterId, kRoute, kIdentity},
      {kLocalIpv6RouterId, kRoute, kIdentity},
      {kRemoteIpv4RouterId, kRoute, kIdentity},
      {kRemoteIpv6RouterId, kRoute, kIdentity},
      {kSrAlgorithms, kRoute, kIdentity},
      {kExcludeAny, kAlgorithm},
      {kIncludeAny, kAlgorithm},
      {kIncludeAll, kAlgorithm},
      {kDefinitionFlags, kAlgorithm},
      {kExcludeSrlg, kAlgorithm},
      {kUnsupported, kAlgorithm, kUnsupportedList},
      {kIpAlgorithms, kRoute, kIdentity},
      {kIpAlgorithmPrefix, kRoute, kIdentity},
      {kExcludeMinBandwidth, kAlgorithm},
      {kExcludeMaxDelay, kAlgorithm},
      {kReferenceBandwidth, kAlgorithm},
      {kBandwidthThresholds, kAlgorithm},
      {kExcludeAnyReverse, kAlgorithm},
      {kIncludeAnyReverse, kAlgorithm},
      {kIncludeAllReverse, kAlgorithm},
      {kGenericMetric, kApplication},
      {kAdminGroup, kApplication},
      {kMaxBandwidth, kLink},
      {kMaxReservableBandwidth, kRsvpTe},
      {kUnreservedBandwidth, kRsvpTe},
      {kTeMetric, kApplication},
      {kIgpMetric, kRoute, kIdentity},
      {kSrlg, kApplication},
      {kAdjacencySid, kRoute, kDetail},
      {kLanAdjacencySid, kRoute, kDetail},
      {kSrv6EndXSid, kRoute, kDetail},
      {kIsisSrv6LanEndXSid, kRoute, kDetail},
      {kOspfSrv6LanEndXSid, kRoute, kDetail},
      {kDelay, kApplication},
      {kMinMaxDelay, kApplication},
      {kDelayVariation, kApplication},
      {kLoss, kApplication},
      {kResidualBandwidth, kApplication},
      {kAvailableBandwidth, kApplication},
      {kUtilizedBandwidth, kApplication},
      {kIgpFlags, kRoute, kIdentity},
      {kRouteTags, kRoute, kDetail},
      {kExtendedRouteTags, kRoute, kDetail},
      {kPrefixMetric, kRoute, kIdentity},
      {kRange, kRoute, kDetail},
      {kSrv6Locator, kRoute, kIdentity},
      {kSourceRouterId, kRoute, kDetail},
      {kBundleMember, kRoute, kDetail},
      {kExtendedAdminGroup, kApplication},
      {kSourceOspfRouterId, kRoute, kDetail},
  });
}();

// The same by type, up to one past the highest that has a row.
inline constexpr auto kTraitsByType = [] {
  constexpr size_t kHighest =
      std::ranges::max(kTlvTraits, {}, &TlvTraits::type).type;
  std::array<TlvTraits, kHighest + 2> by_type = {};
  for (const TlvTraits& row : kTlvTraits) by_type[row.type] = row;
  return by_type;
}();

constexpr const TlvTraits& TraitsOf(uint16_t type) {
  return kTraitsByType[std::min<size_t>(type, kTraitsByType.size() - 1)];
}

}  // namespace flexls::bgpls

#endif  // FLEXLS_SRC_CORE_BGPLS_TLV_TRAITS_H_
