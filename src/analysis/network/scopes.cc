// Reads routes into the routers and links of each flooding scope.

#include "src/analysis/display/decoded_nlri.h"
#include "src/analysis/display/fields.h"
#include "src/analysis/network/steps.h"
#include "src/core/bgpls/code_points.h"
#include "src/core/bgpls/nlri.h"
#include "src/core/wire/prefix.h"
#include "src/core/wire/reader.h"
#include "src/core/wire/text.h"
#include "src/core/wire/tlv.h"

namespace flexls::network {
namespace {

using enum bgpls::TlvType;
using bgpls::NlriType;
using wire::Framing;

constexpr uint16_t kTopologyMask = 0x0fff;

size_t IndexOf(ProtocolId protocol, const NodeKey& key, Bytes descriptors,
               Scope& scope) {
  const bool pseudonode = key.size > 6;
  const auto [entry, is_new] =
      scope.indexes.try_emplace({key.number, pseudonode}, scope.routers.size());
  if (is_new) {
    scope.routers.push_back(
        {.id = display::DecodeNode(protocol, descriptors).id(),
         .number = key.number,
         .pseudonode = pseudonode});
  }
  return entry->second;
}

// RFC 9085 section 2.1.2.
std::vector<LabelRange> ReadSrgb(Bytes value) {
  std::vector<LabelRange> ranges;
  for (wire::Reader reader = wire::ReaderAt(value, 2); !reader.empty();) {
    const uint32_t size = reader.U24();
    reader.Skip(2);
    const Bytes first = reader.Take(reader.U16());
    if (first.size() != 3) return {};
    ranges.push_back({wire::Reader(first).U24() & 0xfffff, size});
  }
  return ranges;
}

// Whether routers accept the value of a TLV 1039. They ignore one with both a
// reference bandwidth and thresholds (RFC 9843 section 4.1.3.2).
bool IsDefinition(Bytes value) {
  return value.size() >= 4 && value[0] >= kFirstFlexAlgorithm &&
         (FindValue(value.subspan(4), kReferenceBandwidth).empty() ||
          FindValue(value.subspan(4), kBandwidthThresholds).empty());
}

void ReadNode(Bytes attribute, size_t index, Scope& scope) {
  constexpr uint16_t kTopologyOverload = 0x8000;  // RFC 5120 section 7.1
  Router& router = scope.routers[index];
  router.presence = Router::Presence::kPresent;
  router.described = true;
  wire::TlvReader tlvs(Framing::kBgpLs, attribute);
  for (wire::Tlv tlv; tlvs.Next(tlv);) {
    wire::Reader reader(tlv.value);
    if (reader.empty()) continue;
    if (tlv.type == kDefinition && IsDefinition(tlv.value)) {
      router.definitions.try_emplace(tlv.value[0], tlv.value);
    } else if (tlv.type == kSrAlgorithms || tlv.type == kIpAlgorithms) {
      auto& set = tlv.type == kSrAlgorithms ? router.sr_algorithms
                                            : router.ip_algorithms;
      for (const uint8_t algorithm : tlv.value) set[algorithm] = true;
    } else if (tlv.type == kIsisArea) {
      scope.isis_areas.emplace_back(index, display::IsisAreaText(reader));
    } else if (tlv.type == kNodeName && !router.pseudonode) {
      router.name = wire::Printable(wire::AsText(tlv.value));
    } else if (tlv.type == kNodeFlags) {
      router.flags = reader.U8();
    } else if (tlv.type == kSrCapabilities) {
      router.srgb = ReadSrgb(tlv.value);
    } else if (tlv.type == kMultiTopology) {
      while (reader.rest().size() >= 2) {
        const uint16_t entry = reader.U16();
        router.topologies[entry & kTopologyMask] =
            (entry & kTopologyOverload) != 0;
      }
    }
  }
}

void ReadLink(const bgpls::ParsedNlri& nlri, Bytes attribute, size_t from,
              Scope& scope) {
  const NodeKey remote = ReadNodeKey(nlri.protocol, nlri.remote);
  if (remote.size == 0) return;
  scope.routers[from].presence = Router::Presence::kPresent;
  Link link = {.from = from,
               .to = IndexOf(nlri.protocol, remote, nlri.remote, scope),
               .flex_algo = FlexAlgoAttributes(nlri.protocol, attribute),
               .id = ReadLinkId(nlri.descriptors, attribute)};
  link.legacy = WithLegacyAttributes(link.flex_algo, attribute);
  // RFC 9552 section 5.3.2.4.
  const Bytes metric = FindValue(attribute, kIgpMetric);
  if (metric.size() == 1) {
    link.igp_metric = metric[0] & 0x3fU;
  } else if (!metric.empty() && metric.size() <= 4) {
    link.igp_metric = static_cast<uint32_t>(wire::ToNumber(metric));
  }
  wire::Reader topologies(FindValue(nlri.descriptors, kMultiTopology));
  do {
    link.topology = topologies.U16() & kTopologyMask;
    scope.links.push_back(link);
  } while (!topologies.empty());
}

void ReadPrefix(const bgpls::ParsedNlri& nlri, Bytes attribute,
                Router& router) {
  const wire::Family family = nlri.type == NlriType::kIpv4Prefix
                                  ? wire::Family::kIpv4
                                  : wire::Family::kIpv6;
  wire::Reader reader(FindValue(nlri.descriptors, kIpReachability));
  const wire::Prefix prefix = wire::ReadPrefix(reader, family, reader.U8());
  if (!reader.ok()) return;
  const auto first_byte = [](Bytes tlvs, uint16_t type) {
    return wire::Reader(FindValue(tlvs, type)).U8();
  };
  // The R flag of RFC 8667 section 2.1 and RFC 7794 section 2.1, and the D flag
  // of a locator or an IP algorithm prefix.
  constexpr uint8_t kSidReadvertised = 0x80;
  constexpr uint8_t kPrefixReadvertised = 0x40;
  const bool isis = bgpls::IsIsis(nlri.protocol);
  const bool own =
      isis
          ? (first_byte(attribute, kIgpFlags) & bgpls::kDown) == 0 &&
                (first_byte(attribute, kPrefixFlags) & kPrefixReadvertised) == 0
          : first_byte(nlri.descriptors, kOspfRouteType) <=
                static_cast<uint8_t>(bgpls::OspfRouteType::kIntraArea);
  if (own && prefix.length != 0 &&
      prefix.length < 8 * wire::AddressSize(family)) {
    router.subnets.push_back(prefix);
  }
  const auto topology = static_cast<uint16_t>(
      wire::Reader(FindValue(nlri.descriptors, kMultiTopology)).U16() &
      kTopologyMask);
  // Each TLV below starts with flags, algorithm and two reserved bytes.
  wire::TlvReader tlvs(Framing::kBgpLs, attribute);
  for (wire::Tlv tlv; tlvs.Next(tlv);) {
    const size_t size = tlv.value.size();
    Sid sid = {.topology = topology, .prefix = prefix};
    if (tlv.type == kPrefixSid && size == 8) {
      sid.value = wire::ReaderAt(tlv.value, 4).U32();
    } else if (tlv.type == kPrefixSid && size == 7) {
      sid.kind = Sid::Kind::kLabel;
      sid.value = wire::ReaderAt(tlv.value, 4).U24() & 0xfffff;
    } else if (tlv.type == kSrv6Locator && size >= 8) {
      sid.kind = Sid::Kind::kLocator;
    } else if (tlv.type == kIpAlgorithmPrefix && size == 8) {
      sid.kind = Sid::Kind::kIpPrefix;
    } else {
      continue;
    }
    sid.algorithm = tlv.value[1];
    sid.own = own && !(isis && (tlv.value[0] & kSidReadvertised) != 0);
    router.sids.push_back(sid);
  }
}

}  // namespace

// RFC 9552 section 5.2.1.4.
NodeKey ReadNodeKey(ProtocolId protocol, Bytes descriptors) {
  const bool isis = bgpls::IsIsis(protocol);
  const bool ospf =
      protocol == ProtocolId::kOspfv2 || protocol == ProtocolId::kOspfv3;
  NodeKey key;
  wire::TlvReader tlvs(Framing::kBgpLs, descriptors);
  for (wire::Tlv tlv; tlvs.Next(tlv);) {
    wire::Reader reader(tlv.value);
    if (tlv.type == kAutonomousSystem) key.asn = reader.U32();
    if (tlv.type == kOspfArea && ospf) key.ospf_area = reader.U32();
    if (tlv.type != kIgpRouterId) continue;
    Bytes id = tlv.value;
    if (isis && id.size() == 7 && id.back() == 0) id = id.first(6);
    if ((isis && (id.size() == 6 || id.size() == 7)) ||
        (ospf && (id.size() == 4 || id.size() == 8))) {
      key.number = wire::ToNumber(id);
      key.size = id.size();
    }
  }
  return key;
}

bgpls::LinkId ReadLinkId(Bytes descriptors, Bytes attribute) {
  bgpls::LinkId id;
  for (const Bytes bytes : {descriptors, attribute}) {
    wire::TlvReader tlvs(Framing::kBgpLs, bytes);
    for (wire::Tlv tlv; tlvs.Next(tlv);) {
      if (tlv.type < kLinkIds || tlv.type > kIpv6Neighbor) continue;
      Bytes& value = id[static_cast<bgpls::TlvType>(tlv.type)];
      if (value.empty() && !wire::IsZero(tlv.value)) value = tlv.value;
    }
  }
  return id;
}

std::map<ScopeKey, Scope> ReadScopes(std::span<const Route> routes) {
  std::map<ScopeKey, Scope> scopes;
  for (const Route& route : routes) {
    const std::optional<bgpls::ParsedNlri> nlri = bgpls::ParseNlri(route.nlri);
    if (!nlri.has_value() || nlri->type < NlriType::kNode ||
        nlri->type > NlriType::kIpv6Prefix) {
      continue;
    }
    const NodeKey key = ReadNodeKey(nlri->protocol, nlri->local);
    if (key.size == 0) continue;
    Scope& scope =
        scopes[{nlri->protocol, nlri->instance_id, key.asn, key.ospf_area}];
    const size_t index = IndexOf(nlri->protocol, key, nlri->local, scope);
    if (nlri->type == NlriType::kNode) {
      ReadNode(route.attribute, index, scope);
    } else if (nlri->type == NlriType::kLink) {
      ReadLink(*nlri, route.attribute, index, scope);
    } else {
      ReadPrefix(*nlri, route.attribute, scope.routers[index]);
    }
  }
  return scopes;
}

}  // namespace flexls::network
