#include "src/core/isis/node.h"

#include <span>

#include "src/core/attributes/rules.h"
#include "src/core/attributes/runs.h"
#include "src/core/flexalgo/definition.h"
#include "src/core/wire/layout.h"

namespace flexls::isis {
namespace {

// RFC 7981 section 2.
constexpr size_t kCapabilityHeadSize = 5;
constexpr uint8_t kDomainWide = 0x01;
constexpr uint8_t kLeakedDown = 0x02;

enum CapabilityType : uint8_t {
  kIpv4RouterIdCapability = 11,
  kIpv6RouterIdCapability = 12,
  kSrAlgorithmsCapability = 19,
};

uint8_t FlagsOf(const Tlv& capability) { return capability.value[4]; }

bool LeavesLevel(const Tlv& capability) {
  return (FlagsOf(capability) & (kDomainWide | kLeakedDown)) != 0;
}

std::optional<Bytes> Ipv6RouterIdOf(const Tlv& capability) {
  return wire::FindTlv(wire::Framing::kIsis,
                       capability.value.subspan(kCapabilityHeadSize),
                       kIpv6RouterIdCapability);
}

// RFC 7981 section 3.
bool IsUsableCapability(const Tlv& tlv) {
  return tlv.type == kRouterCapability &&
         tlv.value.size() >= kCapabilityHeadSize &&
         (!wire::IsZero(tlv.value.first(4)) || Ipv6RouterIdOf(tlv).has_value());
}

// Every IPv4 address that the node may use as the router ID of a TLV 242.
absl::flat_hash_set<uint32_t> OwnAddresses(std::span<const Tlv> tlvs) {
  absl::flat_hash_set<uint32_t> addresses;
  for (const Tlv& tlv : tlvs) {
    wire::Reader reader(tlv.value);
    if (tlv.type == kIpv4TeRouterId || tlv.type == kInterfaceAddresses) {
      while (!reader.empty()) addresses.insert(reader.U32());
    } else if (IsUsableCapability(tlv) && !LeavesLevel(tlv)) {
      addresses.insert(reader.U32());
    }
  }
  return addresses;
}

void OfferRouterId(const Tlv& tlv, bool ipv4, attributes::RouterIds& ids) {
  if (tlv.value.size() == (ipv4 ? 4U : 16U)) ids.Offer(tlv.value);
}

// Reports a router ID that is not the one in `ids`.
void CheckRouterId(const Tlv& tlv, bool ipv4, const attributes::RouterIds& ids,
                   const Context& context) {
  static constexpr wire::Layout kIpv4 = wire::Copy(4);
  static constexpr wire::Layout kIpv6 = wire::Copy(16);
  if (!context.CheckLength(tlv, ipv4 ? kIpv4 : kIpv6) || ids.Has(tlv.value))
    return;
  context.findings.Report(DiagnosticCode::kDuplicate, tlv, wire::kIgnored,
                          "a second TE router ID");
}

void AddAreas(const Tlv& tlv, const Context& context,
              attributes::Attribute& attribute) {
  constexpr size_t kMaxAreaSize = 13;
  ForEachEntry(tlv, context.findings, [&](wire::Reader& reader) {
    const Bytes area = reader.Take(reader.U8());
    if (area.empty() || area.size() > kMaxAreaSize) return false;
    attribute.Add(bgpls::kIsisArea, area, attributes::Merge::kAll);
    return true;
  });
}

unsigned NodeFlags(uint8_t lsp_flags) {
  constexpr uint8_t kAttachedBits = 0x78;
  constexpr uint8_t kOverloadBit = 0x04;
  return ((lsp_flags & kOverloadBit) != 0 ? bgpls::kOverload : 0U) |
         ((lsp_flags & kAttachedBits) != 0 ? bgpls::kAttached : 0U);
}

}  // namespace

void NodeReader::Add(const pdu::PduKey& fragment, const Tlv& tlv,
                     wire::Findings& findings) {
  if (tlv.type == kPadding || tlv.type == kInstanceIdentifier) return;
  if (IsPseudonode(fragment) && tlv.type != kHostname) {
    findings.Untranslated(tlv);
    return;
  }
  switch (tlv.type) {
    case kAreaAddresses:  // RFC 1142 section 7.2.5.
    case kTopologies:     // RFC 5120 section 7.1.
      if (IsFragmentZero(fragment)) break;
      findings.Report(DiagnosticCode::kMisplacedTlv, tlv, wire::kIgnored,
                      tlv.type == kTopologies ? "topologies" : "area addresses",
                      " outside fragment zero");
      return;
    case kInterfaceAddresses:  // Kept for OwnAddresses only.
      findings.Untranslated(tlv);
      break;
    case kHostname:
    case kIpv4TeRouterId:
    case kIpv6TeRouterId:
    case kRouterCapability:
      break;
    case flexalgo::kIsisDefinition:
      findings.Report(
          DiagnosticCode::kMisplacedTlv, tlv, wire::kIgnored,
          "type 26 outside TLV 242, whose length may have wrapped past 255");
      return;
    default:
      findings.Untranslated(tlv);
      return;
  }
  tlvs_.push_back(tlv);
}

// A TLV 242 that is flooded beyond its level may be another router's, and a
// leak from level 1 to level 2 leaves the D bit clear (RFC 7981 section 3).
bool NodeReader::DescribesOwner(const Tlv& capability, ProtocolId level,
                                const attributes::RouterIds& ids) {
  if ((FlagsOf(capability) & kLeakedDown) != 0) return false;
  if (!LeavesLevel(capability) || level == ProtocolId::kIsisLevel1) return true;
  if (const uint32_t router_id = wire::Reader(capability.value).U32()) {
    if (!own_addresses_.has_value()) own_addresses_ = OwnAddresses(tlvs_);
    return own_addresses_->contains(router_id);
  }
  return ids.Has(Ipv6RouterIdOf(capability).value_or(Bytes()));
}

table::RouterProperties NodeReader::FindProperties(const bgpls::NodeId& node) {
  table::RouterProperties properties;
  // Routers use no fragment of a node until they have its first.
  if (!flags_.has_value()) return properties;
  table::RouterProperties::Scope& own = properties.FindOrAdd(node);
  own.has_fragment_zero = true;
  const auto for_each_own_capability = [&](auto visit) {
    for (const Tlv& tlv : tlvs_) {
      if (!IsUsableCapability(tlv) ||
          !DescribesOwner(tlv, node.protocol, own.router_ids))
        continue;
      wire::TlvReader subs(wire::Framing::kIsis,
                           tlv.value.subspan(kCapabilityHeadSize));
      for (Tlv sub; subs.Next(sub);) visit(sub);
    }
  };
  // TLVs 134 and 140 come first; an IPv6-only IOS XR has neither.
  for (const Tlv& tlv : tlvs_) {
    if (tlv.type == kIpv4TeRouterId || tlv.type == kIpv6TeRouterId) {
      OfferRouterId(tlv, tlv.type == kIpv4TeRouterId, own.router_ids);
    }
  }
  for_each_own_capability([&](const Tlv& sub) {
    if (sub.type == kIpv4RouterIdCapability ||
        sub.type == kIpv6RouterIdCapability) {
      OfferRouterId(sub, sub.type == kIpv4RouterIdCapability, own.router_ids);
    }
  });
  for_each_own_capability([&](const Tlv& sub) {
    if (sub.type == kSrAlgorithmsCapability) own.OfferSrAlgorithms(sub.value);
  });
  return properties;
}

void NodeReader::Emit(table::Deriver& deriver) {
  const Context context = deriver.context();
  attributes::Attribute& attribute = deriver.builder().attribute();
  const attributes::RouterIds& ids =
      deriver.properties()[deriver.router_id()].router_ids;
  for (const Tlv& tlv : tlvs_) {
    if (tlv.type == kAreaAddresses) {
      AddAreas(tlv, context, attribute);
    } else if (tlv.type == kIpv4TeRouterId || tlv.type == kIpv6TeRouterId) {
      CheckRouterId(tlv, tlv.type == kIpv4TeRouterId, ids, context);
    } else if (tlv.type == kTopologies) {
      AddTopologies(tlv, context);
    } else if (tlv.type == kRouterCapability) {
      AddCapability(tlv, deriver);
    } else if (tlv.type == kHostname) {
      Translate(attributes::Container::kIsisLsp, tlv, context, attribute);
    }
  }
  if (!deriver.router_id().is_pseudonode()) {
    attribute.AddNumber(bgpls::kNodeFlags, NodeFlags(flags_.value_or(0)), 1);
  }
  ids.AddTo(attribute, bgpls::kLocalIpv4RouterId);
  capabilities_.Finish(context, attribute);
  WriteTopologies(attribute);
  deriver.builder().EmitNode(context);
}

void NodeReader::Clear() {
  flags_.reset();
  tlvs_.clear();
  own_addresses_.reset();
}

// RFC 5120 section 7.1.
void NodeReader::AddTopologies(const Tlv& tlv, const Context& context) {
  static constexpr wire::Layout kList = wire::ListOf(2);
  if (!context.CheckLength(tlv, kList)) return;
  for (wire::Reader reader(tlv.value); !reader.empty();) {
    constexpr uint16_t kOverloadAndAttach = 0xc000;
    const uint16_t entry = reader.U16() & (kOverloadAndAttach | kTopologyMask);
    topologies_.push_back((entry & kTopologyMask) == 0 ? 0 : entry);
  }
}

void NodeReader::WriteTopologies(attributes::Attribute& attribute) {
  if (topologies_.empty()) return;
  const auto id = [](uint16_t entry) { return entry & kTopologyMask; };
  attributes::StableSort(topologies_,
                         [&](uint16_t a, uint16_t b) { return id(a) < id(b); });
  attribute.Build(bgpls::kMultiTopology, attributes::Merge::kFirst, {},
                  [&](wire::Writer& out) {
                    attributes::ForEachRun(topologies_, id, [&](auto same) {
                      out.U16(same.front());
                    });
                    return true;
                  });
  topologies_.clear();
}

void NodeReader::AddCapability(const Tlv& tlv, table::Deriver& deriver) {
  static constexpr wire::Layout kHead = wire::HeadOnly("rrrrf", "");
  const Context context = deriver.context();
  if (!context.CheckLength(tlv, kHead)) return;
  if (!IsUsableCapability(tlv)) {
    context.findings.Report(DiagnosticCode::kBadValue, tlv, wire::kIgnored,
                            "router ID 0.0.0.0 and no IPv6 TE router ID");
    return;
  }
  const attributes::RouterIds& ids =
      deriver.properties()[deriver.router_id()].router_ids;
  const bool is_own = DescribesOwner(tlv, context.protocol, ids);
  wire::ForEachTlv(
      wire::Framing::kIsis, tlv.After(kCapabilityHeadSize), context.findings,
      [&](const Tlv& sub) {
        // RFC 9350 section 5.1, RFC 9502 section 5.1.
        if (LeavesLevel(tlv) &&
            attributes::Capabilities::IsFlexAlgo(sub, context)) {
          context.findings.Report(DiagnosticCode::kMisplacedTlv, sub,
                                  wire::kIgnored,
                                  "Flex-Algo in a TLV 242 with the S or D bit");
        } else if (!is_own) {
          context.findings.Untranslated(sub);
        } else if (sub.type == kIpv4RouterIdCapability ||
                   sub.type == kIpv6RouterIdCapability) {
          CheckRouterId(sub, sub.type == kIpv4RouterIdCapability, ids, context);
        } else {
          capabilities_.Add(sub, context, deriver.builder().attribute());
        }
      });
}

}  // namespace flexls::isis
