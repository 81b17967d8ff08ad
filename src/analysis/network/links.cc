// Puts an area's links in order, and finds the reverse of each.

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <map>
#include <numeric>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "src/analysis/decode/nlri.h"
#include "src/analysis/network/steps.h"
#include "src/core/bgpls/code_points.h"
#include "src/core/wire/reader.h"
#include "src/core/wire/text.h"

namespace flexls::network {
namespace {

using enum bgpls::TlvType;

auto Ends(const Link& link) {
  return std::tuple(link.from, link.to, link.topology);
}

// Among the last of the sorted `links`, the one that `link` describes again.
Link* FindRepeated(std::vector<Link>& links, const Link& link) {
  constexpr size_t kMaxCompared = 256;
  const size_t count = std::min(links.size(), kMaxCompared);
  for (size_t i = 1; i <= count; ++i) {
    Link& other = links[links.size() - i];
    if (!other.ParallelTo(link)) break;
    const bool alike_from_two_producers = other.bgp_ls_id != link.bgp_ls_id &&
                                          other.igp_metric == link.igp_metric;
    if (decode::IsSameLink(other.id, link.id, alike_from_two_producers))
      return &other;
  }
  return nullptr;
}

// Keeps the cheaper, or else the fuller, with the identifiers of both.
void MergeRepeated(Link link, Link& kept) {
  if (std::pair(link.igp_metric, kept.attribute_size) <
      std::pair(kept.igp_metric, link.attribute_size)) {
    std::swap(link, kept);
  }
  kept.id.FillFrom(link.id);
}

// Sorts, and makes one of each link that several producers describe.
void SortLinks(std::vector<Link>& links) {
  const auto not_before = [](const Link& a, const Link& b) {
    return Ends(a) >= Ends(b);
  };
  if (std::ranges::adjacent_find(links, not_before) == links.end()) return;
  std::vector<size_t> order(links.size());  // A Link is slow to move.
  std::iota(order.begin(), order.end(), size_t{0});
  std::ranges::sort(order, [&](size_t i, size_t j) {
    const Link& a = links[i];
    const Link& b = links[j];
    if (Ends(a) != Ends(b)) return Ends(a) < Ends(b);
    if (a.id != b.id) return std::is_lt(Compare(a.id, b.id));
    return std::pair(a.igp_metric, i) < std::pair(b.igp_metric, j);
  });
  std::vector<Link> sorted;
  sorted.reserve(links.size());
  for (const size_t i : order) {
    if (Link* repeated = FindRepeated(sorted, links[i])) {
      MergeRepeated(std::move(links[i]), *repeated);
    } else {
      sorted.push_back(std::move(links[i]));
    }
  }
  links = std::move(sorted);
}

// A pseudonode's links serve every topology (RFC 5120 section 3).
void CopyPseudonodeLinksToTopologies(Area& area) {
  for (size_t i = area.links.size(); i-- > 0;) {
    if (!area.routers[area.links[i].from].pseudonode) continue;
    area.links[i].topology = 0;
    Link link = area.links[i];
    for (const auto& [topology, overloaded] :
         area.routers[link.to].topologies) {
      link.topology = topology;
      if (topology != 0) area.links.push_back(link);
    }
  }
}

// The parallel links between two routers, both ways.
class ParallelLinks {
 public:
  ParallelLinks(Area& area, size_t first) : area_(area) {
    const Link& link = area.links[first];
    const Link& back = area.links[link.first_back];
    for (size_t i = back.first_back; i < back.end_back; ++i)
      forward_.push_back(i);
    for (size_t i = link.first_back; i < link.end_back; ++i) back_.push_back(i);
  }

