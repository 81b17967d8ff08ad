// Finds the connected parts of each area, and which of them are stale: dead
// routers whose LSPs or LSAs have not aged out yet.

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <map>
#include <set>
#include <tuple>
#include <utility>
#include <vector>

#include "src/analysis/network/disjoint_sets.h"
#include "src/analysis/network/steps.h"
#include "src/core/bgpls/code_points.h"

namespace flexls::network {
namespace {

// Makes each group of `sets` an island, and sorts them, the largest first.
void RankIslands(DisjointSets& sets, Area& area) {
  std::vector<Island> islands(area.routers.size());  // By sets.Find().
  std::vector<bool> defines(area.routers.size());
  std::vector<size_t> order;
  for (size_t i = 0; i < area.routers.size(); ++i) {
    const Router& router = area.routers[i];
    const size_t root = sets.Find(i);
    if (root == i) order.push_back(i);
    if (router.real() && !router.IsListener()) ++islands[root].routers;
    if (!router.definitions.empty()) defines[root] = true;
  }
  for (const Link& link : area.links) {
    const Router& far = area.routers[link.to];
    if (far.described && !far.IsListener() &&
        sets.Find(link.from) != sets.Find(link.to)) {
      islands[sets.Find(link.from)].stale = true;
    }
  }
  std::ranges::stable_sort(order, std::greater(), [&](size_t root) {
    return std::tuple<size_t, bool, bool>(islands[root].routers,
                                          !islands[root].stale, defines[root]);
  });
  std::vector<size_t> ranks(area.routers.size());
  area.islands.clear();
  for (const size_t root : order) {
    ranks[root] = area.islands.size();
    area.islands.push_back(islands[root]);
  }
  area.islands.front().stale = false;
  for (size_t i = 0; i < area.routers.size(); ++i)
    area.routers[i].island = ranks[sets.Find(i)];
}

DisjointSets TwoWayComponents(const Area& area) {
  DisjointSets sets(area.routers.size());
  for (const Link& link : area.links) {
    if (link.two_way()) sets.Join(link.from, link.to);
  }
  return sets;
}

// By router ID: the other areas that it is in, each with its component there.
using OtherAreas =
    std::map<uint64_t, std::vector<std::pair<const Area*, size_t>>>;

// A virtual link joins two border routers through another area (RFC 2328
// section 15), which may be one that the input does not show.
void AssumeVirtualLinks(const OtherAreas& other_areas, Area& backbone) {
  std::map<std::pair<const Area*, size_t>, std::vector<size_t>> groups;
  for (size_t i = 0; i < backbone.routers.size(); ++i) {
    const Router& router = backbone.routers[i];
    if (!router.real() || backbone.IsStale(router)) continue;
    if (const auto found = other_areas.find(router.number);
        found != other_areas.end()) {
      for (const auto& transit : found->second) groups[transit].push_back(i);
    } else if ((router.flags.value_or(0) & bgpls::kAreaBorder) != 0) {
      groups[{}].push_back(i);
    }
  }
  DisjointSets sets = TwoWayComponents(backbone);
  for (const auto& [transit, ends] : groups) {
    const size_t component = backbone.routers[ends.front()].component;
    if (std::ranges::all_of(ends, [&](size_t end) {
          return backbone.routers[end].component == component;
        })) {
      continue;
    }
    for (const size_t end : ends) sets.Join(end, ends.front());
    backbone.virtual_link_ends.push_back(ends);
  }
  RankIslands(sets, backbone);
}

void FindBackboneGaps(std::span<Area> areas) {
  const auto backbone = std::ranges::find_if(areas, &Area::IsBackbone);
  if (backbone == areas.end()) return;
  OtherAreas other_areas;
  for (const Area& area : areas) {
    for (const Router& router : area.routers) {
      if (router.real() && &area != &*backbone)
        other_areas[router.number].emplace_back(&area, router.component);
    }
  }
  AssumeVirtualLinks(other_areas, *backbone);
  std::set<uint64_t> in_backbone;
  for (const Router& router : backbone->routers) {
    if (!router.pseudonode && router.presence != Router::Presence::kElsewhere)
      in_backbone.insert(router.number);
  }
  for (Area& area : areas) {
    const auto attached = [&](const Router& router) {
      return !router.pseudonode &&
             router.presence != Router::Presence::kElsewhere &&
             in_backbone.contains(router.number);
    };
    const auto borders = [&](const Router& router) {
      return router.real() && other_areas[router.number].size() > 1;
    };
    area.detached = std::ranges::none_of(area.routers, attached) &&
                    std::ranges::any_of(area.routers, borders);
  }
}

// An LSA of AS scope counts while its router can be reached (RFC 5250
// section 5). A router in an area that the input lacks is taken to be
// reachable.
void ClearAsScopeOfDeadRouters(std::span<Area> areas) {
  std::map<uint64_t, bool> alive;
  for (const Area& area : areas) {
    for (const Router& router : area.routers) {
      if (router.real()) alive[router.number] |= !area.IsStale(router);
    }
  }
  for (Area& area : areas) {
    for (Router& router : area.routers) {
      const auto found = alive.find(router.number);
      if (found != alive.end() && !found->second)
        router.as_wide_definitions.reset();
    }
  }
}

}  // namespace

void FindIslands(std::span<Area> areas) {
  for (Area& area : areas) {
    DisjointSets sets = TwoWayComponents(area);
    for (size_t i = 0; i < area.routers.size(); ++i)
      area.routers[i].component = sets.Find(i);
    RankIslands(sets, area);
  }
  if (areas.empty() || bgpls::IsIsis(areas.front().protocol)) return;
  FindBackboneGaps(areas);
  ClearAsScopeOfDeadRouters(areas);
}

}  // namespace flexls::network
