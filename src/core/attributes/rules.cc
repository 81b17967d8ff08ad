#include "src/core/attributes/rules.h"

#include <array>

#include "src/core/attributes/segment_routing.h"
#include "src/core/flexalgo/values.h"
#include "src/core/wire/layout.h"

namespace flexls::attributes {
namespace {

using enum Container;
using enum Merge;
using enum bgpls::TlvType;
using wire::Copy;
using wire::Fixed;
using wire::HeadOnly;
using wire::ListOf;
using wire::WithTail;

// Runs after the layout has been applied, and may append more. False takes the
// TLV back.
using Finisher = bool (*)(const wire::Tlv&, const Context&, wire::Writer&);

struct IgpType {
  Container container = kIsisLsp;
  uint8_t type = 0;  // No rule has type 0.
};

struct Rule {
  bgpls::TlvType type;
  std::array<IgpType, 4> igp_types;
  wire::Layout layout;
  Merge merge = kFirst;
  Finisher finish = nullptr;
};

constexpr std::array<IgpType, 4> From(IgpType a, IgpType b = {},
                                      IgpType c = {}) {
  return {a, b, c};
}

// A link attribute's types in IS-IS, OSPFv2, OSPFv3 and the TE Link TLV.
constexpr std::array<IgpType, 4> Link(uint8_t isis, uint8_t v2, uint8_t v3,
                                      uint8_t te) {
  return {{{kIsisNeighbor, isis}, {kV2Link, v2}, {kV3Link, v3}, {kTeLink, te}}};
}

// Accepts any length and writes nothing, for a finisher that does all the work.
constexpr wire::Layout kAny = HeadOnly("", "");
constexpr wire::Layout kMsdPairs = {
    {}, wire::Shuffle("..", ""), 1, wire::kMaxTlvLength};

// clang-format off
constexpr auto kRules = std::to_array<Rule>({
    // Nodes: RFC 5301, 5642, 8491, 8476.
    {kNodeName, From({kIsisLsp, 137}, {kRouterInformation, 7}), ListOf(1, 255)},
    {kNodeMsd, From({kIsisCapability, 23}), ListOf(2), kJoinPairs},
    {kNodeMsd, From({kRouterInformation, 12}), ListOf(2)},
    // RFC 9247.
    {kSbfdDiscriminators, From({kIsisCapability, 20}, {kRouterInformation, 11}), ListOf(4), kJoinWords},
    // RFC 8667 section 3, RFC 8665 section 3.
    {kSrCapabilities, From({kIsisCapability, 2}), HeadOnly("f", "f0"), kFirst, FinishIsisRanges},
    {kSrLocalBlock, From({kIsisCapability, 22}), HeadOnly("f", "f0"), kFirst, FinishIsisRanges},
    {kSrCapabilities, From({kRouterInformation, 9}), HeadOnly("rrr.", "00rrr"), kJoinRanges, FinishOspfRange},
    {kSrLocalBlock, From({kRouterInformation, 14}), HeadOnly("rrr.", "00rrr"), kJoinRanges, FinishOspfRange},
    {kSrAlgorithms, From({kIsisCapability, 19}, {kRouterInformation, 8}), ListOf(1, 256)},
    {kSrmsPreference, From({kIsisCapability, 24}), Copy(1)},
    {kSrmsPreference, From({kRouterInformation, 15}), Fixed("p...", "p")},
    // RFC 9352 section 2, RFC 9513 section 2.
    {kSrv6Capabilities, From({kIsisCapability, 25}), HeadOnly("ff", "ff00")},
    {kSrv6Capabilities, From({kRouterInformation, 20}), HeadOnly("ff..", "ff00")},

    // Links: RFC 5305, 5307, 3630, 4203, 7308, 9492.
    {kAdminGroup, Link(3, 19, 20, 9), Copy(4)},
    {kExtendedAdminGroup, Link(14, 20, 21, 26), ListOf(4)},
    {kMaxBandwidth, Link(9, 23, 23, 6), Copy(4)},
    {kMaxReservableBandwidth, Link(10, 0, 0, 7), Copy(4)},
    {kUnreservedBandwidth, Link(11, 0, 0, 8), Copy(32)},
    {kTeMetric, Link(18, 0, 0, 0), Fixed("mmm", "0mmm")},
    {kTeMetric, Link(0, 22, 22, 5), Copy(4)},
    {kLinkProtection, Link(20, 0, 0, 0), Fixed("p.", "p0"), kUnanimous},
    {kLinkProtection, Link(0, 0, 0, 14), Fixed("p...", "p0")},
    {kSrlg, Link(0, 11, 12, 16), ListOf(4), kJoinWords},
    {kLinkMsd, Link(15, 0, 0, 0), kMsdPairs, kJoinPairs, FinishLinkMsd},
    {kLinkMsd, Link(0, 6, 9, 0), kMsdPairs, kFirst, FinishLinkMsd},
    // RFC 8379 section 4.
    {kGracefulShutdown, Link(0, 7, 8, 0), Copy(0)},
    // RFC 8571 section 2.
    {kDelay, Link(33, 12, 13, 27), Fixed("addd", "Addd")},
    {kMinMaxDelay, Link(34, 13, 14, 28), Fixed("addd.xxx", "Addd0xxx")},
    {kDelayVariation, Link(35, 14, 15, 29), Fixed(".ddd", "0ddd")},
    {kLoss, Link(36, 15, 16, 30), Fixed("alll", "Alll")},
    {kResidualBandwidth, Link(37, 16, 17, 31), Copy(4)},
    {kAvailableBandwidth, Link(38, 17, 18, 32), Copy(4)},
    {kUtilizedBandwidth, Link(39, 18, 19, 33), Copy(4)},
    // RFC 9843 section 2.
    {kGenericMetric, Link(17, 0, 0, 0), kAny, kFirstPerKey, flexalgo::WriteGenericMetric},
    {kGenericMetric, Link(0, 25, 34, 36), Fixed("........", ""), kFirstPerKey, flexalgo::WriteGenericMetric},
    // RFC 8667 section 2.2, RFC 8665 section 6, RFC 8666 section 7.
    {kAdjacencySid, Link(31, 0, 0, 0), WithTail("fw", "fw00", 3, 4), kAll, FinishAdjacencySid},
    {kAdjacencySid, Link(0, 2, 0, 0), WithTail("f..w", "fw00", 3, 4), kAll, FinishAdjacencySid},
    {kAdjacencySid, Link(0, 0, 5, 0), WithTail("fw..", "fw00", 3, 4), kAll, FinishAdjacencySid},
    {kLanAdjacencySid, Link(32, 0, 0, 0), WithTail("fwnnnnnn", "fw00nnnnnn", 3, 4), kAll, FinishLanAdjacencySid},
    {kLanAdjacencySid, Link(0, 3, 0, 0), WithTail("f..wnnnn", "fw00nnnn", 3, 4), kAll, FinishLanAdjacencySid},
    {kLanAdjacencySid, Link(0, 0, 6, 0), WithTail("fw..nnnn", "fw00nnnn", 3, 4), kAll, FinishLanAdjacencySid},
    // RFC 9352 section 8, RFC 9513 section 9.
    {kSrv6EndXSid, Link(43, 0, 0, 0),
     HeadOnly("fawbbssssssssssssssss.", "bbfaw0ssssssssssssssss"), kAll, FinishEndXSid<22, 0>},
    {kSrv6EndXSid, Link(0, 0, 31, 0),
     HeadOnly("bbf.aw..ssssssssssssssss", "bbfaw0ssssssssssssssss"), kAll, FinishEndXSid<24, 0>},
    {kIsisSrv6LanEndXSid, Link(44, 0, 0, 0),
     HeadOnly("nnnnnnfawbbssssssssssssssss.", "bbfaw0nnnnnnssssssssssssssss"), kAll, FinishEndXSid<28, 6>},
    {kOspfSrv6LanEndXSid, Link(0, 0, 32, 0),
     HeadOnly("bbf.aw..nnnnssssssssssssssss", "bbfaw0nnnnssssssssssssssss"), kAll, FinishEndXSid<28, 4>},

    // Prefixes: RFC 9552 section 5.3.3, RFC 7794, 8362, 9084, 9825.
    {kRouteTags, From({kIsisPrefix, 1}), ListOf(4), kJoinWords},
    {kRouteTags, From({kV3Prefix, 3}, {kV3Locator, 3}), Copy(4), kJoinWords},
    {kRouteTags, From({kV2Prefix, 13}, {kV3Prefix, 39}, {kV3Locator, 6}), ListOf(4), kJoinWords},
    {kExtendedRouteTags, From({kIsisPrefix, 2}), ListOf(8), kJoinLongs},
    {kForwardingAddress, From({kV3Prefix, 1}, {kV3Locator, 2}), Copy(16)},
    {kForwardingAddress, From({kV2Prefix, 7}, {kV3Prefix, 2}), Copy(4)},
    {kPrefixFlags, From({kIsisPrefix, 4}), ListOf(1)},
    {kSourceRouterId, From({kIsisPrefix, 11}, {kV2Prefix, 5}), Copy(4), kAll},
    {kSourceRouterId, From({kIsisPrefix, 12}, {kV3Locator, 5}), Copy(16), kAll},
    {kSourceRouterId, From({kV3Prefix, 28}), ListOf(4, 4), kAll},
    {kSourceOspfRouterId, From({kV2Prefix, 4}, {kV3Prefix, 27}, {kV3Locator, 4}), Copy(4), kAll},
    // RFC 8667 section 2.1, RFC 8665 section 5, RFC 8666 section 6.
    {kPrefixSid, From({kIsisPrefix, 3}), WithTail("fa", "fa00", 3, 4), kAll, FinishPrefixSid},
    {kPrefixSid, From({kV2Prefix, 2}), WithTail("f..a", "fa00", 3, 4), kAll, FinishPrefixSid},
    {kPrefixSid, From({kV3Prefix, 4}), WithTail("fa..", "fa00", 3, 4), kAll, FinishPrefixSid},
    // RFC 9350 sections 8 and 9.
    {kFlexAlgoPrefixMetric, From({kIsisPrefix, 6}), kAny, kFirstPerKey, flexalgo::WritePrefixMetric},
    {kFlexAlgoPrefixMetric, From({kV2Prefix, 3}, {kV3Prefix, 26}), Fixed("........", ""), kFirstPerKey,
     flexalgo::WritePrefixMetric},
});
// clang-format on

// Row numbers, counted from 1, by container and IGP type.
constexpr auto kIndex = [] {
  std::array<std::array<uint8_t, 256>, static_cast<size_t>(kV3Locator) + 1>
      index = {};
  for (size_t row = 0; row < kRules.size(); ++row) {
    for (const auto [container, type] : kRules[row].igp_types) {
      if (type == 0) continue;
      index[static_cast<size_t>(container)][type] =
          static_cast<uint8_t>(row + 1);
    }
  }
  return index;
}();

const Rule* Find(Container container, uint16_t igp_type) {
  if (igp_type > 0xff) return nullptr;
  const size_t row = kIndex[static_cast<size_t>(container)][igp_type];
  return row == 0 ? nullptr : &kRules[row - 1];
}

}  // namespace

void Translate(Container container, const wire::Tlv& tlv,
               const Context& context, Attribute& attribute) {
  const Rule* rule = Find(container, tlv.type);
  if (rule == nullptr) {
    context.findings.Untranslated(tlv);
    return;
  }
  const wire::Layout& layout = rule->layout;
  wire::Tlv known = tlv;
  // Later RFCs may lengthen a TLV of an extended LSA (RFC 8362 section 6.3).
  if ((container == kV3Link || container == kV3Prefix) &&
      layout.max_items == 0 && tlv.value.size() > layout.min_size()) {
    known.value = tlv.value.first(layout.min_size());
  }
  if (!context.CheckLength(known, layout)) return;
  attribute.Build(rule->type, rule->merge, known, [&](wire::Writer& out) {
    layout.Convert(known.value, out);
    return rule->finish == nullptr || rule->finish(known, context, out);
  });
}

void AddIpReachability(const flexalgo::IpReachability& reachability,
                       Attribute& attribute) {
  attribute.Build(kIpAlgorithmPrefix, kFirst, {}, [&](wire::Writer& out) {
    reachability.Write(out);
    return true;
  });
}

std::optional<RuleSummary> FindRule(Container container, uint16_t igp_type) {
  const Rule* rule = Find(container, igp_type);
  if (rule == nullptr) return std::nullopt;
  return RuleSummary{rule->type, &rule->layout};
}

}  // namespace flexls::attributes
