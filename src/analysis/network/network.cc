#include "src/analysis/network/network.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "flexls/diagnostic.h"
#include "src/analysis/words/words.h"
#include "src/core/bgpls/code_points.h"
#include "src/core/pdu/listener_lsa.h"
#include "src/core/wire/reader.h"
#include "src/core/wire/text.h"

namespace flexls::network {

using enum bgpls::TlvType;

bool Router::Overloaded(uint16_t topology) const {
  const auto found = topologies.find(topology);
  return found != topologies.end() && found->second;
}

bool Router::IsListener() const {
  const bool says_so = (flags.value_or(0) & bgpls::kOverload) != 0 ||
                       name.starts_with(pdu::kListenerNamePrefix);
  return real() && says_so && first_link == end_link && definitions.empty() &&
         ((sr_algorithms | ip_algorithms) >> decode::kFirstFlexAlgorithm)
             .none();
}

std::string Router::NameAndId() const {
  return name == id ? id : absl::StrCat(name, " (", id, ")");
}

std::string Link::Interface() const {
  for (const bgpls::TlvType type : {kIpv4Interface, kIpv6Interface}) {
    if (!id[type].empty()) return wire::AddressText(id[type]);
  }
  return id[kLinkIds].empty()
             ? ""
             : absl::StrCat("id ", wire::Reader(id[kLinkIds]).U32());
}

bool Area::IsBackbone() const {
  return bgpls::IsIsis(protocol) ? protocol == ProtocolId::kIsisLevel2
                                 : area == "0.0.0.0";
}

bool Area::SameInstance(const Area& other) const {
  return instance_id == other.instance_id && asn == other.asn &&
         (protocol == other.protocol ||
          (bgpls::IsIsis(protocol) && bgpls::IsIsis(other.protocol)));
}

std::optional<size_t> Area::Find(const std::string& id) const {
  const auto found = std::ranges::lower_bound(routers, id, {}, &Router::id);
  if (found == routers.end() || found->id != id) return std::nullopt;
  return static_cast<size_t>(found - routers.begin());
}

bool Area::HasLinkIn(const Router& router, uint16_t topology) const {
  for (size_t i = router.first_link; i < router.end_link; ++i) {
    if (links[i].topology == topology) return true;
  }
  return false;
}

std::string Area::Title() const {
  return absl::StrCat(
      std::string(ProtocolName(protocol)), area.empty() ? "" : " area ", area,
      instance_id == 0 ? "" : absl::StrCat(" instance ", instance_id),
      asn.has_value() ? absl::StrCat(" AS ", *asn) : "");
}

std::string Area::LinkText(const Link& link) const {
  const std::string interface = link.Interface();
  return absl::StrCat(
      routers[link.from].label, " -> ", routers[link.to].label,
      interface.empty() ? "" : " (" + interface + ")",
      link.topology == 0 ? "" : absl::StrCat(" in topology ", link.topology));
}

std::string Area::Labels(std::span<const size_t> indexes) const {
  return words::Folded(indexes, " ",
                       [this](size_t index) { return routers[index].label; });
}

bool Area::HasMaxMetric(const Link& link) const {
  return bgpls::IsIsis(protocol) && link.igp_metric == kMaxIsisLinkMetric;
}

}  // namespace flexls::network
