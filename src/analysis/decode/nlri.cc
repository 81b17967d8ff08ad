#include "src/analysis/decode/nlri.h"

#include "src/analysis/decode/tlvs.h"
#include "src/core/wire/text.h"

namespace flexls::decode {
namespace {

using enum bgpls::TlvType;

bool IsLinkId(uint16_t type) {
  return type >= kLinkIds && type <= kIpv6Neighbor;
}

// Static and direct routes may name a node in the way of either IGP.
bool HasSystemId(ProtocolId protocol, const Node& node) {
  return bgpls::IsIsis(protocol) || node.id.size() == 6 || node.id.size() == 7;
}

// Returns whether all are well formed. `read` may fail its reader.
template <typename Read>
bool ReadDescriptors(Bytes descriptors, Read read) {
  wire::TlvReader tlvs(wire::Framing::kBgpLs, descriptors);
  for (wire::Tlv tlv; tlvs.Next(tlv);) {
    wire::Reader reader(tlv.value);
    if (FitOf(tlv.type, tlv.value) == Fit::kMalformed) return false;
    read(static_cast<bgpls::TlvType>(tlv.type), reader);
    if (!reader.ok()) return false;
  }
  return tlvs.rest().empty();
}

bool ReadNode(ProtocolId protocol, Bytes descriptors, Node& node) {
  return ReadDescriptors(descriptors, [&](uint16_t type, wire::Reader& reader) {
    if (type == kAutonomousSystem) {
      node.asn = node.asn.value_or(reader.U32());
    } else if (type == kBgpLsId) {
      node.bgp_ls_id = node.bgp_ls_id.value_or(reader.U32());
    } else if (type == kOspfArea) {
      node.ospf_area = node.ospf_area.value_or(reader.U32());
    } else if (type == kIgpRouterId && node.id.empty()) {
      node.id = reader.rest();
      while (bgpls::IsIsis(protocol) && node.id.size() > 6 &&
             node.id.back() == 0)
        node.id = node.id.first(node.id.size() - 1);
    } else {
      node.others.try_emplace(type, reader.rest());
    }
  });
}

void ReadDescriptor(bgpls::TlvType type, wire::Reader& reader, Nlri& nlri) {
  if (IsLinkId(type)) {
    if (nlri.link[type].empty()) nlri.link[type] = reader.rest();
  } else if (type == kMultiTopology && nlri.topologies.empty()) {
    while (!reader.empty())
      nlri.topologies.push_back(reader.U16() & kTopologyMask);
  } else if (type == kOspfRouteType && !nlri.route_type.has_value()) {
    nlri.route_type = static_cast<bgpls::OspfRouteType>(reader.U8());
  } else if (type == kIpReachability && !nlri.prefix.has_value()) {
    const bool ipv4 = nlri.type == bgpls::NlriType::kIpv4Prefix;
    nlri.prefix = wire::ReadPrefix(
        reader, ipv4 ? wire::Family::kIpv4 : wire::Family::kIpv6, reader.U8());
  } else {
    nlri.others.try_emplace(type, reader.rest());
  }
}

}  // namespace

bool Nlri::IsFromIgp() const {
  return bgpls::IsIsis(protocol) || protocol == ProtocolId::kOspfv2 ||
         protocol == ProtocolId::kOspfv3;
}

bool Nlri::HasIgpId(const Node& node) const {
  const size_t size = node.id.size();
  if (bgpls::IsIsis(protocol)) return size >= 6 && size <= 8;
  return IsFromIgp() && (size == 4 || size == 8);
}

std::string Nlri::RouterId(const Node& node) const {
  constexpr uint16_t kBgpRouterId = 516;  // RFC 9086. flexls never sends it.
  if (node.id.empty()) {
    const auto found = node.others.find(kBgpRouterId);
    return found == node.others.end() ? "" : wire::AddressText(found->second);
  }
  wire::Reader reader(node.id);
  return HasSystemId(protocol, node) ? wire::SystemIdText(reader.Number<6>())
                                     : wire::DottedQuad(reader.U32());
}

std::string Nlri::Pseudonode(const Node& node) const {
  if (!node.is_pseudonode()) return "";
  if (HasSystemId(protocol, node))
    return wire::IsZero(node.id.subspan(6))
               ? ""
               : "." + wire::Hex(node.id.subspan(6));
  const uint32_t interface = wire::ReaderAt(node.id, 4).U32();
  return ":" + (protocol == ProtocolId::kOspfv2 ? wire::DottedQuad(interface)
                                                : std::to_string(interface));
}

bgpls::LinkId Nlri::LinkIdWith(Bytes attribute) const {
  bgpls::LinkId id = link;
  for (Bytes& value : id.values) {
    if (wire::IsZero(value)) value = {};
  }
  Tlvs tlvs(attribute);
  for (wire::Tlv tlv; tlvs.Next(tlv);) {
    if (!IsLinkId(tlv.type) || wire::IsZero(tlv.value)) continue;
    Bytes& value = id[static_cast<bgpls::TlvType>(tlv.type)];
    if (value.empty()) value = tlv.value;
  }
  return id;
}

std::optional<Nlri> ReadNlri(Bytes bytes) {
  const std::optional<bgpls::ParsedNlri> parts = bgpls::ParseNlri(bytes);
  if (!parts.has_value()) return std::nullopt;
  Nlri nlri = {parts->type, parts->protocol, parts->instance_id};
  const auto read = [&](bgpls::TlvType type, wire::Reader& reader) {
    ReadDescriptor(type, reader, nlri);
  };
  if (!ReadNode(nlri.protocol, parts->local, nlri.local)) return std::nullopt;
  if (!ReadNode(nlri.protocol, parts->remote, nlri.remote)) return std::nullopt;
  if (!ReadDescriptors(parts->descriptors, read)) return std::nullopt;
  return nlri;
}

LinkIdMatch MatchLinkIds(const bgpls::LinkId& a, const bgpls::LinkId& b) {
  LinkIdMatch match;
  const auto compare = [&](bgpls::TlvType type, Bytes x, Bytes y) {
    if (wire::IsZero(x) || wire::IsZero(y)) return;
    if (wire::Equal(x, y)) {
      ++match.agreements;
    } else {
      match.conflicts.push_back(type);
    }
  };
  for (const size_t offset : {size_t{0}, size_t{4}}) {
    compare(kLinkIds, wire::ReaderAt(a[kLinkIds], offset).Take(4),
            wire::ReaderAt(b[kLinkIds], offset).Take(4));
  }
  for (const bgpls::TlvType type :
       {kIpv4Interface, kIpv4Neighbor, kIpv6Interface, kIpv6Neighbor})
    compare(type, a[type], b[type]);
  return match;
}

bool IsSameLink(const bgpls::LinkId& a, const bgpls::LinkId& b,
                bool if_unknown) {
  const auto [agreements, conflicts] = MatchLinkIds(a, b);
  return conflicts.empty() && (agreements > 0 || if_unknown || a == b);
}

}  // namespace flexls::decode
