#include "src/analysis/diff/diff.h"

#include <algorithm>
#include <cstdint>
#include <map>
#include <utility>
#include <variant>

#include "absl/strings/str_cat.h"
#include "src/analysis/display/json.h"
#include "src/analysis/network/scopes.h"
#include "src/core/bgpls/code_points.h"
#include "src/core/bgpls/nlri.h"
#include "src/core/wire/reader.h"
#include "src/core/wire/text.h"
#include "src/core/wire/tlv.h"
#include "src/core/wire/writer.h"

namespace flexls::diff {
namespace {

using enum bgpls::TlvType;
using display::DecodedTlv;

bool IsSet(uint16_t type) {
  return type == kSrAlgorithms || type == kIpAlgorithms || type == kSrlg ||
         type == kExcludeSrlg || type == kUnsupported;
}

// Equal for TLVs that mean the same.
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
                      [](const auto& entry) { return entry.front().text; });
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

// Tells apart the TLVs of one type that a route may have side by side.
std::string Subject(const DecodedTlv& tlv) {
  std::string subject;
  for (const display::Field& field : tlv.fields) {
    if (field.name == "algorithm" || field.name == "neighbor" ||
        field.name == "standard" || field.name == "user_defined" ||
        field.name == "link_id" ||
        (field.name == "metric_type" && tlv.type == kGenericMetric)) {
      absl::StrAppend(&subject, field.text, ",");
    }
  }
  return subject;
}

bool Contradict(Bytes a, Bytes b) {
  return !wire::IsZero(a) && !wire::IsZero(b) && !wire::Equal(a, b);
}

bgpls::LinkId LinkIdOf(const Route& route) {
  const std::optional<bgpls::ParsedNlri> nlri = bgpls::ParseNlri(route.nlri);
  return nlri.has_value() && nlri->type == bgpls::NlriType::kLink
             ? network::ReadLinkId(nlri->descriptors, route.attribute)
             : bgpls::LinkId();
}

// What identifies a link is optional, wherever it stands, so it counts only
// where the two contradict each other.
void CompareLinkIds(const Pair& routes,
                    std::vector<TlvDifference>& differences) {
  const bgpls::LinkId a = LinkIdOf(*routes.a);
  const bgpls::LinkId b = LinkIdOf(*routes.b);
  const auto half = [](Bytes ids, size_t offset) {
    return wire::ReaderAt(ids, offset).Take(4);
  };
  if (Contradict(half(a[kLinkIds], 0), half(b[kLinkIds], 0)) ||
      Contradict(half(a[kLinkIds], 4), half(b[kLinkIds], 4))) {
    const auto decode = [](Bytes value) {
      wire::Writer tlv;
      tlv.Tlv(kLinkIds, value);
      return std::move(
          display::DecodeTlvs(ProtocolId::kIsisLevel2, tlv.bytes()).front());
    };
    differences.push_back({decode(a[kLinkIds]), decode(b[kLinkIds])});
  }
  for (const auto& [type, name] : {std::pair(kIpv4Interface, "ipv4-interface"),
                                   std::pair(kIpv4Neighbor, "ipv4-neighbor"),
                                   std::pair(kIpv6Interface, "ipv6-interface"),
                                   std::pair(kIpv6Neighbor, "ipv6-neighbor")}) {
    if (!Contradict(a[type], b[type])) continue;
    const std::string a_text = wire::AddressText(a[type]);
    const std::string b_text = wire::AddressText(b[type]);
    differences.push_back(
        {DecodedTlv{type, name, {{"address", a_text, a_text}}},
         DecodedTlv{type, name, {{"address", b_text, b_text}}}});
  }
}

// By meaning. Flags that are all clear say nothing.
std::map<std::string, DecodedTlv> TlvsOf(const Route& route) {
  std::map<std::string, DecodedTlv> tlvs;
  for (DecodedTlv& tlv : display::DecodeAttribute(route)) {
    const bool silent = (tlv.type == kNodeFlags || tlv.type == kIgpFlags) &&
                        !tlv.malformed && tlv.fields.front().text == "none";
    if (silent || (tlv.type >= kLinkIds && tlv.type <= kIpv6Neighbor)) continue;
    std::string meaning = Meaning(tlv);
    tlvs.try_emplace(std::move(meaning), std::move(tlv));
  }
  return tlvs;
}

std::vector<TlvDifference> CompareTlvs(const Pair& routes) {
  std::vector<TlvDifference> differences;
  CompareLinkIds(routes, differences);
  if (wire::Equal(routes.a->attribute, routes.b->attribute)) return differences;
  std::map<std::string, DecodedTlv> a = TlvsOf(*routes.a);
  std::map<std::string, DecodedTlv> b = TlvsOf(*routes.b);
  std::map<std::pair<uint16_t, std::string>,
           std::pair<std::vector<DecodedTlv>, std::vector<DecodedTlv>>>
      unequal;
  for (auto& [meaning, tlv] : a) {
    if (b.erase(meaning) != 0) continue;
    auto& sides = unequal[{tlv.type, Subject(tlv)}];
    sides.first.push_back(std::move(tlv));
  }
  for (auto& [meaning, tlv] : b) {
    auto& sides = unequal[{tlv.type, Subject(tlv)}];
    sides.second.push_back(std::move(tlv));
  }
  for (auto& [subject, sides] : unequal) {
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
