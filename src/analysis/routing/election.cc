#include "src/analysis/routing/election.h"

#include <algorithm>
#include <functional>
#include <tuple>
#include <utility>

#include "src/analysis/routing/components.h"

namespace flexls::routing {
namespace {

using network::Area;
using network::Link;
using network::Router;

bool IsUsable(const Area& area, const Link& link, bool from_source) {
  return link.two_way() && !area.HasMaxMetric(link) &&
         (from_source || !area.routers[link.from].Overloaded(link.topology));
}

}  // namespace

std::vector<Reach> ReachFrom(const Area& area, size_t source) {
  const Router& origin = area.routers[source];
  std::vector<Reach> reach(area.routers.size(), Reach::kCutOff);
  for (size_t i = 0; i < reach.size(); ++i) {
    // We cannot follow virtual links, and assume that they work.
    const Router& router = area.routers[i];
    if (router.island == origin.island)
      reach[i] = router.component == origin.component ? Reach::kBlocked
                                                      : Reach::kReached;
  }
  reach[source] = Reach::kReached;
  for (std::vector<size_t> open = {source}; !open.empty();) {
    const Router& router = area.routers[open.back()];
    open.pop_back();
    for (size_t i = router.first_link; i < router.end_link; ++i) {
      const Link& link = area.links[i];
      if (IsUsable(area, link, link.from == source) &&
          std::exchange(reach[link.to], Reach::kReached) != Reach::kReached) {
        open.push_back(link.to);
      }
    }
  }
  return reach;
}

size_t TypicalRouter(const Area& area, size_t island) {
  std::vector<Edge> edges;
  for (const Link& link : area.links) {
    if (IsUsable(area, link, /*from_source=*/false))
      edges.emplace_back(link.from, link.to);
  }
  const std::vector<size_t> components = Components(area.routers.size(), edges);
  std::vector<size_t> sizes(area.routers.size());
  for (size_t i = 0; i < sizes.size(); ++i) {
    if (area.routers[i].real()) ++sizes[components[i]];
  }
  const auto rank = [&](size_t i) {
    const Router& router = area.routers[i];
    return std::tuple(router.island == island, router.real(),
                      sizes[components[i]]);
  };
  size_t best = 0;
  for (size_t i = 1; i < sizes.size(); ++i) {
    if (rank(i) > rank(best)) best = i;
  }
  return best;
}

std::vector<Candidate> Candidates(const Area& area, uint8_t algorithm,
                                  const std::vector<Reach>& reach) {
  std::vector<Candidate> candidates;
  for (size_t i = 0; i < area.routers.size(); ++i) {
    const Router& router = area.routers[i];
    const auto found = router.definitions.find(algorithm);
    if (found == router.definitions.end() || router.pseudonode) continue;
    candidates.push_back(
        {i, router.as_wide_definitions[algorithm] ? Reach::kReached : reach[i],
         found->second});
  }
  const auto rank = [&](const Candidate& each) {
    return std::tuple(each.reach, decode::PriorityOf(each.definition),
                      area.routers[each.router].number);
  };
  // Routers are in order of ID, so with equal priorities this sorts them.
  std::ranges::reverse(candidates);
  if (!std::ranges::is_sorted(candidates, std::greater(), rank))
    std::ranges::sort(candidates, std::greater(), rank);
  return candidates;
}

}  // namespace flexls::routing
