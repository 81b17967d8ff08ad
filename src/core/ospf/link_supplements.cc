#include "src/core/ospf/link_supplements.h"

#include <array>
#include <cstddef>

#include "src/core/wire/layout.h"
#include "src/core/wire/reader.h"

namespace flexls::ospf {
namespace {

using attributes::Container;

enum TeSubTlvType : uint8_t {
  kLinkType = 1,
  kLinkId = 2,
  kLocalAddresses = 3,
  kLocalRemoteIds = 11,
  kNeighborId = 18,
};

// Sub-TLVs of the Extended Link TLV.
constexpr uint16_t kInterfaceIds = 9;  // RFC 8379 section 4.3
// Both are in the experimental range.
constexpr uint16_t kVendorNeighborAddress = 32768;  // IOS XR, FRR and freeRtr
constexpr uint16_t kCiscoInterfaceIds = 32769;

// A sub-TLV that says which link its container is about.
struct IdentifierRule {
  Container container;
  uint16_t igp_type;
  bgpls::TlvType type = {};  // The descriptor that it gives, if any.
  uint8_t size = 0;          // Of one value; the sub-TLV may hold several.
};

constexpr std::array<IdentifierRule, 12> kIdentifierRules = {{
    {Container::kTeLink, kLinkType},
    {Container::kTeLink, kLinkId},
    {Container::kTeLink, kNeighborId},
    {Container::kTeLink, kLocalAddresses, bgpls::kIpv4Interface, 4},
    {Container::kTeLink, 4, bgpls::kIpv4Neighbor, 4},
    {Container::kTeLink, kLocalRemoteIds, bgpls::kLinkIds, 8},
    {Container::kTeLink, 19, bgpls::kIpv6Interface, 16},
    {Container::kTeLink, 20, bgpls::kIpv6Neighbor, 16},
    {Container::kV2Link, 8, bgpls::kIpv4Neighbor, 4},
    {Container::kV2Link, kInterfaceIds, bgpls::kLinkIds, 8},
    {Container::kV3Link, 24, bgpls::kIpv6Interface, 16},
    {Container::kV3Link, 25, bgpls::kIpv6Neighbor, 16},
}};

// Null if `type` does not identify the link.
inline const IdentifierRule* RuleOf(Container container, uint16_t type) {
  static constexpr auto kIndex = [] {
    std::array<std::array<const IdentifierRule*, 32>,
               static_cast<size_t>(Container::kV3Link) + 1>
        index = {};
    for (const IdentifierRule& rule : kIdentifierRules)
      index[static_cast<size_t>(rule.container)][rule.igp_type] = &rule;
    return index;
  }();
  const auto& by_type = kIndex[static_cast<size_t>(container)];
  return type < by_type.size() ? by_type[type] : nullptr;
}

bool IsVendorNeighborAddress(Container container, const Tlv& sub) {
  return container == Container::kV2Link &&
         sub.type == kVendorNeighborAddress && sub.value.size() == 4;
}

// Reads the descriptor values among the sub-TLVs. Also calls `visit` on each
// sub-TLV that identifies the link.
template <Container kContainer, typename Visit>
void ReadSubTlvs(Supplement& supplement, const Context& context, Visit visit) {
  wire::TlvReader subs(wire::Framing::kOspf, supplement.subs.value,
                       supplement.subs.path);
  const auto identifies = [](uint16_t type) {
    return RuleOf(kContainer, type) != nullptr ||
           type == kVendorNeighborAddress;
  };
  for (Tlv sub; subs.Next(sub, identifies);) {
    visit(sub);
    const IdentifierRule* rule = RuleOf(kContainer, sub.type);
    if (rule == nullptr || rule->size == 0 ||
        (sub.value.size() != rule->size &&
         !context.CheckLength(sub, wire::ListOf(rule->size))))
      continue;
    for (size_t at = 0; at < sub.value.size(); at += rule->size) {
      supplement.descriptor_values.Offer(rule->type,
                                         sub.value.subspan(at, rule->size));
    }
  }
}

}  // namespace

Supplement ReadTeLink(const Tlv& tlv, const Context& context) {
  const bool v2 = context.protocol == ProtocolId::kOspfv2;
  Supplement te = {.subs = tlv};
  // Of each type, the first counts (RFC 5329 section 4).
  uint32_t seen = 0;
  ReadSubTlvs<Container::kTeLink>(te, context, [&](const Tlv& sub) {
    if (sub.type > kNeighborId || (seen >> sub.type & 1) != 0) return;
    seen |= uint32_t{1} << sub.type;
    wire::Reader reader(sub.value);
    if (sub.type == kLinkType) {
      te.link_type = reader.U8();
    } else if (sub.type == kLocalRemoteIds) {
      te.local.id = reader.U32();
    } else if (sub.type == kLinkId && v2) {
      te.neighbor = reader.U32();
    } else if (sub.type == kLocalAddresses && v2 && !wire::IsZero(sub.value)) {
      te.local.addresses = sub.value;
    } else if (sub.type == kNeighborId && !v2) {
      te.local.neighbor_interface = reader.U32();
      te.neighbor = reader.U32();
    }
  });
  return te;
}

Supplement ReadExtendedLink(const Tlv& tlv, const Context& context) {
  Supplement link = {.container = Container::kV2Link,
                     .link_type = tlv.value[0],
                     .neighbor = wire::ReaderAt(tlv.value, 4).U32(),
                     .local = {.addresses = tlv.value.subspan(8, 4)},
                     .subs = tlv.After(12)};
  ReadSubTlvs<Container::kV2Link>(link, context, [&](const Tlv& sub) {
    if (IsVendorNeighborAddress(link.container, sub))
      link.vendor_address = sub.value;
  });
  link.local.id = wire::Reader(link.descriptor_values[bgpls::kLinkIds]).U32();
  return link;
}

Supplement ReadRouterLinkTlv(const RouterLink& link, const Context& context) {
  Supplement supplement = {
      Container::kV3Link,
      link.type,
      link.neighbor,
      {.id = link.local, .neighbor_interface = link.neighbor_interface},
      link.subs};
  ReadSubTlvs<Container::kV3Link>(supplement, context,
                                  [](const Tlv& /*sub*/) {});
  return supplement;
}

bool IsIdentifier(Container container, const Tlv& sub) {
  return RuleOf(container, sub.type) != nullptr ||
         IsVendorNeighborAddress(container, sub);
}

void OfferDescriptorValues(const Supplement& supplement, bool numbered,
                           bgpls::LinkId& descriptor_values) {
  descriptor_values.FillFrom(supplement.descriptor_values);
  if (numbered && supplement.link_type == kPointToPoint &&
      !supplement.vendor_address.empty()) {
    descriptor_values.Offer(bgpls::kIpv4Neighbor, supplement.vendor_address);
  }
}

// IANA has given type 21 another meaning, so it is taken for a bandwidth only
// beside Cisco's own sub-TLV.
bool IsCiscoBandwidth(const Supplement& supplement, const Tlv& sub) {
  const auto has = [&](uint16_t type) {
    return wire::FindTlv(wire::Framing::kOspf, supplement.subs.value, type)
        .has_value();
  };
  return sub.type == 21 && supplement.container == Container::kV2Link &&
         sub.value.size() == 4 && has(kCiscoInterfaceIds) && !has(23);
}

}  // namespace flexls::ospf
