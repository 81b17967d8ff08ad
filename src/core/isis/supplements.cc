#include "src/core/isis/supplements.h"

#include <bitset>

#include "src/core/isis/neighbors.h"

namespace flexls::isis {
namespace {

// RFC 9479 section 4.3: at least one, and none twice.
bool HasValidIdentifiers(const Tlv& subs) {
  std::bitset<256> seen;
  wire::TlvReader reader(wire::Framing::kIsis, subs.value);
  for (Tlv sub; reader.Next(sub);) {
    if (DescriptorOf(sub.type) == 0) continue;
    if (seen[sub.type]) return false;
    seen[sub.type] = true;
  }
  return seen.any() && reader.rest().empty();
}

// False for flags that void the TLV.
bool ReadLegacyLink(uint16_t type, wire::Reader& reader, Supplement& srlgs) {
  links::Identity& link = srlgs.identity;
  const uint8_t flags = reader.U8();
  if (type == kIpv6Srlgs) {  // RFC 6119 section 4.4.
    AddIdentifier(bgpls::kIpv6Interface, reader.Take(16), link);
    if (flags == 1) AddIdentifier(bgpls::kIpv6Neighbor, reader.Take(16), link);
    return flags <= 1;
  }
  if ((flags & 1) != 0) {  // Numbered: RFC 5307 section 1.4.
    AddIdentifier(bgpls::kIpv4Interface, reader.Take(4), link);
    AddIdentifier(bgpls::kIpv4Neighbor, reader.Take(4), link);
  } else {
    srlgs.link_ids = reader.Take(8);
    AddIdentifier(bgpls::kLinkIds, srlgs.link_ids, link);
  }
  return true;
}

std::optional<Supplement> ReadSrlgs(const Tlv& tlv, const Context& context) {
  wire::Reader reader = wire::ReaderAt(tlv.value, kNeighborIdSize);
  Supplement srlgs;
  bool valid = false;
  if (tlv.type == kApplicationSrlgs) {
    srlgs.mask = attributes::ReadApplicationMask(tlv, reader, context);
    if (!srlgs.mask.has_value()) return std::nullopt;
    const Tlv subs = tlv.With(reader.Take(reader.U8()));
    bgpls::LinkId values;
    ReadIdentity(subs, context, &srlgs.identity, values);
    srlgs.link_ids = values[bgpls::kLinkIds];
    valid = HasValidIdentifiers(subs);
  } else {
    valid = ReadLegacyLink(tlv.type, reader, srlgs);
  }
  if (!reader.ok() || reader.rest().size() % 4 != 0) {
    context.findings.Report(DiagnosticCode::kBadLength, tlv, wire::kIgnored,
                            "length ", tlv.value.size(),
                            ", which leaves no whole SRLGs");
    return std::nullopt;
  }
  if (!valid) {
    context.findings.Report(DiagnosticCode::kBadValue, tlv, wire::kIgnored,
                            srlgs.mask.has_value()
                                ? "missing or repeated link identifiers"
                                : "unknown flags");
    return std::nullopt;
  }
  srlgs.values = tlv.After(tlv.value.size() - reader.rest().size());
  if (srlgs.mask.has_value() && srlgs.mask->use_legacy && !reader.empty()) {
    context.findings.Report(DiagnosticCode::kMisplacedTlv, tlv, wire::kIgnored,
                            "SRLGs despite the L flag");
    srlgs.values.value = srlgs.values.value.first(0);
  }
  return srlgs;
}

// RFC 8668 sections 3 and 3.1.
std::optional<Supplement> ReadBundle(const Tlv& tlv, const Context& context) {
  constexpr uint8_t kNamesParent = 0x80;
  wire::Reader reader = wire::ReaderAt(tlv.value, kNeighborIdSize);
  Supplement bundle;
  if ((reader.U8() & kNamesParent) != 0) {
    const Bytes parent =
        reader.Take(2U + wire::ReaderAt(reader.rest(), 1).U8());
    bgpls::LinkId values;
    ReadIdentity(tlv.With(parent), context, &bundle.identity, values);
    bundle.link_ids = values[bgpls::kLinkIds];
    if (bundle.identity.empty()) reader.Fail();
  }
  if (!reader.ok()) {
    context.findings.Report(
        DiagnosticCode::kBadValue, tlv, wire::kIgnored,
        "bundle members without a whole description of their link");
    return std::nullopt;
  }
  bundle.values = tlv.After(tlv.value.size() - reader.rest().size());
  return bundle;
}

}  // namespace

links::Identity LinkIdsAsAddresses(const Supplement& supplement) {
  using Kind = links::Identifier::Kind;
  links::Identity identity;
  for (const links::Identifier& given : supplement.identity.identifiers()) {
    if (given.kind != Kind::kLocalId && given.kind != Kind::kRemoteId)
      identity.Add(given);
  }
  identity.Add(Kind::kLocalIpv4, supplement.link_ids.first(4));
  identity.Add(Kind::kRemoteIpv4, supplement.link_ids.last(4));
  return identity;
}

std::optional<Supplement> ReadSupplement(const Tlv& tlv,
                                         const Context& context) {
  return tlv.type == kBundleMembers ? ReadBundle(tlv, context)
                                    : ReadSrlgs(tlv, context);
}

}  // namespace flexls::isis
