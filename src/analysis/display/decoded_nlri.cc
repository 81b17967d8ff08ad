#include "src/analysis/display/decoded_nlri.h"

#include <array>

#include "absl/strings/str_cat.h"
#include "src/analysis/display/fields.h"
#include "src/core/bgpls/nlri.h"
#include "src/core/wire/prefix.h"
#include "src/core/wire/text.h"
#include "src/core/wire/tlv.h"

namespace flexls::display {
namespace {

using enum bgpls::TlvType;

constexpr uint16_t kBgpRouterId = 516;  // RFC 9086. flexls never sends it.

void DecodeDescriptor(bgpls::NlriType nlri_type, uint16_t type,
                      Cursor& cursor) {
  constexpr std::array<const char*, 4> kAddresses = {
      "ipv4_interface", "ipv4_neighbor", "ipv6_interface", "ipv6_neighbor"};
  constexpr std::array<const char*, 7> kRouteTypes = {
      "unknown",    "intra-area", "inter-area", "external-1",
      "external-2", "nssa-1",     "nssa-2"};
  wire::Reader& reader = cursor.reader;
  if (type == kLinkIds) {
    field::Number({.name = "local_id", .size = 4}, cursor);
    field::Number({.name = "remote_id", .size = 4}, cursor);
  } else if (type >= kIpv4Interface && type <= kIpv6Neighbor) {
    field::Address({.name = kAddresses[type - kIpv4Interface]}, cursor);
  } else if (type == kMultiTopology) {
    field::Number({.name = "topology", .size = 2}, cursor);
  } else if (type == kOspfRouteType) {
    const size_t route_type = reader.U8();
    cursor.AddString(
        "route_type",
        kRouteTypes[route_type < kRouteTypes.size() ? route_type : 0]);
  } else if (type == kIpReachability) {
    const wire::Family family = nlri_type == bgpls::NlriType::kIpv4Prefix
                                    ? wire::Family::kIpv4
                                    : wire::Family::kIpv6;
    cursor.AddString("prefix", wire::PrefixText(wire::ReadPrefix(reader, family,
                                                                 reader.U8())));
  } else if (type == kSrv6SidInformation) {
    field::Address({.name = "sid", .size = 16}, cursor);
  } else {
    cursor.AddString(absl::StrCat("tlv_", type), wire::Hex(reader.TakeRest()));
  }
}

}  // namespace

// RFC 9552 section 5.2.1.4.
DecodedNode DecodeNode(ProtocolId protocol, Bytes descriptors) {
  DecodedNode node;
  wire::TlvReader tlvs(wire::Framing::kBgpLs, descriptors);
  for (wire::Tlv tlv; tlvs.Next(tlv);) {
    wire::Reader reader(tlv.value);
    if (tlv.type == kAutonomousSystem) node.asn = reader.U32();
    if (tlv.type == kBgpLsId) node.bgp_ls_id = reader.U32();
    if (tlv.type == kOspfArea) node.area = wire::DottedQuad(reader.U32());
    if (tlv.type == kBgpRouterId && node.router_id.empty())
      node.router_id = wire::DottedQuad(reader.U32());
    if (tlv.type != kIgpRouterId) continue;
    // Static and direct routes may name a node in the way of either IGP.
    const bool isis = bgpls::IsIsis(protocol) || tlv.value.size() == 6 ||
                      tlv.value.size() == 7;
    node.router_id = isis ? wire::SystemIdText(reader.Number<6>())
                          : wire::DottedQuad(reader.U32());
    if (reader.empty()) continue;
    if (isis) {
      if (!wire::IsZero(reader.rest()))
        node.pseudonode = "." + wire::Hex(reader.rest());
    } else if (protocol == ProtocolId::kOspfv2) {
      node.pseudonode = ":" + wire::DottedQuad(reader.U32());
    } else {
      node.pseudonode = absl::StrCat(":", reader.U32());
    }
  }
  return node;
}

const char* DecodedNlri::TypeName() const {
  switch (type) {
    case bgpls::NlriType::kNode:
      return "node";
    case bgpls::NlriType::kLink:
      return "link";
    case bgpls::NlriType::kIpv4Prefix:
    case bgpls::NlriType::kIpv6Prefix:
      return "prefix";
    case bgpls::NlriType::kSrv6Sid:
      return "srv6-sid";
  }
  return "unknown";
}

std::optional<DecodedNlri> DecodeNlri(Bytes nlri) {
  const std::optional<bgpls::ParsedNlri> parsed = bgpls::ParseNlri(nlri);
  if (!parsed.has_value()) return std::nullopt;
  DecodedNlri decoded = {parsed->type, parsed->protocol, parsed->instance_id,
                         DecodeNode(parsed->protocol, parsed->local)};
  if (parsed->type == bgpls::NlriType::kLink) {
    decoded.remote = DecodeNode(parsed->protocol, parsed->remote);
  }
  wire::TlvReader tlvs(wire::Framing::kBgpLs, parsed->descriptors);
  for (wire::Tlv tlv; tlvs.Next(tlv);) {
    Cursor cursor = {wire::Reader(tlv.value), parsed->protocol};
    DecodeDescriptor(parsed->type, tlv.type, cursor);
    if (!cursor.reader.ok() || !cursor.reader.empty()) return std::nullopt;
    decoded.descriptors.insert(decoded.descriptors.end(), cursor.fields.begin(),
                               cursor.fields.end());
  }
  if (!tlvs.rest().empty()) return std::nullopt;
  return decoded;
}

}  // namespace flexls::display
