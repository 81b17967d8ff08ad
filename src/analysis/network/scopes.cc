// Reads routes into the routers and links of each flooding scope.

#include "src/analysis/decode/nlri.h"
#include "src/analysis/decode/tlvs.h"
#include "src/analysis/network/steps.h"
#include "src/core/wire/text.h"

namespace flexls::network {
namespace {

using enum bgpls::TlvType;
using bgpls::NlriType;

size_t IndexOf(const decode::Nlri& nlri, const decode::Node& node,
               Scope& scope) {
  const uint64_t number = wire::ToNumber(node.id);
  const auto [entry, is_new] = scope.indexes.try_emplace(
      {number, node.is_pseudonode()}, scope.routers.size());
  if (is_new) {
    scope.routers.push_back({.id = nlri.NodeId(node),
                             .number = number,
                             .pseudonode = node.is_pseudonode()});
  }
  return entry->second;
}

void ReadNode(Bytes attribute, size_t index, Scope& scope) {
  constexpr uint16_t kTopologyOverload = 0x8000;  // RFC 5120 section 7.1
  constexpr uint16_t kTopologyAttached = 0x4000;
  Router& router = scope.routers[index];
  router.presence = Router::Presence::kPresent;
  router.described = true;
  decode::Tlvs tlvs(attribute);
  for (wire::Tlv tlv; tlvs.Next(tlv);) {
    wire::Reader reader(tlv.value);
    if (reader.empty()) continue;
    if (tlv.type == kDefinition && decode::IsAccepted(tlv.value)) {
      router.definitions.try_emplace(decode::AlgorithmOf(tlv.value), tlv.value);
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
      if ((*router.flags & bgpls::kAttached) != 0) router.attached.insert(0);
    } else if (tlv.type == kLocalIpv4RouterId ||
               tlv.type == kLocalIpv6RouterId) {
      router.te_router_ids.push_back(tlv.value);
    } else if (tlv.type == kSrCapabilities) {
      router.srgb = decode::ReadSrgb(tlv.value);
    } else if (tlv.type == kMultiTopology) {
      while (!reader.empty()) {
        const uint16_t entry = reader.U16();
        const uint16_t topology = entry & decode::kTopologyMask;
        router.topologies[topology] = (entry & kTopologyOverload) != 0;
        if (topology != 0 && (entry & kTopologyAttached) != 0)
          router.attached.insert(topology);
      }
    }
  }
}

void ReadLink(const decode::Nlri& nlri, Bytes attribute, size_t from,
              Scope& scope) {
  scope.routers[from].presence = Router::Presence::kPresent;
  Link link = {
      .from = from,
      .to = IndexOf(nlri, nlri.remote, scope),
      .igp_metric = decode::ReadIgpMetric(nlri.protocol,
                                          decode::Find(attribute, kIgpMetric)),
      .flex_algo = decode::FlexAlgoAttributes(nlri.protocol, attribute),
      .id = nlri.LinkIdWith(attribute),
      .bgp_ls_id = nlri.remote.bgp_ls_id,
      .attribute_size = attribute.size()};
  link.legacy = WithLegacyAttributes(link.flex_algo, attribute);
  if (nlri.topologies.empty()) scope.links.push_back(link);
  for (const uint16_t topology : nlri.topologies) {
    link.topology = topology;
    scope.links.push_back(link);
  }
}

}  // namespace

std::map<ScopeKey, Scope> ReadScopes(std::span<const Route> routes) {
  std::map<ScopeKey, Scope> scopes;
  for (const Route& route : routes) {
    const std::optional<decode::Nlri> nlri = decode::ReadNlri(route.nlri);
    if (!nlri.has_value() || nlri->type < NlriType::kNode ||
        nlri->type > NlriType::kIpv6Prefix || !nlri->HasIgpId(nlri->local)) {
      continue;
    }
    ScopeKey key = {nlri->protocol, nlri->instance_id, nlri->local.asn};
    if (!bgpls::IsIsis(key.protocol)) key.ospf_area = nlri->local.ospf_area;
    Scope& scope = scopes[key];
    const size_t index = IndexOf(*nlri, nlri->local, scope);
    if (nlri->type == NlriType::kNode) {
      ReadNode(route.attribute, index, scope);
    } else if (nlri->HasIgpId(nlri->remote)) {
      ReadLink(*nlri, route.attribute, index, scope);
    } else if (nlri->prefix.has_value()) {
      scope.routers[index].prefixes.push_back(
          ReadAdvertisement(*nlri, route.attribute));
    }
  }
  return scopes;
}

}  // namespace flexls::network
