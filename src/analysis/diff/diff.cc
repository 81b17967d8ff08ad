#include "src/analysis/diff/diff.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <map>
#include <set>
#include <utility>
#include <variant>

#include "src/core/wire/reader.h"
#include "src/core/wire/text.h"

namespace flexls::diff {
namespace {

using enum bgpls::TlvType;
using display::DecodedTlv;
using Values = std::vector<display::Field::Value>;

bool IsSet(uint16_t type) {
  return type == kSrAlgorithms || type == kIpAlgorithms || type == kSrlg ||
         type == kExcludeSrlg || type == kUnsupported;
}

// A float becomes its bits, since one that is not a number equals nothing.
Values ValuesOf(uint16_t type, const std::vector<display::Field>& fields) {
  Values values;
  for (const display::Field& field : fields) {
    const auto* set = std::get_if<std::vector<uint64_t>>(&field.value);
    if (const auto* rate = std::get_if<double>(&field.value)) {
      values.emplace_back(std::bit_cast<uint64_t>(*rate));
    } else if (const auto* rates =
                   std::get_if<std::vector<double>>(&field.value)) {
      for (const double each : *rates)
        values.emplace_back(std::bit_cast<uint64_t>(each));
    } else if (set != nullptr && IsSet(type)) {
      for (const uint64_t each : std::set(set->begin(), set->end()))
        values.emplace_back(each);
    } else {
      values.push_back(field.value);
    }
  }
  return values;
}

// Equal for TLVs that mean the same: the type and the values, and then each
// entry and sub-TLV after its size, sorted unless their order has a meaning.
// NOLINTNEXTLINE(misc-no-recursion): DecodeTlvs bounds the depth.
Values Meaning(const DecodedTlv& tlv) {
  std::vector<Values> parts;
  parts.reserve(tlv.entries.size() + tlv.sub_tlvs.size());
  for (const auto& entry : tlv.entries)
    parts.push_back(ValuesOf(tlv.type, entry));
  for (const DecodedTlv& sub : tlv.sub_tlvs) parts.push_back(Meaning(sub));
  if (tlv.type != kSrCapabilities && tlv.type != kSrLocalBlock &&
      tlv.type != kBandwidthThresholds)
    std::ranges::sort(parts);
  parts.insert(parts.begin(), ValuesOf(tlv.type, tlv.fields));
  Values meaning = {uint64_t{tlv.type}};
  for (const Values& part : parts) {
    meaning.emplace_back(uint64_t{part.size()});
    meaning.insert(meaning.end(), part.begin(), part.end());
  }
  return meaning;
}

// Tells apart the TLVs of one type that a route may have side by side, such as
// the definitions of two algorithms. Differences are listed in its order.
Values Qualifier(const DecodedTlv& tlv) {
  Values qualifier = {uint64_t{tlv.type}};
  for (const display::Field& field : tlv.fields) {
    if (field.name == "algorithm" || field.name == "neighbor" ||
        field.name == "standard" || field.name == "user_defined" ||
        field.name == "link_id" ||
        (field.name == "metric_type" && tlv.type == kGenericMetric)) {
      qualifier.push_back(field.value);
    }
  }
  return qualifier;
}

bgpls::LinkId LinkIdOf(const Route& route) {
  const std::optional<decode::Nlri> nlri = decode::ReadNlri(route.nlri);
  return nlri.has_value() ? nlri->LinkIdWith(route.attribute) : bgpls::LinkId();
}

DecodedTlv DecodeLinkId(bgpls::TlvType type, Bytes value) {
  constexpr std::array<const char*, 4> kNames = {
      "ipv4-interface", "ipv4-neighbor", "ipv6-interface", "ipv6-neighbor"};
  if (type == kLinkIds)  // It is the same in every protocol.
    return display::DecodeTlv(ProtocolId::kIsisLevel2, type, value);
  const std::string address = wire::AddressText(value);
  return {type, kNames[type - kIpv4Interface], {{"address", address, address}}};
}

std::vector<TlvDifference> CompareLinkIds(const Pair& routes) {
  const bgpls::LinkId a = LinkIdOf(*routes.a);
  const bgpls::LinkId b = LinkIdOf(*routes.b);
  const std::vector<bgpls::TlvType> conflicts =
      decode::MatchLinkIds(a, b).conflicts;
  std::vector<TlvDifference> differences;
  for (const bgpls::TlvType type : std::set(conflicts.begin(), conflicts.end()))
    differences.push_back(
        {DecodeLinkId(type, a[type]), DecodeLinkId(type, b[type])});
  return differences;
}

// Flags that are all clear mean the same as an absent TLV.
bool IsClearFlags(const DecodedTlv& tlv) {
  return (tlv.type == kNodeFlags || tlv.type == kIgpFlags) &&
         tlv.fields.front().value ==
             display::Field::Value(std::vector<std::string>());
}

// The attribute's TLVs by their Meaning, without the link's identifiers.
std::map<Values, DecodedTlv> TlvsOf(const Route& route) {
  std::map<Values, DecodedTlv> tlvs;
  for (DecodedTlv& tlv : display::DecodeAttribute(route)) {
    if (IsClearFlags(tlv) ||
        (tlv.type >= kLinkIds && tlv.type <= kIpv6Neighbor))
      continue;
    Values meaning = Meaning(tlv);
    tlvs.try_emplace(std::move(meaning), std::move(tlv));
  }
  return tlvs;
}

std::vector<TlvDifference> CompareTlvs(const Pair& routes) {
  std::vector<TlvDifference> differences = CompareLinkIds(routes);
  if (wire::Equal(routes.a->attribute, routes.b->attribute)) return differences;
  std::map<Values, DecodedTlv> a = TlvsOf(*routes.a);
  std::map<Values, DecodedTlv> b = TlvsOf(*routes.b);
  std::map<Values, std::pair<std::vector<DecodedTlv>, std::vector<DecodedTlv>>>
      unequal;
  for (auto& [meaning, tlv] : a) {
    if (b.erase(meaning) != 0) continue;
    auto& sides = unequal[Qualifier(tlv)];
    sides.first.push_back(std::move(tlv));
  }
  for (auto& [meaning, tlv] : b) {
    auto& sides = unequal[Qualifier(tlv)];
    sides.second.push_back(std::move(tlv));
  }
  for (auto& [qualifier, sides] : unequal) {
    auto& [from_a, from_b] = sides;
    for (size_t i = 0; i < std::max(from_a.size(), from_b.size()); ++i) {
      TlvDifference& difference = differences.emplace_back();
      if (i < from_a.size()) difference.a = std::move(from_a[i]);
      if (i < from_b.size()) difference.b = std::move(from_b[i]);
    }
  }
  return differences;
}

}  // namespace

Comparison Compare(std::span<const Route> a, std::span<const Route> b) {
  Comparison comparison = {a, b};
  for (const Pair& pair : PairRoutes(a, b)) {
    RouteDifference difference = {pair};
    if (pair.a != nullptr && pair.b != nullptr) {
      difference.tlvs = CompareTlvs(pair);
      if (difference.tlvs.empty()) {
        ++comparison.equal;
        continue;
      }
    }
    comparison.differences.push_back(std::move(difference));
  }
  return comparison;
}

}  // namespace flexls::diff
