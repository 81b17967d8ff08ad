#include "src/analysis/diff/pairing.h"

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <tuple>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/string_view.h"
#include "src/analysis/decode/nlri.h"
#include "src/analysis/decode/tlvs.h"
#include "src/core/wire/writer.h"

namespace flexls::diff {
namespace {

using enum bgpls::TlvType;

// Beyond this many comparisons among routes of one identity, only those with
// equal descriptors are paired.
constexpr size_t kMaxComparisons = 1 << 20;

// Protocol-ID and Instance-ID.
using Instance = std::pair<ProtocolId, uint64_t>;

struct Item {
  const Route* route = nullptr;
  Instance instance;
  std::string identity;  // The descriptors that every producer gives.
  decode::Node node;
  std::optional<bgpls::OspfRouteType> route_type;
  std::optional<uint32_t> igp_metric;
  bgpls::LinkId link;
  Item* partner = nullptr;
  const Item* repeats = nullptr;  // Of its own table. Only without a partner.
};

// Leaves out the descriptors that a producer may leave out.
std::string IdentityOf(const decode::Nlri& nlri) {
  wire::Writer out;
  out.U8(static_cast<uint8_t>(nlri.type));
  out.U8(static_cast<uint8_t>(nlri.protocol));
  for (const decode::Node* node : {&nlri.local, &nlri.remote}) {
    for (const auto& [type, value] : node->others) out.Tlv(type, value);
    out.Tlv(kIgpRouterId, node->id);
  }
  for (const auto& [type, value] : nlri.others) out.Tlv(type, value);
  const wire::Prefix prefix = nlri.prefix.value_or(wire::Prefix());
  out.Tlv(kIpReachability, prefix.significant());
  out.U8(prefix.length);
  for (const uint16_t topology : nlri.topologies) {
    if (topology != 0 || nlri.topologies.size() > 1) out.U16(topology);
  }
  return std::string(wire::AsText(out.bytes()));
}

Item ItemOf(const Route& route) {
  const std::optional<decode::Nlri> nlri = decode::ReadNlri(route.nlri);
  if (!nlri.has_value())
    return {.route = &route, .identity = std::string(wire::AsText(route.nlri))};
  return {&route,
          {nlri->protocol, nlri->instance_id},
          IdentityOf(*nlri),
          nlri->local,
          nlri->route_type,
          decode::ReadIgpMetric(nlri->protocol,
                                decode::Find(route.attribute, kIgpMetric)),
          nlri->LinkIdWith(route.attribute)};
}

// The items of A and of B that have one identity.
using Group = std::array<std::vector<Item*>, 2>;
using Groups = absl::flat_hash_map<absl::string_view, Group>;

// For each instance of B, the one of A that has the most identities in common
// with it; among equals, the one with the same ID, or else the lowest.
std::map<Instance, Instance> MatchInstances(const Groups& groups) {
  std::map<std::pair<Instance, Instance>, int64_t> shared;
  for (const auto& [identity, group] : groups) {
    std::array<std::set<Instance>, 2> instances;
    for (size_t side = 0; side < 2; ++side) {
      for (const Item* item : group[side])
        instances[side].insert(item->instance);
    }
    const bool few =
        instances[0].size() * instances[1].size() <= kMaxComparisons;
    for (const Instance& a : instances[0]) {
      if (few) {
        for (const Instance& b : instances[1]) ++shared[{a, b}];
      } else if (instances[1].contains(a)) {
        ++shared[{a, a}];
      }
    }
  }
  std::set<std::tuple<int64_t, bool, Instance, Instance>> ranked;
  for (const auto& [pair, count] : shared)
    ranked.emplace(-count, pair.first != pair.second, pair.first, pair.second);
  std::map<Instance, Instance> matches;
  std::set<Instance> taken;
  for (const auto& [count, differs, a, b] : ranked) {
    if (!matches.contains(b) && taken.insert(a).second) matches[b] = a;
  }
  return matches;
}

// How likely two items of one identity are to describe the same thing: higher
// is likelier. Nothing if they cannot.
std::optional<int> MatchScore(const Item& a, const Item& b) {
  const auto clash = [](const auto& x, const auto& y) {
    return x.has_value() && y.has_value() && x != y;
  };
  if (clash(a.node.ospf_area, b.node.ospf_area) ||
      clash(a.route_type, b.route_type))
    return std::nullopt;
  const auto [agreements, conflicts] = decode::MatchLinkIds(a.link, b.link);
  if (!conflicts.empty() && agreements == 0) return std::nullopt;
  // One conflict outweighs all agreements. The rest only break ties, each
  // counting for more than all that follow it.
  int score = agreements - 8 * static_cast<int>(conflicts.size());
  for (const bool same :
       {a.node.ospf_area == b.node.ospf_area, a.route_type == b.route_type,
        a.node.asn == b.node.asn, a.igp_metric == b.igp_metric,
        wire::Equal(a.route->attribute, b.route->attribute)}) {
    score = 2 * score + (same ? 1 : 0);
  }
  return score;
}

void Join(Item& a, Item& b) {
  if (a.partner != nullptr || b.partner != nullptr) return;
  a.partner = &b;
  b.partner = &a;
}

void PairEqual(const Group& group,
               const std::map<Instance, Instance>& matches) {
  const auto key = [](const Item& item, const Instance& instance) {
    std::array<absl::string_view, 5> link;
    std::ranges::transform(item.link.values, link.begin(), wire::AsText);
    return std::tuple(instance, item.node.ospf_area, item.route_type, link);
  };
  std::multimap<decltype(key(Item(), Instance())), Item*> waiting;
  for (Item* a : group[0]) waiting.emplace(key(*a, a->instance), a);
  for (Item* b : group[1]) {
    const auto match = matches.find(b->instance);
    if (match == matches.end()) continue;
    const auto found = waiting.extract(key(*b, match->second));
    if (!found.empty()) Join(*found.mapped(), *b);
  }
}

void PairLikely(const Group& group,
                const std::map<Instance, Instance>& matches) {
  std::vector<std::tuple<int, Item*, Item*>> candidates;
  for (Item* b : group[1]) {
    const auto match = matches.find(b->instance);
    for (Item* a : group[0]) {
      if (match == matches.end() || match->second != a->instance) continue;
      if (const std::optional<int> score = MatchScore(*a, *b))
        candidates.emplace_back(-*score, a, b);
    }
  }
  std::ranges::sort(candidates);
  for (const auto& [negated_score, a, b] : candidates) Join(*a, *b);
}

// For two items of one identity in one table.
bool IsRepeat(const Item& a, const Item& b) {
  const auto key = [](const Item& item) {
    return std::tie(item.instance, item.node.asn, item.node.ospf_area,
                    item.route_type);
  };
  const bool alike_from_two_producers =
      a.node.bgp_ls_id != b.node.bgp_ls_id && a.igp_metric == b.igp_metric;
  return key(a) == key(b) &&
         decode::IsSameLink(a.link, b.link, alike_from_two_producers);
}

void FindRepeats(const std::vector<Item*>& items) {
  if (items.size() < 2 || items.size() * items.size() > kMaxComparisons) return;
  for (Item* item : items) {
    if (item->partner != nullptr) continue;
    const auto first = std::ranges::find_if(items, [&](const Item* other) {
      return (other->partner != nullptr ||
              (other < item && other->repeats == nullptr)) &&
             IsRepeat(*other, *item);
    });
    if (first != items.end()) item->repeats = *first;
  }
}

// The route of the other table that `item` is compared with, or null.
const Route* PartnerRoute(const Item& item) {
  const Item* partner =
      (item.repeats != nullptr ? *item.repeats : item).partner;
  return partner == nullptr ? nullptr : partner->route;
}

bool AddsNothing(const Item& item) {
  return item.repeats != nullptr &&
         (PartnerRoute(item) == nullptr ||
          wire::Equal(item.route->attribute, item.repeats->route->attribute));
}

}  // namespace

std::vector<Pair> PairRoutes(std::span<const Route> a,
                             std::span<const Route> b) {
  std::array<std::vector<Item>, 2> items;
  std::ranges::transform(a, std::back_inserter(items[0]), ItemOf);
  std::ranges::transform(b, std::back_inserter(items[1]), ItemOf);
  Groups groups;
  for (size_t side = 0; side < 2; ++side) {
    for (Item& item : items[side]) groups[item.identity][side].push_back(&item);
  }
  const std::map<Instance, Instance> matches = MatchInstances(groups);
  for (const auto& [identity, group] : groups) {
    (group[0].size() * group[1].size() > kMaxComparisons
         ? PairEqual
         : PairLikely)(group, matches);
    for (const std::vector<Item*>& side : group) FindRepeats(side);
  }
  std::vector<Pair> pairs;
  pairs.reserve(a.size());
  for (const Item& item : items[0]) {
    if (!AddsNothing(item)) pairs.push_back({item.route, PartnerRoute(item)});
  }
  for (const Item& item : items[1]) {
    if (item.partner == nullptr && !AddsNothing(item))
      pairs.push_back({PartnerRoute(item), item.route});
  }
  return pairs;
}

}  // namespace flexls::diff
