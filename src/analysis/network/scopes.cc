// Reads routes into the routers and links of each flooding scope.

#include "src/analysis/display/decoded_nlri.h"
#include "src/analysis/display/fields.h"
#include "src/analysis/network/link_ids.h"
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
  constexpr uint16_t kTopologyAttached = 0x4000;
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
      scope.isis_areas.emplace_back(index, wire::IsisAreaText(tlv.value));
    } else if (tlv.type == kNodeName && !router.pseudonode) {
      router.name = wire::Printable(wire::AsText(tlv.value));
    } else if (tlv.type == kNodeFlags) {
      router.flags = reader.U8();
      router.attached |= (*router.flags & bgpls::kAttached) != 0;
    } else if (tlv.type == kLocalIpv4RouterId ||
               tlv.type == kLocalIpv6RouterId) {
      router.te_router_ids.push_back(tlv.value);
    } else if (tlv.type == kSrCapabilities) {
      router.srgb = ReadSrgb(tlv.value);
    } else if (tlv.type == kMultiTopology) {
      while (reader.rest().size() >= 2) {
        const uint16_t entry = reader.U16();
        router.topologies[entry & kTopologyMask] =
            (entry & kTopologyOverload) != 0;
        router.attached |= (entry & kTopologyAttached) != 0;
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
               .id = ReadLinkId(nlri.descriptors, attribute),
               .bgp_ls_id = remote.bgp_ls_id,
               .attribute_size = attribute.size()};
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
  const std::optional<Advertisement> read = ReadAdvertisement(nlri, attribute);
  if (!read.has_value()) return;
  router.prefixes.push_back(*read);
  const wire::Prefix& prefix = read->prefix;
  if (read->type == RouteType::kIntraArea && prefix.length != 0 &&
      prefix.length < 8 * wire::AddressSize(prefix.family)) {
    router.subnets.push_back(prefix);
  }
}

}  // namespace

Bytes TrimIsisId(Bytes id) {
  while (id.size() > 6 && id.back() == 0) id = id.first(id.size() - 1);
  return id;
}

// RFC 9552 section 5.2.1.4.
NodeKey ReadNodeKey(ProtocolId protocol, Bytes descriptors) {
  const bool isis = bgpls::IsIsis(protocol);
  const bool ospf = IsIgp(protocol) && !isis;
  NodeKey key;
  wire::TlvReader tlvs(Framing::kBgpLs, descriptors);
  for (wire::Tlv tlv; tlvs.Next(tlv);) {
    wire::Reader reader(tlv.value);
    if (tlv.type == kAutonomousSystem) key.asn = reader.U32();
    if (tlv.type == kBgpLsId) key.bgp_ls_id = reader.U32();
    if (tlv.type == kOspfArea && ospf) key.ospf_area = reader.U32();
    if (tlv.type != kIgpRouterId) continue;
    const Bytes id = isis ? TrimIsisId(tlv.value) : tlv.value;
    if ((isis && id.size() >= 6 && id.size() <= 8) ||
        (ospf && (id.size() == 4 || id.size() == 8))) {
      key.number = wire::ToNumber(id);
      key.size = id.size();
    }
  }
  return key;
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
