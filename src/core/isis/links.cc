#include "src/core/isis/links.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "src/core/attributes/runs.h"

namespace flexls::isis {
namespace {

table::Subject SubjectOf(const Neighbor& neighbor) {
  return {.kind = table::Subject::Kind::kLinks, .id = neighbor.number};
}

}  // namespace

bool Links::Add(const Tlv& tlv, wire::Findings& findings) {
  if (ListsNeighbors(tlv.type)) {
    ForEachNeighbor(tlv, findings, [&](const Neighbor& neighbor) {
      advertisements_.push_back(neighbor);
    });
  } else if (!IsSupplement(tlv.type)) {
    return false;
  } else if (tlv.value.size() > kNeighborIdSize) {
    advertisements_.push_back(
        {.number = wire::Reader(tlv.value).Number<kNeighborIdSize>(),
         .subs = tlv});
  } else {
    findings.Report(DiagnosticCode::kBadLength, tlv, wire::kIgnored, "length ",
                    tlv.value.size(), ", which names no link");
  }
  return true;
}

void Links::ListSubjects(table::SubjectVisitor visit) const {
  for (const Neighbor& advertisement : advertisements_)
    visit(SubjectOf(advertisement));
}

void Links::Emit(table::Deriver& deriver) {
  attributes::StableSort(
      advertisements_,
      [](const Neighbor& a, const Neighbor& b) { return a.number < b.number; });
  attributes::ForEachRun(
      advertisements_, &Neighbor::number, [&](std::span<const Neighbor> same) {
        deriver.Derive(SubjectOf(same.front()),
                       [&] { EmitToNeighbor(same, deriver); });
      });
}

void Links::EmitToNeighbor(std::span<const Neighbor> advertisements,
                           table::Deriver& deriver) {
  const Context context = deriver.context();
  // A router in transition lists its links in both metric styles.
  const bool has_wide =
      std::ranges::any_of(advertisements, [](const Neighbor& advertisement) {
        return advertisement.subs.type == kNeighbors;
      });
  parallel_.Start(context.protocol, advertisements.front().number);
  entries_.clear();
  for (const Neighbor& entry : advertisements) {
    if (IsSupplement(entry.subs.type) || (entry.narrow && has_wide)) continue;
    links::Link& link =
        parallel_.AddEntry(entry.topology, entry.metric, entry.subs);
    // A lone entry has nothing to be matched with.
    ReadIdentity(entry.subs, context,
                 advertisements.size() > 1 ? &link.identity : nullptr,
                 link.descriptor_values);
    entries_.push_back(&entry);
  }
  parallel_.JoinParts(context.findings);

  supplements_.clear();
  for (const Neighbor& advertisement : advertisements) {
    if (!IsSupplement(advertisement.subs.type)) continue;
    std::optional<Supplement> supplement =
        ReadSupplement(advertisement.subs, context);
    if (!supplement.has_value()) continue;
    if (!supplement->link_ids.empty() &&
        !parallel_.FitsAny(supplement->identity)) {
      const links::Identity by_addresses = LinkIdsAsAddresses(*supplement);
      if (parallel_.FitsAny(by_addresses)) supplement->identity = by_addresses;
    }
    parallel_.Attach(supplements_.size(), supplement->identity,
                     advertisement.subs, context.findings);
    supplements_.push_back(*std::move(supplement));
  }

  const bool on_lan = (advertisements.front().number & 0xff) != 0;
  parallel_.ChooseDescriptors(on_lan, context.findings);
  for (const links::Link& link : parallel_.links()) EmitLink(link, deriver);
}

void Links::EmitLink(const links::Link& link, table::Deriver& deriver) {
  Context context = deriver.context();
  context.topology = link.topology;
  const Neighbor& first = *entries_[link.parts.front()];
  const bgpls::NodeId remote = NodeIdOf(context.protocol, first.number);
  attributes::Attribute& attribute = deriver.builder().attribute();
  link.AddLinkIds(attribute);
  deriver.AddRouterIds(remote);
  for (const size_t part : link.parts) {
    const Neighbor& entry = *entries_[part];
    if (entry.metric != link.metric) {
      context.findings.Report(
          DiagnosticCode::kDuplicate, entry.subs, "the first metric counts",
          "metric ", entry.metric, " in a later part of a link of metric ",
          link.metric);
    }
    AddEntry(entry, context, attribute);
  }
  // The size follows the metric style (RFC 9552 section 5.3.2.4).
  attribute.AddNumber(bgpls::kIgpMetric, link.metric, first.narrow ? 1 : 3);
  AddSupplements(link, context, attribute);
  attributes_.Finish(context, attribute);
  members_.Finish(context, attribute);
  deriver.builder().EmitLink(remote, link.descriptors, context);
}

void Links::AddEntry(const Neighbor& entry, const Context& context,
                     attributes::Attribute& attribute) {
  wire::ForEachTlv(wire::Framing::kIsis, entry.subs, context.findings,
                   [&](const Tlv& sub) {
                     if (DescriptorOf(sub.type) != 0) return;
                     attributes_.Add(attributes::Container::kIsisNeighbor, sub,
                                     context, attribute);
                   });
}

void Links::AddSupplements(const links::Link& link, const Context& context,
                           attributes::Attribute& attribute) {
  const bool has_138 = std::ranges::any_of(link.supplements, [&](size_t i) {
    return supplements_[i].values.type == kSrlgs;
  });
  for (const size_t i : link.supplements) {
    const auto& [identity, mask, values, link_ids] = supplements_[i];
    if (values.type == kBundleMembers) {
      members_.AddIsisMembers(values, context);
    } else if (mask.has_value()) {
      attributes_.AddSrlgs(*mask, values);
    } else if (values.type == kIpv6Srlgs && has_138) {  // RFC 6119 section 4.4.
      context.findings.Report(DiagnosticCode::kDuplicate, values,
                              wire::kIgnored,
                              "a TLV 139 for a link that has a TLV 138");
    } else if (!values.value.empty()) {
      attribute.Add(bgpls::kSrlg, values.value, attributes::Merge::kJoinWords,
                    values);
    }
  }
}

}  // namespace flexls::isis
