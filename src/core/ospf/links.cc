#include "src/core/ospf/links.h"

#include <algorithm>
#include <bitset>
#include <optional>
#include <tuple>
#include <utility>
#include <vector>

#include "absl/container/inlined_vector.h"
#include "src/core/attributes/runs.h"
#include "src/core/attributes/segment_routing.h"
#include "src/core/wire/layout.h"
#include "src/core/wire/reader.h"
#include "src/core/wire/text.h"

namespace flexls::ospf {
namespace {

using attributes::Container;
using IdKind = links::Identifier::Kind;

// No interface has an address in 0.0.0.0/8.
bool CannotBeAddress(uint32_t link_data) { return link_data >> 24 == 0; }

// Whether `supplement` names `link` just as the Router-LSA does.
bool RepeatsEntry(const Supplement& supplement, const RouterLink& link) {
  const LocalEnd& local = supplement.local;
  if (local.neighbor_interface != 0) {
    return local.neighbor_interface == link.neighbor_interface &&
           (local.id == 0 || local.id == link.local);
  }
  return link.local != 0 && wire::Reader(local.addresses).U32() == link.local;
}

std::optional<bgpls::NodeId> FarEnd(const RouterLink& link,
                                    const NetworkLsas& networks,
                                    table::Deriver& deriver) {
  const bgpls::NodeId& local = deriver.builder().node();
  bgpls::NodeId remote = local;
  remote.id = link.neighbor;
  if (link.type == kPointToPoint) return remote;
  remote.size = 8;
  if (local.protocol == ProtocolId::kOspfv3) {
    remote.id = remote.id << 32 | link.neighbor_interface;
    return remote;
  }
  deriver.DependOn(table::Dependency::NetworkLsas(local.area, link.neighbor));
  const std::optional<uint64_t> designated_router =
      networks.DesignatedRouter(local.area, link.neighbor, local.id);
  if (!designated_router.has_value()) {
    deriver.findings().Report(DiagnosticCode::kUnmatched, link.subs,
                              "held until it arrives", "no Network-LSA for ",
                              wire::DottedQuad(link.neighbor));
    return std::nullopt;
  }
  remote.id |= *designated_router << 32;
  return remote;
}

}  // namespace

table::Subject Links::Advertisement::subject() const {
  return {table::Subject::Kind::kLinks, area,
          uint64_t{neighbor} << 8 | link_type};
}

void Links::AddRouterLink(const Lsa& lsa, const RouterLink& link) {
  // Virtual links are out of scope (RFC 9552 section 5.7).
  if (link.type != kPointToPoint && link.type != kTransit) return;
  advertisements_.push_back({lsa.key.scope, link.neighbor, link.type, true,
                             lsa.extended,
                             static_cast<uint32_t>(router_links_.size())});
  router_links_.push_back(link);
}

void Links::AddExtendedLinks(const Lsa& lsa, const Context& context) {
  static constexpr wire::Layout kHead = wire::HeadOnly("t...iiiidddd", "");
  lsa.ForEachTlv(0, context.findings, [&](const Tlv& tlv) {
    const uint8_t type = wire::Reader(tlv.value).U8();
    if (tlv.type != 1 || type == kStub || type == kVirtual) {
      context.findings.Untranslated(tlv);
    } else if (context.CheckLength(tlv, kHead)) {
      AddSupplement(lsa, ReadExtendedLink(tlv, context));
    }
  });
}

void Links::AddSupplement(const Lsa& lsa, const Supplement& supplement) {
  advertisements_.push_back({lsa.key.scope, supplement.neighbor,
                             supplement.link_type, false, false,
                             static_cast<uint32_t>(supplements_.size())});
  supplements_.push_back(supplement);
}

void Links::ListSubjects(table::SubjectVisitor visit) const {
  for (const Advertisement& advertisement : advertisements_)
    visit(advertisement.subject());
}

void Links::Clear() {
  advertisements_.clear();
  router_links_.clear();
  supplements_.clear();
}

void Links::Emit(table::Deriver& deriver) {
  const auto far_end = [](const Advertisement& advertisement) {
    return std::tuple(
        uint64_t{advertisement.area} << 32 | advertisement.neighbor,
        advertisement.link_type);
  };
  // The rest of the key keeps entries, and supplements, in their order.
  std::ranges::sort(
      advertisements_, {}, [](const Advertisement& advertisement) {
        return std::pair(
            uint64_t{advertisement.area} << 32 | advertisement.neighbor,
            uint64_t{advertisement.link_type} << 40 |
                uint64_t{advertisement.is_entry ? 0U : 1U} << 32 |
                advertisement.index);
      });
  attributes::ForEachRun(
      advertisements_, far_end, [&](std::span<const Advertisement> same) {
        deriver.Derive(same.front().subject(),
                       [&] { EmitToNeighbor(same, deriver); });
      });
}

void Links::EmitToNeighbor(std::span<const Advertisement> advertisements,
                           table::Deriver& deriver) {
  const Context context = deriver.context();
  const bool v2 = context.protocol == ProtocolId::kOspfv2;
  const bgpls::NodeId local =
      InArea(deriver.router_id(), advertisements.front().area);
  deriver.builder().SetNode(local);
  // Sparse mode (RFC 8362 section 6.2): the legacy LSA says which links exist.
  const bool sparse = deriver.properties()[local].has_legacy_router_lsa;
  entries_.clear();
  candidates_.clear();
  for (const Advertisement& advertisement : advertisements) {
    if (!advertisement.is_entry) {
      candidates_.push_back(supplements_[advertisement.index]);
    } else if (advertisement.extended && sparse) {
      candidates_.push_back(
          ReadRouterLinkTlv(router_links_[advertisement.index], context));
    } else {
      entries_.push_back({&router_links_[advertisement.index], !v2});
    }
  }
  if (v2 && advertisements.front().link_type == kPointToPoint)
    FindUnnumbered(deriver, local);
  parallel_.Start(context.protocol, advertisements.front().neighbor);
  ListEntries(v2);
  parallel_.JoinParts(context.findings);
  AttachSupplements(context);
  for (links::Link& link : parallel_.links()) ChooseSupplements(link, context);
  parallel_.ChooseDescriptors(advertisements.front().link_type == kTransit,
                              context.findings);
  for (const links::Link& link : parallel_.links()) EmitLink(link, deriver);
}

// Link Data is an address or an interface index, and nothing in the Router-LSA
// says which (RFC 2328 section 12.4.1.1). The supplements may.
void Links::FindUnnumbered(const table::Deriver& deriver,
                           const bgpls::NodeId& local) {
  // The usual case: one numbered link, which its TLVs name by its address.
  if (entries_.size() == 1 && !CannotBeAddress(entries_[0].link->local) &&
      std::ranges::all_of(candidates_, [data = entries_[0].link->local](
                                           const Supplement& supplement) {
        return supplement.local.id != data &&
               wire::Reader(supplement.local.addresses).U32() == data;
      })) {
    return;
  }
  absl::InlinedVector<uint32_t, 4> ids;
  absl::InlinedVector<uint32_t, 4> te_addresses;
  bool borrows_router_id = false;
  bool repeats_link_data = false;
  for (const Supplement& supplement : candidates_) {
    ids.push_back(supplement.local.id);
    for (wire::Reader reader(supplement.local.addresses);
         reader.rest().size() >= 4;) {
      const Bytes bytes = reader.Take(4);
      const uint32_t address = wire::Reader(bytes).U32();
      if (supplement.container == Container::kTeLink)
        te_addresses.push_back(address);
      borrows_router_id |= address == local.id ||
                           deriver.properties()[local].router_ids.Has(bytes);
      repeats_link_data |=
          !entries_.empty() && address == entries_.front().link->local;
    }
  }
  std::ranges::sort(ids);
  std::ranges::sort(te_addresses);
  for (Entry& entry : entries_) {
    const uint32_t data = entry.link->local;
    entry.unnumbered =
        CannotBeAddress(data) ||
        (std::ranges::binary_search(ids, data) &&
         !std::ranges::binary_search(te_addresses, data)) ||
        (entries_.size() == 1 && borrows_router_id && !repeats_link_data);
  }
}

void Links::ListEntries(bool v2) {
  indexes_.clear();
  addresses_.clear();
  for (const Entry& entry : entries_) {
    const RouterLink& listed = *entry.link;
    links::Link& link = parallel_.AddEntry(0, listed.metric, listed.subs);
    link.identity.Add(entry.unnumbered ? IdKind::kLocalId : IdKind::kLocalIpv4,
                      listed.local);
    (entry.unnumbered ? indexes_ : addresses_).push_back(listed.local);
    if (!v2) {
      link.identity.Add(IdKind::kRemoteId, listed.neighbor_interface);
      link.descriptor_values.Offer(bgpls::kLinkIds, listed.fields.first(8));
    } else if (!entry.unnumbered) {
      link.descriptor_values.Offer(bgpls::kIpv4Interface,
                                   listed.fields.last(4));
    }
  }
  if (entries_.size() == 1) return;
  std::ranges::sort(indexes_);
  std::ranges::sort(addresses_);
}

// The identifiers of `supplement` that can be compared with the Router-LSA's.
// Empty if it may mean any of the links.
links::Identity Links::IdentityOf(const Supplement& supplement, bool v2) const {
  const LocalEnd& local = supplement.local;
  const auto is_index = [&](uint32_t id) {
    return id != 0 && std::ranges::binary_search(indexes_, id);
  };
  links::Identity identity;
  if (!v2) {
    identity.Add(IdKind::kRemoteId, local.neighbor_interface);
    if (supplement.container == Container::kV3Link || is_index(local.id))
      identity.Add(IdKind::kLocalId, local.id);
    return identity;
  }
  // An index comes first, since the address may be borrowed from another link.
  const uint32_t data = wire::Reader(local.addresses).U32();
  if (is_index(data) || is_index(local.id)) {
    identity.Add(IdKind::kLocalId, is_index(data) ? data : local.id);
    return identity;
  }
  for (wire::Reader reader(local.addresses); !reader.empty();) {
    const uint32_t address = reader.U32();
    if (std::ranges::binary_search(addresses_, address))
      identity.Add(IdKind::kLocalIpv4, address);
  }
  // FRR gives only the borrowed address of an unnumbered link.
  const bool may_be_borrowed =
      local.id == 0 && !CannotBeAddress(data) && !indexes_.empty();
  if (identity.empty() && !may_be_borrowed) {
    identity.Add(IdKind::kLocalId, local.id);
    identity.Add(IdKind::kLocalIpv4, data);
  }
  return identity;
}

void Links::AttachSupplements(const Context& context) {
  // These are attached last, so that those which name the link take precedence.
  absl::InlinedVector<size_t, 2> vague;
  for (size_t i = 0; i < candidates_.size(); ++i) {
    if (entries_.size() == 1 &&
        RepeatsEntry(candidates_[i], *entries_[0].link)) {
      parallel_.Attach(i, {}, candidates_[i].subs, context.findings);
      continue;
    }
    const links::Identity identity =
        IdentityOf(candidates_[i], context.protocol == ProtocolId::kOspfv2);
    if (identity.empty()) {
      vague.push_back(i);
    } else {
      parallel_.Attach(i, identity, candidates_[i].subs, context.findings);
    }
  }
  for (const size_t i : vague)
    parallel_.Attach(i, {}, candidates_[i].subs, context.findings);
}

// Keeps only the link's first TE Link TLV and, after it, the first of its other
// supplements (RFC 7684 section 3.1).
void Links::DropRepeats(links::Link& link, const Context& context) const {
  const bool has_equal_entries =
      context.protocol == ProtocolId::kOspfv2 && link.parts.size() > 1;
  const absl::InlinedVector<size_t, 2> attached = link.supplements;
  link.supplements.clear();
  for (const bool te : {true, false}) {
    const size_t chosen = link.supplements.size();
    bool first = true;
    for (const size_t i : attached) {
      const Supplement& supplement = candidates_[i];
      if ((supplement.container == Container::kTeLink) != te) continue;
      if (std::exchange(first, false)) {
        link.supplements.push_back(i);
      } else if (has_equal_entries) {
        link.supplements.resize(chosen);
        context.findings.Report(DiagnosticCode::kAmbiguous, supplement.subs,
                                "all are ignored", "several TLVs for links to ",
                                wire::DottedQuad(supplement.neighbor),
                                " with equal Link Data");
      } else {
        context.findings.Report(DiagnosticCode::kDuplicate, supplement.subs,
                                wire::kIgnored, "a second TLV for the link to ",
                                wire::DottedQuad(supplement.neighbor));
      }
    }
  }
}

// Also adds what they know to the link's descriptor values.
void Links::ChooseSupplements(links::Link& link, const Context& context) {
  Entry& entry = entries_[link.parts.front()];
  if (!entry.link->subs.value.empty()) {
    link.supplements.push_back(candidates_.size());
    candidates_.push_back(ReadRouterLinkTlv(*entry.link, context));
  }
  if (link.supplements.size() > 1) DropRepeats(link, context);
  for (const size_t i : link.supplements)
    OfferDescriptorValues(candidates_[i], !entry.unnumbered,
                          link.descriptor_values);
  if (context.protocol == ProtocolId::kOspfv2 && entry.unnumbered) {
    std::ranges::copy(entry.link->fields.last(4), entry.index_as_ids.begin());
    link.descriptor_values.Offer(bgpls::kLinkIds, entry.index_as_ids);
  }
}

void Links::EmitLink(const links::Link& link, table::Deriver& deriver) {
  const RouterLink& listed = *entries_[link.parts.front()].link;
  const std::optional<bgpls::NodeId> remote =
      FarEnd(listed, networks_, deriver);
  if (!remote.has_value()) return;
  Context context = deriver.context();
  attributes::Attribute& attribute = deriver.builder().attribute();
  std::bitset<128> topologies;
  ForEachTopology(listed, [&](uint8_t topology, uint16_t metric) {
    context.topology = topology;
    topologies[topology] = true;
    for (const size_t i : link.supplements) {
      const size_t earlier = attribute.items().size();
      AddValues(candidates_[i], context, attribute);
      // The TE LSA's values come first and win, but routers prune by the other
      // maximum bandwidth (RFC 9843 section 3.2.1).
      if (earlier != 0) attribute.PreferLater(bgpls::kMaxBandwidth, earlier);
    }
    link.AddLinkIds(attribute);
    deriver.AddRouterIds(*remote);
    attribute.AddNumber(bgpls::kIgpMetric, metric, 2);
    attributes_.Finish(context, attribute);
    members_.Finish(context, attribute);
    deriver.builder().EmitLink(*remote, link.descriptors, context);
  });
  for (const size_t i : link.supplements) {
    const Supplement& more = candidates_[i];
    if (more.container == Container::kV2Link &&
        (attributes::TopologiesOfSids(more.container, more.subs,
                                      context.findings) &
         ~topologies)
            .any()) {
      context.findings.Report(DiagnosticCode::kUnmatched, more.subs,
                              wire::kIgnored,
                              "a SID for a topology that the link is not in");
    }
  }
}

void Links::AddValues(const Supplement& supplement, const Context& context,
                      attributes::Attribute& attribute) {
  const Container container = supplement.container;
  wire::ForEachTlv(wire::Framing::kOspf, supplement.subs, context.findings,
                   [&](const Tlv& sub) {
                     if (IsIdentifier(container, sub)) return;
                     if (attributes::IsBundleMember(container, sub.type)) {
                       members_.AddOspfMember(sub, context);
                     } else if (IsCiscoBandwidth(supplement, sub)) {
                       attribute.Add(bgpls::kMaxBandwidth, sub.value,
                                     attributes::Merge::kFirst, sub);
                     } else {
                       attributes_.Add(container, sub, context, attribute);
                     }
                   });
}

}  // namespace flexls::ospf
