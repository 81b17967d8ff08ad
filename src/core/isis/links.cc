#include "src/core/isis/links.h"

#include <algorithm>
#include <memory>
#include <optional>
#include <utility>

#include "src/core/attributes/runs.h"

namespace flexls::isis {
namespace {

table::Subject SubjectOf(const Neighbor& neighbor) {
  return {.kind = table::Subject::Kind::kLinks, .id = neighbor.number};
}

// With fewer entries, deriving them all takes some tens of microseconds.
constexpr size_t kMinEntriesForMemo = 8;

struct LinkMemos final : table::Memo {
  std::vector<LinkMemo> of_link;
};

// One for each of the neighbour's links, or none.
std::span<LinkMemo> MemosFor(std::span<const links::Link> links,
                             table::Job& job) {
  std::unique_ptr<table::Memo>* const memo = job.memo();
  if (memo == nullptr) return {};
  if (std::ranges::none_of(links, [](const links::Link& link) {
        return link.parts.size() >= kMinEntriesForMemo;
      })) {
    memo->reset();
    return {};
  }
  if (*memo == nullptr) *memo = std::make_unique<LinkMemos>();
  std::vector<LinkMemo>& memos = static_cast<LinkMemos&>(**memo).of_link;
  memos.resize(links.size());
  return memos;
}

}  // namespace

bool Links::Add(const Tlv& tlv, wire::Findings& findings) {
  if (ListsNeighbors(tlv.type)) {
    ForEachNeighbor(tlv, findings, [&](const Neighbor& neighbor) {
      mentions_.push_back(neighbor);
    });
  } else if (!IsSupplement(tlv.type)) {
    return false;
  } else if (tlv.value.size() > kNeighborIdSize) {
    mentions_.push_back(
        {.number = wire::Reader(tlv.value).Number<kNeighborIdSize>(),
         .subs = tlv});
  } else {
    findings.Report(DiagnosticCode::kBadLength, tlv, wire::kIgnored, "length ",
                    tlv.value.size(), ", which names no link");
  }
  return true;
}

void Links::ListSubjects(table::SubjectVisitor visit) const {
  for (const Neighbor& mention : mentions_) visit(SubjectOf(mention));
}

void Links::Emit(table::Job& job) {
  attributes::StableSort(mentions_, [](const Neighbor& a, const Neighbor& b) {
    return a.number < b.number;
  });
  attributes::ForEachRun(
      mentions_, &Neighbor::number, [&](std::span<const Neighbor> same) {
        job.Derive(SubjectOf(same.front()), [&] { EmitToNeighbor(same, job); });
      });
}

void Links::EmitToNeighbor(std::span<const Neighbor> mentions,
                           table::Job& job) {
  const Context context = job.context();
  // A router in transition lists its links in both metric styles.
  const bool has_wide = std::ranges::any_of(
      mentions,
      [](const Neighbor& mention) { return mention.subs.type == kNeighbors; });
  parallel_.Start(context.protocol, mentions.front().number);
  entries_.clear();
  for (const Neighbor& entry : mentions) {
    if (IsSupplement(entry.subs.type) || (entry.narrow && has_wide)) continue;
    links::Link& link =
        parallel_.AddEntry(entry.topology, entry.metric, entry.subs);
    // A lone entry has nothing to be matched with.
    ReadIdentity(entry.subs, context,
                 mentions.size() > 1 ? &link.identity : nullptr, link.names);
    entries_.push_back(&entry);
  }
  parallel_.JoinParts(context.findings);

  supplements_.clear();
  for (const Neighbor& mention : mentions) {
    if (!IsSupplement(mention.subs.type)) continue;
    std::optional<Supplement> supplement =
        ReadSupplement(mention.subs, context);
    if (!supplement.has_value()) continue;
    parallel_.Attach(supplements_.size(), supplement->identity, mention.subs,
                     context.findings);
    supplements_.push_back(*std::move(supplement));
  }

  const bool on_lan = (mentions.front().number & 0xff) != 0;
  parallel_.Name(on_lan, context.findings);
  const std::span<const links::Link> links = parallel_.links();
  const std::span<LinkMemo> memos = MemosFor(links, job);
  for (size_t i = 0; i < links.size(); ++i)
    EmitLink(links[i], memos.empty() ? nullptr : &memos[i], job);
}

void Links::EmitLink(const links::Link& link, LinkMemo* memo, table::Job& job) {
  Context context = job.context();
  context.topology = link.topology;
  const Neighbor& first = *entries_[link.parts.front()];
  const bgpls::NodeId remote = NodeIdOf(context.protocol, first.number);
  attributes::Attribute& attribute = job.builder().attribute();
  link.AddLinkIds(attribute);
  job.AddRouterIds(remote);
  if (memo == nullptr) {
    for (const size_t part : link.parts)
      AddEntry(*entries_[part], context, attribute);
  } else {
    AddEntriesButSids(link, *memo, context, attribute);
  }
  // The size follows the metric style (RFC 9552 section 5.3.2.4).
  attribute.AddNumber(bgpls::kIgpMetric, link.metric, first.narrow ? 1 : 3);
  AddSupplements(link, context, attribute);
  attributes_.Finish(context, attribute);
  members_.Finish(context, attribute);
  job.builder().EmitLink(remote, link.descriptors, context,
                         memo == nullptr ? nullptr : &memo->sids());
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

void Links::AddEntriesButSids(const links::Link& link, LinkMemo& memo,
                              const Context& context,
                              attributes::Attribute& attribute) {
  std::vector<Bytes> subs;
  subs.reserve(link.parts.size());
  for (const size_t part : link.parts)
    subs.push_back(entries_[part]->subs.value);
  memo.Follow(subs, context);
  for (size_t i = 0; i < link.parts.size(); ++i) {
    if (memo.HasMore(i)) AddEntry(*entries_[link.parts[i]], context, attribute);
  }
  attribute.RemoveIf([](const attributes::Attribute::Item& item) {
    return attributes::IsAdjacencySid(item.type);
  });
}

void Links::AddSupplements(const links::Link& link, const Context& context,
                           attributes::Attribute& attribute) {
  const bool has_138 = std::ranges::any_of(link.supplements, [&](size_t i) {
    return supplements_[i].values.type == kSrlgs;
  });
  for (const size_t i : link.supplements) {
    const auto& [identity, mask, values] = supplements_[i];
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