  void Pair() {
    PairEnds([](const Link& link, bool near) {
      const uint32_t id = wire::ReaderAt(link.id[kLinkIds], near ? 0 : 4).U32();
      return id == 0 ? "" : std::to_string(id);
    });
    PairEnds([](const Link& link, bool near) {
      return wire::Hex(link.id[near ? kIpv4Interface : kIpv4Neighbor]);
    });
    PairEnds([](const Link& link, bool near) {
      return wire::Hex(link.id[near ? kIpv6Interface : kIpv6Neighbor]);
    });
    for (const bgpls::TlvType type : {kIpv4Interface, kIpv6Interface}) {
      PairBy([&](const Link& link, bool /*forward*/) {
        return SubnetOf(link, link.id[type]);
      });
    }
    // If one link is left in each direction, they belong together.
    PairBy([](const Link&, bool) { return std::string("any"); });
  }

 private:
  // Pairs links that agree on the identifier of one end. `name(link, near)` is
  // the identifier that `link` gives to its near or its far end.
  template <typename Name>
  void PairEnds(Name name) {
    PairBy([&](const Link& link, bool forward) { return name(link, forward); });
    PairBy(
        [&](const Link& link, bool forward) { return name(link, !forward); });
  }

  // Pairs a forward and a back link if no other has their key. Links with an
  // empty key stay unpaired.
  template <typename Key>
  void PairBy(Key key) {
    if (forward_.empty() || back_.empty()) return;
    std::map<std::string, std::pair<std::vector<size_t>, std::vector<size_t>>>
        groups;
    for (const size_t i : forward_)
      groups[key(area_.links[i], true)].first.push_back(i);
    for (const size_t i : back_)
      groups[key(area_.links[i], false)].second.push_back(i);
    for (const auto& [name, group] : groups) {
      const auto& [forward, back] = group;
      if (name.empty() || forward.size() != 1 || back.size() != 1) continue;
      area_.links[forward[0]].reverse = back[0];
      area_.links[back[0]].reverse = forward[0];
    }
    const auto paired = [&](size_t i) {
      return area_.links[i].reverse.has_value();
    };
    std::erase_if(forward_, paired);
    std::erase_if(back_, paired);
  }

  // The longest prefix of either router that holds `address`.
  std::string SubnetOf(const Link& link, Bytes address) const {
    const wire::Prefix* best = nullptr;
    for (const size_t router : {link.from, link.to}) {
      for (const decode::Advertisement& each : area_.routers[router].prefixes) {
        const wire::Prefix& subnet = each.prefix;
        if (each.type == decode::RouteType::kIntraArea && subnet.length != 0 &&
            subnet.length < 8 * address.size() &&
            wire::AddressSize(subnet.family) == address.size() &&
            subnet.Contains(address) &&
            (best == nullptr || subnet.length > best->length)) {
          best = &subnet;
        }
      }
    }
    return best == nullptr ? "" : wire::PrefixText(*best);
  }

  Area& area_;
  std::vector<size_t> forward_;  // Those that are not paired yet.
  std::vector<size_t> back_;
};

}  // namespace

void ArrangeLinks(Area& area) {
  CopyPseudonodeLinksToTopologies(area);
  std::vector<Link>& links = area.links;
  SortLinks(links);
  for (size_t i = 0; i < links.size(); ++i) {
    Router& router = area.routers[links[i].from];
    if (router.end_link == 0) router.first_link = i;
    router.end_link = i + 1;
  }
  for (Link& link : links) {
    const Router& far = area.routers[link.to];
    const auto back = std::ranges::equal_range(
        links.data() + far.first_link, links.data() + far.end_link,
        std::tuple(link.to, link.from, link.topology), {}, Ends);
    link.first_back = static_cast<size_t>(back.begin() - links.data());
    link.end_back = link.first_back + back.size();
  }
  for (size_t i = 0; i < links.size(); ++i) {
    Link& link = links[i];
    if (!link.two_way()) continue;
    const Link& back = links[link.first_back];
    if (link.end_back - link.first_back == 1 &&
        back.end_back - back.first_back == 1) {
      link.reverse = link.first_back;
    } else if (link.from < link.to && i == back.first_back) {
      ParallelLinks(area, i).Pair();
    }
  }
}

}  // namespace flexls::network
