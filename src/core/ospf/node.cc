#include "src/core/ospf/node.h"

#include <algorithm>
#include <bitset>
#include <span>

#include "src/core/attributes/runs.h"
#include "src/core/wire/layout.h"
#include "src/core/wire/reader.h"

namespace flexls::ospf {
namespace {

using table::Subject;

enum TeTlvType : uint8_t { kRouterAddress = 1, kRouterIpv6Address = 3 };

enum InformationType : uint8_t {
  kSrAlgorithms = 8,
  kLabelRange = 9,
  kLocalBlock = 14,
};

// RFC 2328 A.4.2, RFC 5340 A.2 and A.4.3.
unsigned NodeFlags(const Lsa& router_lsa) {
  wire::Reader reader(router_lsa.body.value);
  const uint8_t bits = reader.U8();
  const uint32_t options = router_lsa.is_v2() ? 0 : reader.U24();
  return ((bits & 0x02) != 0 ? bgpls::kExternal : 0U) |
         ((bits & 0x01) != 0 ? bgpls::kAreaBorder : 0U) |
         ((options & 0x10) != 0 ? bgpls::kRouter : 0U) |
         ((options & 0x01) != 0 ? bgpls::kV6 : 0U);
}

// The bit for a type whose TLVs add up within one Router Information LSA only
// (RFC 7770 section 3), or zero. S-BFD discriminators add up over all of them
// (RFC 7884 section 2).
unsigned ListBit(uint16_t type) {
  return type == kLabelRange || type == kLocalBlock ? 1U << type : 0;
}

Subject SubjectOfNetwork(const Lsa& lsa) {
  return {Subject::Kind::kNetwork, lsa.key.scope, lsa.key.id};
}

void EmitNetwork(const Lsa& lsa, table::Deriver& deriver) {
  const Context context = deriver.context();
  table::RouteBuilder& builder = deriver.builder();
  builder.SetNode(lsa.network(lsa.key.router, lsa.key.id));
  builder.EmitNode(context);
  for (wire::Reader reader(AttachedRouters(lsa, context.findings));
       !reader.empty();) {
    bgpls::NodeId remote = lsa.router();
    remote.id = reader.U32();
    deriver.AddRouterIds(remote);
    builder.attribute().AddNumber(bgpls::kIgpMetric, 0, 2);
    builder.EmitLink(remote, {}, context);
  }
}

}  // namespace

void Nodes::AddTopologies(const Lsa& lsa, const RouterLink& link,
                          wire::Findings& findings) {
  size_t count = 0;
  ForEachTopology(link, [&](uint8_t id, uint16_t /*metric*/) {
    if (id == 0) return;
    topologies_.emplace_back(lsa.key.scope, id);
    ++count;
  });
  if (4 * count == link.topology_metrics.size()) return;
  findings.Report(DiagnosticCode::kBadValue, link.subs, wire::kIgnored,
                  "a metric whose MT-ID is repeated or outside 1 to 127");
}

bool Nodes::AddAddress(const Lsa& lsa, const Tlv& tlv, const Context& context) {
  static constexpr wire::Layout kIpv4 = wire::Copy(4);
  static constexpr wire::Layout kIpv6 = wire::Copy(16);
  if (tlv.type != kRouterAddress && tlv.type != kRouterIpv6Address)
    return false;
  if (context.CheckLength(tlv, tlv.type == kRouterAddress ? kIpv4 : kIpv6)) {
    addresses_.emplace_back(lsa.key.scope, tlv.value);
  }
  return true;
}

void Nodes::ListSubjects(table::SubjectVisitor visit) const {
  for (const Lsa& lsa : descriptions_)
    visit({Subject::Kind::kNode, lsa.key.scope});
  for (const auto& [area, id] : topologies_)
    visit({Subject::Kind::kNode, area});
  for (const auto& [area, address] : addresses_)
    visit({Subject::Kind::kRouterId, area, address.size()});
  for (const Lsa& lsa : networks_) visit(SubjectOfNetwork(lsa));
}

table::RouterProperties Nodes::FindProperties(
    const bgpls::NodeId& router) const {
  table::RouterProperties properties;
  for (const Lsa& lsa : descriptions_) {
    table::RouterProperties::Scope& scope = properties.FindOrAdd(lsa.router());
    if (lsa.kind == Kind::kRouter) {
      scope.has_legacy_router_lsa |= !lsa.extended;
    } else {
      scope.OfferSrAlgorithms(
          wire::FindValue(wire::Framing::kOspf, lsa.body.value, kSrAlgorithms));
    }
  }
  for (const auto& [area, address] : addresses_)
    properties.FindOrAdd(InArea(router, area)).router_ids.Offer(address);
  return properties;
}

void Nodes::Emit(table::Deriver& deriver) {
  using Scope = table::RouterProperties::Scope;
  attributes::ForEachRun(deriver.properties().scopes(), &Scope::area,
                         [&](std::span<const Scope> same) {
                           deriver.Derive(
                               {Subject::Kind::kNode, same.front().area}, [&] {
                                 for (const Scope& scope : same)
                                   EmitRouter(scope, deriver);
                               });
                         });
  attributes::StableSort(networks_, [](const Lsa& a, const Lsa& b) {
    return SubjectOfNetwork(a) < SubjectOfNetwork(b);
  });
  attributes::ForEachRun(
      networks_, SubjectOfNetwork, [&](std::span<const Lsa> same) {
        // The legacy LSA comes first, and is used if there are both.
        deriver.Derive(SubjectOfNetwork(same.front()),
                       [&] { EmitNetwork(same.front(), deriver); });
      });
}

// An AS-scope TLV stays beside an area's own, since it still counts in the
// areas that only it reaches (RFC 9350 sections 5.2 and 15.1).
void Nodes::EmitRouter(const table::RouterProperties::Scope& scope,
                       table::Deriver& deriver) {
  const bgpls::NodeId node = scope.NodeOf(deriver.router_id());
  const Context context = deriver.context();
  deriver.builder().SetNode(node);
  attributes::Attribute& attribute = deriver.builder().attribute();
  bool has_flags = false;
  unsigned earlier_lists = 0;
  // LSAs are read in order of key.
  const auto area_of = [](const Lsa& lsa) { return lsa.key.scope; };
  for (const Lsa& lsa :
       std::ranges::equal_range(descriptions_, scope.area, {}, area_of)) {
    if (lsa.router() != node) continue;
    if (lsa.kind == Kind::kRouter) {
      // Of several, the lowest ID gives the flags (RFC 5340 section 4.8.1).
      if (!std::exchange(has_flags, true))
        attribute.AddNumber(bgpls::kNodeFlags, NodeFlags(lsa), 1);
      continue;
    }
    unsigned lists = 0;
    lsa.ForEachTlv(0, context.findings, [&](const Tlv& tlv) {
      lists |= ListBit(tlv.type);
      if ((earlier_lists & ListBit(tlv.type)) == 0) {
        capabilities_.Add(tlv, context, attribute);
      } else {
        context.findings.Report(DiagnosticCode::kDuplicate, tlv, wire::kIgnored,
                                "TLV ", tlv.type,
                                ", which a lower instance has too");
      }
    });
    earlier_lists |= lists;
  }
  if (scope.has_area && !topologies_.empty())
    WriteTopologies(scope.area, attribute);
  scope.router_ids.AddTo(attribute, bgpls::kLocalIpv4RouterId);
  capabilities_.Finish(context, attribute);
  deriver.builder().EmitNode(context);
}

// Only for a router with links outside the default topology (RFC 4915).
void Nodes::WriteTopologies(uint32_t area,
                            attributes::Attribute& attribute) const {
  std::bitset<128> ids = 1;
  for (const auto& [link_area, id] : topologies_) {
    if (link_area == area) ids[id] = true;
  }
  attribute.Build(bgpls::kMultiTopology, attributes::Merge::kFirst, {},
                  [&](wire::Writer& out) {
                    for (size_t id = 0; id < ids.size(); ++id) {
                      if (ids[id]) out.U16(id);
                    }
                    return ids.count() > 1;
                  });
}

void Nodes::Clear() {
  descriptions_.clear();
  topologies_.clear();
  addresses_.clear();
  networks_.clear();
}

}  // namespace flexls::ospf
