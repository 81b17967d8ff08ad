#include "src/analysis/diff/diff.h"

#include <algorithm>
#include <array>
#include <cstdint>
#include <map>
#include <set>
#include <utility>
#include <variant>

#include "absl/strings/str_cat.h"
#include "src/analysis/display/json.h"
#include "src/analysis/network/link_ids.h"
#include "src/core/bgpls/code_points.h"
#include "src/core/bgpls/nlri.h"
#include "src/core/wire/reader.h"
#include "src/core/wire/text.h"

namespace flexls::diff {
namespace {

using enum bgpls::TlvType;
using display::DecodedTlv;

bool IsSet(uint16_t type) {
  return type == kSrAlgorithms || type == kIpAlgorithms || type == kSrlg ||
         type == kExcludeSrlg || type == kUnsupported;
}

// A key that is equal for TLVs that mean the same: their decoded values as
// JSON, with sets, entries and sub-TLVs sorted where their order means nothing.
// NOLINTNEXTLINE(misc-no-recursion): DecodeTlvs bounds the depth.
std::string Meaning(const DecodedTlv& tlv) {
  DecodedTlv own = {tlv.type, tlv.name, tlv.fields, tlv.entries};
  for (display::Field& field : own.fields) {
    auto* numbers = std::get_if<std::vector<uint64_t>>(&field.value);
    if (numbers == nullptr || !IsSet(tlv.type)) continue;
    std::ranges::sort(*numbers);
    numbers->erase(std::unique(numbers->begin(), numbers->end()),
                   numbers->end());
  }
  if (tlv.type == kMultiTopology || tlv.type == kNodeMsd ||
      tlv.type == kLinkMsd) {
    std::ranges::sort(own.entries, {},
                      [](const auto& entry) { return entry.front().value; });
  }
  std::vector<std::string> subs;
  subs.reserve(tlv.sub_tlvs.size());
  for (const DecodedTlv& sub : tlv.sub_tlvs) subs.push_back(Meaning(sub));
  std::ranges::sort(subs);
  display::JsonWriter json(display::JsonWriter::Layout::kOneLine);
  display::WriteTlv(own, json);
  std::string meaning = json.Text();
  for (const std::string& sub : subs) absl::StrAppend(&meaning, "(", sub, ")");
  return meaning;
}

// Tells apart the TLVs of one type that a route may have side by side, such as
// the definitions of two algorithms. Differences are listed in its order.
std::string Qualifier(const DecodedTlv& tlv) {
  std::string qualifier;
  for (const display::Field& field : tlv.fields) {
    if (field.name == "algorithm" || field.name == "neighbor" ||
        field.name == "standard" || field.name == "user_defined" ||
        field.name == "link_id" ||
        (field.name == "metric_type" && tlv.type == kGenericMetric)) {
      absl::StrAppend(&qualifier, field.text, ",");
    }
  }
  return qualifier;
}

bgpls::LinkId LinkIdOf(const Route& route) {
  const std::optional<bgpls::ParsedNlri> nlri = bgpls::ParseNlri(route.nlri);
  return nlri.has_value() && nlri->type == bgpls::NlriType::kLink
             ? network::ReadLinkId(nlri->descriptors, route.attribute)
             : bgpls::LinkId();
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
      network::MatchLinkIds(a, b).conflicts;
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
std::map<std::string, DecodedTlv> TlvsOf(const Route& route) {
  std::map<std::string, DecodedTlv> tlvs;
  for (DecodedTlv& tlv : display::DecodeAttribute(route)) {
    if (IsClearFlags(tlv) ||
        (tlv.type >= kLinkIds && tlv.type <= kIpv6Neighbor))
      continue;
    std::string meaning = Meaning(tlv);
    tlvs.try_emplace(std::move(meaning), std::move(tlv));
  }
  return tlvs;
}

std::vector<TlvDifference> CompareTlvs(const Pair& routes) {
  std::vector<TlvDifference> differences = CompareLinkIds(routes);
  if (wire::Equal(routes.a->attribute, routes.b->attribute)) return differences;
  std::map<std::string, DecodedTlv> a = TlvsOf(*routes.a);
  std::map<std::string, DecodedTlv> b = TlvsOf(*routes.b);
  std::map<std::pair<uint16_t, std::string>,
           std::pair<std::vector<DecodedTlv>, std::vector<DecodedTlv>>>
      unequal;
  for (auto& [meaning, tlv] : a) {
    if (b.erase(meaning) != 0) continue;
    auto& sides = unequal[{tlv.type, Qualifier(tlv)}];
    sides.first.push_back(std::move(tlv));
  }
  for (auto& [meaning, tlv] : b) {
    auto& sides = unequal[{tlv.type, Qualifier(tlv)}];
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
