#include "src/core/attributes/segment_routing.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "absl/container/inlined_vector.h"
#include "src/core/wire/findings.h"
#include "src/core/wire/layout.h"
#include "src/core/wire/reader.h"
#include "src/core/wire/text.h"

namespace flexls::attributes {
namespace {

using wire::Tlv;

constexpr uint16_t kSidLabelSubTlv = 1;
constexpr uint16_t kV3SidLabelSubTlv = 7;  // RFC 8666 section 3.1
constexpr uint32_t kLabelMask = 0xfffff;
constexpr size_t kLabelSize = 3;
constexpr uint32_t kFirstUnreservedLabel = 16;  // RFC 3032 section 2.1

// A range starts at a label, never at an index (RFC 9085 section 2.1.2).
bool WriteFirstLabel(const Tlv& range, uint32_t size, Bytes label,
                     const Context& context, wire::Writer& out) {
  if (label.size() != kLabelSize || size == 0) {
    context.findings.Report(
        DiagnosticCode::kBadValue, range, wire::kIgnored,
        size == 0 ? "a range of size 0"
                  : "a range without exactly one three-byte label");
    return false;
  }
  out.NumberTlv(bgpls::kSidLabel, wire::ToNumber(label) & kLabelMask,
                kLabelSize);
  return !context.disabled.Contains(bgpls::kSidLabel);
}

// V and L are both set for a label and both clear for an index
// (RFC 8667 section 2.1.1.1, RFC 8665 section 5).
bool FinishSid(const Tlv& tlv, size_t neighbor_size, uint8_t v_and_l,
               const Context& context, wire::Writer& out) {
  if (context.protocol == ProtocolId::kOspfv2 &&
      tlv.value[2] != context.topology) {
    return false;
  }
  const size_t size =
      tlv.value.size() - (context.is_isis() ? 2 : 4) - neighbor_size;
  if ((tlv.value[0] & v_and_l) != (size == kLabelSize ? v_and_l : 0)) {
    context.findings.Report(DiagnosticCode::kBadValue, tlv, wire::kIgnored,
                            "V and L flags that do not suit a SID of ", size,
                            " bytes");
    return false;
  }
  if (size == kLabelSize) {
    out.Truncate(out.size() - kLabelSize);
    out.U24(wire::ToNumber(tlv.value.last(kLabelSize)) & kLabelMask);
  }
  return true;
}

uint8_t AdjacencyVAndL(const Context& context) {
  return context.is_isis() ? 0x30 : 0x60;
}

uint8_t AlgorithmOfPrefixSid(const Tlv& sid, const Context& context) {
  return sid.value[context.protocol == ProtocolId::kOspfv2 ? 3 : 1];
}

bool IsPrefixSid(Container container, const Tlv& sub) {
  const std::optional<RuleSummary> rule = FindRule(container, sub.type);
  return rule.has_value() && rule->type == bgpls::kPrefixSid;
}

// Finds the SID Structure after the first `head_size` bytes of an SRv6 SID TLV.
// In IS-IS the last of those bytes is the length of the rest. The result is
// empty if there is none, and missing if the SID must be ignored.
std::optional<Bytes> ReadSidStructure(const Tlv& tlv, size_t head_size,
                                      uint16_t structure_type,
                                      const Context& context) {
  Tlv subs = tlv.After(head_size);
  if (context.is_isis()) {
    const size_t length = tlv.value[head_size - 1];
    if (length > subs.value.size()) {
      context.findings.Report(
          DiagnosticCode::kMalformedTlv, tlv, wire::kIgnored, length,
          " bytes of sub-TLVs where ", subs.value.size(), " remain");
      return std::nullopt;
    }
    subs.value = subs.value.first(length);
  }
  static constexpr wire::Layout kStructure = wire::Copy(4);
  Bytes structure;
  int count = 0;
  wire::ForEachTlv(context.framing(), subs, context.findings,
                   [&](const Tlv& sub) {
                     if (sub.type != structure_type) {
                       context.findings.Untranslated(sub);
                     } else if (context.CheckLength(sub, kStructure)) {
                       structure = sub.value;
                       ++count;
                     }
                   });
  // RFC 9352 section 9, RFC 9513 section 10.
  if (count > 1 ||
      std::accumulate(structure.begin(), structure.end(), 0) > 128) {
    context.findings.Report(
        DiagnosticCode::kBadValue, tlv, wire::kIgnored,
        count > 1 ? "two SID structures" : "a SID structure of over 128 bits");
    return std::nullopt;
  }
  return structure;
}

}  // namespace

bool FinishIsisRanges(const Tlv& tlv, const Context& context,
                      wire::Writer& out) {
  wire::Reader reader = wire::ReaderAt(tlv.value, 1);
  do {
    const uint32_t size = reader.U24();
    const bool is_label = reader.U8() == kSidLabelSubTlv;
    const Bytes label = reader.Take(reader.U8());
    out.U24(size);
    // One bad range would shift the index of every later one.
    if (!WriteFirstLabel(tlv, size, is_label ? label : Bytes(), context, out)) {
      return false;
    }
  } while (!reader.empty());
  return true;
}

bool FinishOspfRange(const Tlv& tlv, const Context& context,
                     wire::Writer& out) {
  Bytes label;
  int count = 0;
  wire::ForEachTlv(context.framing(), tlv.After(4), context.findings,
                   [&](const Tlv& sub) {
                     // OSPFv3 shares this TLV with OSPFv2, and routers send
                     // either type.
                     if (sub.type == kSidLabelSubTlv ||
                         (sub.type == kV3SidLabelSubTlv &&
                          context.protocol == ProtocolId::kOspfv3)) {
                       label = ++count == 1 ? sub.value : Bytes();
                     } else {
                       context.findings.Untranslated(sub);
                     }
                   });
  return WriteFirstLabel(tlv, wire::Reader(tlv.value).U24(), label, context,
                         out);
}

// RFC 9088 section 4, RFC 9089 section 4.
bool FinishLinkMsd(const Tlv& tlv, const Context& context, wire::Writer& out) {
  constexpr uint8_t kEntropyReadableLabelDepth = 2;
  const size_t begin = out.size();
  for (wire::Reader reader(tlv.value); !reader.empty();) {
    const Bytes pair = reader.Take(2);
    if (pair[0] != kEntropyReadableLabelDepth) {
      out.Append(pair);
    } else {
      context.findings.Report(DiagnosticCode::kMisplacedTlv, tlv.With(pair),
                              wire::kIgnored, "an ERLD-MSD on a link");
    }
  }
  return out.size() > begin;
}

bool FinishAdjacencySid(const Tlv& tlv, const Context& context,
                        wire::Writer& out) {
  return FinishSid(tlv, 0, AdjacencyVAndL(context), context, out);
}

bool FinishLanAdjacencySid(const Tlv& tlv, const Context& context,
                           wire::Writer& out) {
  return FinishSid(tlv, context.is_isis() ? 6 : 4, AdjacencyVAndL(context),
                   context, out);
}

bool FinishPrefixSid(const Tlv& tlv, const Context& context,
                     wire::Writer& out) {
  if (!FinishSid(tlv, 0, 0x0c, context, out)) return false;
  // RFC 8667 section 2.1, RFC 8665 section 5. Every SR router runs algorithm 0.
  const uint8_t algorithm = AlgorithmOfPrefixSid(tlv, context);
  if (algorithm == 0) return true;
  if (context.router->ListsSrAlgorithm(algorithm)) {
    return context.CheckEnabled(bgpls::kPrefixSid, tlv, algorithm,
                                "its SID is left out");
  }
  context.findings.Report(DiagnosticCode::kUnmatched, tlv, wire::kIgnored,
                          "a Prefix-SID of algorithm ", algorithm,
                          ", which is not among the router's SR algorithms");
  return false;
}

bool FinishEndXSid(const Tlv& tlv, size_t head_size, size_t neighbor_size,
                   const Context& context, wire::Writer& out) {
  const Bytes written = out.bytes().last(6 + neighbor_size + 16);
  const uint8_t algorithm = written[3];
  const Bytes sid = written.last(16);
  // RFC 9352 section 8 and RFC 9513 section 9 ask for a locator in the link's
  // topology, but FRR keeps its locator in topology 0.
  if (!context.router->HasLocatorFor(sid, algorithm, context.topology) &&
      (context.topology == 0 ||
       !context.router->HasLocatorFor(sid, algorithm, 0))) {
    context.findings.Report(DiagnosticCode::kUnmatched, tlv, wire::kIgnored,
                            "End.X SID ", wire::AddressText(sid),
                            " outside the router's locators of algorithm ",
                            algorithm, " in topology ", context.topology);
    return false;
  }
  const std::optional<Bytes> structure =
      ReadSidStructure(tlv, head_size, context.is_isis() ? 1 : 30, context);
  if (!structure.has_value()) return false;
  if (!structure->empty() &&
      !context.disabled.Contains(bgpls::kSrv6SidStructure)) {
    out.Tlv(bgpls::kSrv6SidStructure, *structure);
  }
  return true;
}

wire::Prefix EndSid::AsPrefix() const {
  wire::Reader reader(sid);
  return wire::ReadPrefix(reader, wire::Family::kIpv6, 128);
}

void EndSid::AddTo(Attribute& attribute, uint8_t algorithm) const {
  attribute.AddNumber(
      bgpls::kSrv6EndpointBehavior,
      uint64_t{behavior} << 16 | uint64_t{flags} << 8 | algorithm, 4);
  if (!structure.empty()) attribute.Add(bgpls::kSrv6SidStructure, structure);
}

std::optional<EndSid> ReadEndSid(const Tlv& tlv, const wire::Prefix& locator,
                                 const Context& context) {
  // IS-IS ends it with a length, and OSPFv3 has a reserved second byte.
  static constexpr wire::Layout kHead =
      wire::HeadOnly("....................", "");
  if (!context.CheckLength(tlv, kHead)) return std::nullopt;
  wire::Reader reader(tlv.value);
  EndSid end = {.flags = reader.U8()};
  if (!context.is_isis()) reader.Skip(1);
  end.behavior = reader.U16();
  end.sid = reader.Take(16);
  if (!locator.Contains(end.sid)) {
    context.findings.Report(DiagnosticCode::kBadValue, tlv, wire::kIgnored,
                            "an End SID outside its locator");
    return std::nullopt;
  }
  const std::optional<Bytes> structure = ReadSidStructure(
      tlv, kHead.min_size(), context.is_isis() ? 1 : 10, context);
  if (!structure.has_value()) return std::nullopt;
  end.structure = *structure;
  return end;
}

void AddLocator(uint8_t flags, uint8_t algorithm, uint32_t metric,
                Attribute& attribute) {
  attribute.AddNumber(
      bgpls::kSrv6Locator,
      uint64_t{flags} << 56 | uint64_t{algorithm} << 48 | metric, 8);
}

void AddPrefixSids(Container container, const Tlv& subs, const Context& context,
                   Attribute& attribute) {
  const auto for_each_sid = [&](auto visit) {
    wire::TlvReader reader(context.framing(), subs.value, subs.path);
    for (Tlv sub; reader.Next(sub);) {
      if (IsPrefixSid(container, sub)) visit(sub);
    }
  };
  // OSPF allows one for each topology and algorithm (RFC 8665 section 5).
  const auto competes = [&](const Tlv& sid) {
    return !context.is_isis() && sid.value.size() >= 4 &&
           (context.protocol != ProtocolId::kOspfv2 ||
            sid.value[2] == context.topology);
  };
  std::bitset<256> seen;
  std::bitset<256> several;
  for_each_sid([&](const Tlv& sid) {
    if (!competes(sid)) return;
    const uint8_t algorithm = AlgorithmOfPrefixSid(sid, context);
    several[algorithm] = seen[algorithm];
    seen[algorithm] = true;
  });
  for_each_sid([&](const Tlv& sid) {
    if (competes(sid) && several[AlgorithmOfPrefixSid(sid, context)]) {
      context.findings.Report(DiagnosticCode::kConflict, sid, "all are ignored",
                              "several Prefix-SIDs for algorithm ",
                              AlgorithmOfPrefixSid(sid, context));
    } else {
      Translate(container, sid, context, attribute);
    }
  });
}

std::bitset<128> TopologiesOfSids(Container container, const Tlv& subs,
                                  wire::Findings& findings) {
  std::bitset<128> topologies;
  wire::TlvReader reader(wire::Framing::kOspf, subs.value, subs.path);
  for (Tlv sub; reader.Next(sub);) {
    const std::optional<RuleSummary> rule = FindRule(container, sub.type);
    if (!rule.has_value() || sub.value.size() < 4 ||
        (rule->type != bgpls::kPrefixSid &&
         rule->type != bgpls::kAdjacencySid &&
         rule->type != bgpls::kLanAdjacencySid)) {
      continue;
    }
    if (sub.value[2] < topologies.size()) {
      topologies[sub.value[2]] = true;
    } else {  // RFC 4915 section 3.7.
      findings.Report(DiagnosticCode::kBadValue, sub, wire::kIgnored, "MT-ID ",
                      sub.value[2], ", expected 0 to 127");
    }
  }
  return topologies;
}

// RFC 8660 section 2.3.
void DropInvalidSrgb(const Context& context, Attribute& attribute) {
  const auto is_srgb = [](const Attribute::Item& item) {
    return item.type == bgpls::kSrCapabilities;
  };
  absl::InlinedVector<std::pair<uint32_t, uint32_t>, 4> ranges;
  Tlv where;
  for (const Attribute::Item& item : attribute.items()) {
    if (!is_srgb(item)) continue;
    where = item.where;
    for (wire::Reader reader = wire::ReaderAt(attribute.ValueOf(item), 2);
         !reader.empty();) {
      const uint32_t size = reader.U24();
      reader.Skip(wire::kTlvHeaderSize);
      const uint32_t first = reader.U24();
      ranges.emplace_back(first, first + size);
    }
    if (item.merge == Merge::kFirst) break;
  }
  std::ranges::sort(ranges);
  const auto overlap = [](const auto& a, const auto& b) {
    return a.second > b.first;
  };
  if (std::ranges::adjacent_find(ranges, overlap) != ranges.end()) {
    context.findings.Report(DiagnosticCode::kConflict, where, "all are ignored",
                            "SRGB ranges that overlap");
  } else if (!ranges.empty() && ranges.front().first < kFirstUnreservedLabel) {
    context.findings.Report(DiagnosticCode::kBadValue, where, "all are ignored",
                            "an SRGB range with the reserved label ",
                            ranges.front().first);
  } else {
    return;
  }
  attribute.RemoveIf(is_srgb);
}

bool AddRange(uint8_t flags, uint16_t size, Container container,
              const Tlv& subs, const Context& context, Attribute& attribute) {
  wire::ForEachTlv(context.framing(), subs, context.findings,
                   [&](const Tlv& sub) {
                     if (!IsPrefixSid(container, sub))
                       context.findings.Untranslated(sub);
                   });
  Attribute sids;
  AddPrefixSids(container, subs, context, sids);
  if (sids.items().empty() || context.disabled.Contains(bgpls::kRange) ||
      context.disabled.Contains(bgpls::kPrefixSid)) {
    return false;
  }
  attribute.Build(bgpls::kRange, Merge::kAll, subs, [&](wire::Writer& out) {
    out.U8(flags);
    out.U8(0);
    out.U16(size);
    sids.Finish(context, out);
    return true;
  });
  return true;
}

}  // namespace flexls::attributes
