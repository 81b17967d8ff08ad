#include "src/analysis/path/asbr.h"

#include <algorithm>
#include <memory>
#include <set>
#include <tuple>
#include <utility>

namespace flexls::path {
namespace {

std::optional<RouterInArea> PlaceIn(const Instance& instance, uint64_t router,
                                    const network::Area* area) {
  for (const RouterInArea& place : instance.PlacesOf(router)) {
    if (place.area == area) return place;
  }
  return std::nullopt;
}

// A virtual link costs what the path through its transit area does (RFC 2328
// section 15). Zero if the input lacks that area.
uint64_t LeastCostOfVirtualLink(Instance& instance,
                                const network::Router& end) {
  std::set<uint64_t> costs;
  for (const RouterInArea& place : instance.PlacesOf(end.number)) {
    if (!instance.MayBeTransit(*place.area)) continue;
    const std::shared_ptr<const Tree> transit = instance.TreeOf(place, {});
    for (const RouterInArea& border : instance.BordersOf(*place.area)) {
      const std::optional<uint64_t> cost = transit->Metric(border.router);
      if (cost.has_value() &&
          instance.BackboneComponent(border) != end.component)
        costs.insert(*cost);
    }
  }
  return costs.empty() ? 0 : *costs.begin();
}

// From the source of a backbone's tree to the far end of any virtual link.
uint64_t LeastCostOverVirtualLink(Instance& instance, const Tree& tree) {
  const bool by_igp_metric =
      tree.algorithm.definition.metric_type == decode::kIgpMetricType;
  uint64_t least = UINT64_MAX;
  for (const size_t end : tree.VirtualLinkEnds()) {
    const uint64_t link = by_igp_metric ? LeastCostOfVirtualLink(
                                              instance, tree.area->routers[end])
                                        : 0;
    least = std::min(least, *tree.Metric(end) + link);
  }
  return least;
}

// NOLINTBEGIN(misc-no-recursion): from an area to the backbone, and from there
// into one more area.
class AsbrSearch {
 public:
  AsbrSearch(Instance& instance, uint64_t asbr, bool rfc1583_compatibility)
      : instance_(instance),
        asbr_(asbr),
        rfc1583_compatibility_(rfc1583_compatibility) {}

  // With `told`, the way whose cost the router advertises into that area.
  std::optional<Way> Preferred(uint64_t router, const Calculation& calculation,
                               const network::Area* told) {
    const auto rank = [&](const Way& way) {
      return std::tuple(
          !rfc1583_compatibility_ && !way.IsInsideNonBackboneArea(), way.cost,
          way.doubt.empty());
    };
    std::optional<Way> best;
    for (const RouterInArea& place : instance_.PlacesOf(router)) {
      if (place.area == told || !instance_.TakesExternals(*place.area))
        continue;
      std::optional<Way> way =
          WayInsideArea(instance_, place, asbr_, calculation);
      if (!way.has_value() && instance_.UsesSummaries(place))
        way = ThroughBorders(place, calculation);
      // Of equal ways, that of the highest area ID.
      if (way.has_value() && (!best.has_value() || rank(*way) <= rank(*best)))
        best = std::move(way);
    }
    return best;
  }

 private:
  std::optional<Way> ThroughBorders(const RouterInArea& from,
                                    const Calculation& calculation) {
    const std::shared_ptr<const Tree> tree =
        instance_.TreeOf(from, calculation);
    // Without the M flag, SR uses the metric of algorithm 0 behind the border.
    // IP algorithms always have their own (RFC 9502 section 6.5).
    const bool own_metric = tree->algorithm.definition.has_m_flag() ||
                            calculation.data_plane == routing::DataPlane::kIp;
    const Calculation behind =
        own_metric ? calculation
                   : Calculation{.topology = calculation.topology};
    std::optional<Way> best;
    for (const RouterInArea& border : instance_.BordersOf(*from.area)) {
      const std::optional<Way> near = WayTo(instance_, tree, border.router);
      if (border.router == from.router || !near.has_value()) continue;
      const std::optional<Way> advertised =
          Preferred(border.get().number, behind, from.area);
      if (!advertised.has_value()) continue;
      const uint64_t cost = near->cost + advertised->cost;
      if (!best.has_value() || cost < best->cost) best = Way{cost};
      if (cost != best->cost) continue;
      best->exits.push_back({tree, border.router, /*is_border=*/true});
      if (!near->doubt.empty()) best->doubt = near->doubt;
      if (!advertised->doubt.empty()) best->doubt = advertised->doubt;
    }
    return best;
  }

  Instance& instance_;
  uint64_t asbr_;
  bool rfc1583_compatibility_;
};
// NOLINTEND(misc-no-recursion)

}  // namespace

std::optional<Way> WayTo(Instance& instance,
                         const std::shared_ptr<const Tree>& tree,
                         size_t router) {
  if (const std::optional<uint64_t> cost = tree->Metric(router))
    return Way{*cost, {{tree, router}}};
  const std::optional<Doubt> doubt = tree->DoubtAbout(router);
  if (!doubt.has_value()) return std::nullopt;
  const uint64_t least = doubt->metric.has_value()
                             ? *doubt->metric
                             : LeastCostOverVirtualLink(instance, *tree);
  return Way{least, {{tree, router}}, doubt->why};
}

std::optional<Way> WayInsideArea(Instance& instance, const RouterInArea& from,
                                 uint64_t router,
                                 const Calculation& calculation) {
  const std::optional<RouterInArea> to = PlaceIn(instance, router, from.area);
  if (!to.has_value()) return std::nullopt;
  return WayTo(instance, instance.TreeOf(from, calculation), to->router);
}

std::optional<Way> WayToAsbr(Instance& instance, uint64_t from, uint64_t asbr,
                             const Calculation& calculation,
                             bool rfc1583_compatibility) {
  return AsbrSearch(instance, asbr, rfc1583_compatibility)
      .Preferred(from, calculation, /*told=*/nullptr);
}

bool MayBeBehindHiddenArea(const Instance& instance, uint64_t from,
                           uint64_t asbr) {
  if (instance.has_backbone() && !instance.PlacesOf(asbr).empty()) return false;
  const auto is_border = [&](const network::Router& router) {
    return router.real() && instance.IsBorder(router.number);
  };
  return std::ranges::any_of(
      instance.PlacesOf(from), [&](const RouterInArea& place) {
        return instance.TakesExternals(*place.area) &&
               !PlaceIn(instance, asbr, place.area).has_value() &&
               std::ranges::any_of(place.area->routers, is_border);
      });
}

}  // namespace flexls::path
