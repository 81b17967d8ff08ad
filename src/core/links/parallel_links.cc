#include "src/core/links/parallel_links.h"

#include <algorithm>
#include <compare>
#include <functional>
#include <optional>
#include <tuple>
#include <utility>

#include "absl/strings/str_cat.h"
#include "src/core/attributes/runs.h"
#include "src/core/bgpls/code_points.h"
#include "src/core/wire/reader.h"
#include "src/core/wire/text.h"

namespace flexls::links {
namespace {

// A link that is left without parts has become part of another, or is dropped.
bool IsGone(const Link& link) { return link.parts.empty(); }

void Absorb(Link& link, Link& part) {
  // The first metric counts (RFC 9885 section 5).
  if (link.metric != part.metric &&
      std::ranges::min(part.parts) < std::ranges::min(link.parts)) {
    link.metric = part.metric;
  }
  for (const size_t entry : part.parts) link.parts.push_back(entry);
  part.parts.clear();
  link.descriptor_values.FillFrom(part.descriptor_values);
}

// Whether `matches` may all be parts of one link.
bool AreConsistent(const IdentityIndex& index,
                   const IdentityIndex::Matches& matches) {
  for (size_t i = 0; i < matches.size(); ++i) {
    for (size_t j = 0; j < i; ++j) {
      if (index[matches[i]].Contradicts(index[matches[j]])) return false;
    }
  }
  return true;
}

// Whether no two links of the matching `circuits` are in one topology.
bool AreInDifferentTopologies(
    std::span<const absl::InlinedVector<Link*, 2>> circuits,
    const IdentityIndex::Matches& matches) {
  absl::InlinedVector<uint16_t, 4> topologies;
  for (const size_t match : matches) {
    for (const Link* link : circuits[match])
      topologies.push_back(link->topology);
  }
  std::ranges::sort(topologies);
  return std::ranges::adjacent_find(topologies) == topologies.end();
}

}  // namespace

void Link::AddLinkIds(attributes::Attribute& attribute) const {
  if (descriptors[bgpls::kLinkIds].empty() &&
      !descriptor_values[bgpls::kLinkIds].empty()) {
    attribute.Add(bgpls::kLinkIds, descriptor_values[bgpls::kLinkIds]);
  }
}

std::string ParallelLinks::NeighborText() const {
  if (!bgpls::IsIsis(protocol_))
    return wire::DottedQuad(static_cast<uint32_t>(neighbor_));
  return absl::StrCat(wire::SystemIdText(neighbor_ >> 8), ".",
                      absl::Hex(neighbor_ & 0xff, absl::kZeroPad2));
}

void ParallelLinks::ReportAmbiguous(const wire::Tlv& where,
                                    wire::Findings& findings) const {
  findings.Report(DiagnosticCode::kAmbiguous, where, wire::kIgnored,
                  "values that may belong to any of several links to ",
                  NeighborText());
}

void ParallelLinks::ReportUnmatched(const Identity& identity,
                                    const wire::Tlv& where,
                                    wire::Findings& findings) const {
  if (links_.empty()) {
    findings.Report(DiagnosticCode::kUnmatched, where, wire::kIgnored,
                    "a link to ", NeighborText(),
                    " that the router does not list");
    return;
  }
  findings.Report(
      DiagnosticCode::kUnmatched, where, wire::kIgnored, "a link to ",
      NeighborText(), " with ", identity.Text(),
      ", where the router lists one with ", links_.front().identity.Text(),
      links_.size() == 1 ? "" : ", and others that do not fit either");
}

void ParallelLinks::Start(ProtocolId protocol, uint64_t neighbor) {
  protocol_ = protocol;
  neighbor_ = neighbor;
  links_.clear();
  circuits_.clear();
}

Link& ParallelLinks::AddEntry(uint16_t topology, uint32_t metric,
                              const wire::Tlv& where) {
  Link& link = links_.emplace_back();
  link.topology = topology;
  link.metric = metric;
  link.where = where;
  link.parts.push_back(links_.size() - 1);
  return link;
}

template <typename Key>
void ParallelLinks::JoinAlike(Key key, wire::Findings& findings) {
  // The entries with the most identifiers come first. One with few is then
  // compared with every link that it might be a part of.
  attributes::StableSort(links_, [&](const Link& a, const Link& b) {
    return key(a) != key(b) ? key(a) < key(b)
                            : a.identity.SaysMoreThan(b.identity);
  });
  attributes::ForEachRun(std::span(links_), key, [&](std::span<Link> same) {
    if (same.size() > 1) JoinEntries(same, findings);
  });
  std::erase_if(links_, IsGone);
}

void ParallelLinks::JoinParts(wire::Findings& findings) {
  if (links_.size() < 2) return;
  const bool metrics_differ =
      std::ranges::adjacent_find(links_, std::not_equal_to(), &Link::metric) !=
      links_.end();
  // Equal metrics go first, since they place a part that fits several links.
  JoinAlike(
      [](const Link& link) { return std::pair(link.topology, link.metric); },
      findings);
  if (!metrics_differ || !bgpls::IsIsis(protocol_)) return;
  // The metric is not in an entry's key (RFC 9885 section 5), but it is all
  // that tells entries without identifiers apart.
  JoinAlike(
      [](const Link& link) {
        return std::pair(link.topology, link.identity.empty()
                                            ? std::optional(link.metric)
                                            : std::nullopt);
      },
      findings);
}

void ParallelLinks::JoinEntries(std::span<Link> entries,
                                wire::Findings& findings) {
  index_.Clear();
  std::vector<Link*> joined;  // Parallel to index_.
  for (Link& entry : entries) {
    IdentityIndex::Matches matches = index_.Find(entry.identity);
    if (entry.identity.empty() && !joined.empty() &&
        joined.back()->identity.empty()) {
      matches.push_back(joined.size() - 1);
    }
    if (matches.empty()) {
      index_.Add(entry.identity);
      joined.push_back(&entry);
    } else if (AreConsistent(index_, matches)) {
      // An entry may be what shows two earlier ones to be the same link.
      for (const size_t other : std::span(matches).subspan(1)) {
        index_.Merge(matches[0], other);
        Absorb(*joined[matches[0]], *joined[other]);
      }
      index_.Extend(matches[0], entry.identity);
      Absorb(*joined[matches[0]], entry);
    } else {
      ReportAmbiguous(entry.where, findings);
      entry.parts.clear();
    }
  }
  for (size_t i = 0; i < joined.size(); ++i) {
    joined[i]->identity = index_[i];
    std::ranges::sort(joined[i]->parts);
  }
}

void ParallelLinks::FormCircuits() {
  has_parallel_links_ =
      std::ranges::adjacent_find(links_, {}, &Link::topology) != links_.end();
  std::vector<Link*> order;
  order.reserve(links_.size());
  for (Link& link : links_) order.push_back(&link);
  attributes::StableSort(order, [](const Link* a, const Link* b) {
    return a->identity.SaysMoreThan(b->identity);
  });
  index_.Clear();
  for (Link* link : order) {
    has_parallel_links_ |= link->identity.Contradicts(order.front()->identity);
    const IdentityIndex::Matches matches = index_.Find(link->identity);
    const auto same_topology = [&](const Link* other) {
      return other->topology == link->topology;
    };
    if (matches.size() == 1 &&
        std::ranges::none_of(circuits_[matches[0]], same_topology)) {
      index_.Extend(matches[0], link->identity);
      circuits_[matches[0]].push_back(link);
    } else {
      index_.Add(link->identity);
      circuits_.push_back({link});
    }
  }
}

bool ParallelLinks::FitsAny(const Identity& identity) {
  if (links_.size() < 2)
    return !links_.empty() && identity.Fits(links_.front().identity);
  if (circuits_.empty()) FormCircuits();
  return !index_.Find(identity).empty();
}

void ParallelLinks::Attach(size_t supplement, const Identity& identity,
                           const wire::Tlv& where, wire::Findings& findings) {
  if (links_.size() == 1) {
    Link& only = links_.front();
    if (identity.empty() || only.identity.empty() ||
        identity.Fits(only.identity)) {
      only.supplements.push_back(supplement);
      return;
    }
  } else if (!links_.empty()) {
    if (circuits_.empty()) FormCircuits();
    const IdentityIndex::Matches matches = index_.Find(identity);
    // One that names a link's IPv4 and IPv6 addresses shows that two circuits
    // are one.
    if (matches.size() == 1 ||
        (!matches.empty() && AreInDifferentTopologies(circuits_, matches) &&
         AreConsistent(index_, matches))) {
      for (const size_t match : matches) {
        for (Link* link : circuits_[match])
          link->supplements.push_back(supplement);
      }
      return;
    }
    // Circuits without identifiers are last, so if the first has none, none
    // has.
    if ((identity.empty() || index_[0].empty()) && !has_parallel_links_) {
      for (Link& link : links_) link.supplements.push_back(supplement);
      return;
    }
    // A circuit without identifiers might be the one meant.
    if (!matches.empty() || identity.empty() ||
        index_[circuits_.size() - 1].empty()) {
      ReportAmbiguous(where, findings);
      return;
    }
  }
  ReportUnmatched(identity, where, findings);
}

void ParallelLinks::ChooseDescriptors(bool on_lan, wire::Findings& findings) {
  if (links_.size() > 1) {
    // First, so that a link that is merely listed twice keeps its addresses.
    KeepCheapest(&Link::descriptor_values, findings);
    DropSharedAddresses(bgpls::kIpv4Interface, bgpls::kIpv4Neighbor);
    DropSharedAddresses(bgpls::kIpv6Interface, bgpls::kIpv6Neighbor);
  }
  for (Link& link : links_)
    link.descriptors = link.descriptor_values.Descriptors(on_lan);
  if (links_.size() > 1) KeepCheapest(&Link::descriptors, findings);
}

void ParallelLinks::DropSharedAddresses(bgpls::TlvType local,
                                        bgpls::TlvType remote) {
  const auto addresses = [&](const Link* link) {
    return std::tuple(link->topology,
                      wire::AsText(link->descriptor_values[local]),
                      wire::AsText(link->descriptor_values[remote]));
  };
  absl::InlinedVector<Link*, 8> order;
  for (Link& link : links_) order.push_back(&link);
  std::ranges::sort(order, {}, addresses);
  attributes::ForEachRun(order, addresses, [&](std::span<Link* const> same) {
    for (Link* link : same) {
      if (same.size() > 1 &&
          !link->descriptor_values[bgpls::kLinkIds].empty()) {
        link->descriptor_values[local] = link->descriptor_values[remote] = {};
      }
    }
  });
}

void ParallelLinks::KeepCheapest(bgpls::LinkId Link::* key,
                                 wire::Findings& findings) {
  attributes::StableSort(links_, [key](const Link& a, const Link& b) {
    if (a.topology != b.topology) return a.topology < b.topology;
    const std::strong_ordering order = Compare(a.*key, b.*key);
    return std::is_eq(order) ? a.metric < b.metric : std::is_lt(order);
  });
  const auto nlri = [key](const Link& link) {
    return std::tie(link.topology, link.*key);
  };
  attributes::ForEachRun(std::span(links_), nlri, [&](std::span<Link> same) {
    for (Link& other : same.subspan(1)) {
      findings.Report(DiagnosticCode::kAmbiguous, other.where,
                      "only the cheapest is exported", "a link to ",
                      NeighborText(), " of metric ", other.metric,
                      " that BGP-LS cannot tell from one of metric ",
                      same.front().metric);
      other.parts.clear();
    }
  });
  std::erase_if(links_, IsGone);
}

}  // namespace flexls::links
