#include "src/analysis/path/asbr.h"

#include <algorithm>
#include <memory>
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
      return std::pair(
          !rfc1583_compatibility_ && !way.IsInsideNonBackboneArea(), way.cost);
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
      const std::optional<uint64_t> distance = tree->Metric(border.router);
      if (border.router == from.router || !distance.has_value()) continue;
      const std::optional<Way> advertised =
          Preferred(border.get().number, behind, from.area);
      if (!advertised.has_value()) continue;
      const uint64_t cost = *distance + advertised->cost;
      if (!best.has_value() || cost < best->cost) best = Way{cost};
      if (cost == best->cost)
        best->exits.push_back({tree, border.router, /*is_border=*/true});
    }
    return best;
  }

  Instance& instance_;
  uint64_t asbr_;
  bool rfc1583_compatibility_;
};
// NOLINTEND(misc-no-recursion)

}  // namespace

std::optional<Way> WayInsideArea(Instance& instance, const RouterInArea& from,
                                 uint64_t router,
                                 const Calculation& calculation) {
  const std::optional<RouterInArea> to = PlaceIn(instance, router, from.area);
  if (!to.has_value()) return std::nullopt;
  const std::shared_ptr<const Tree> tree = instance.TreeOf(from, calculation);
  const std::optional<uint64_t> cost = tree->Metric(to->router);
  if (!cost.has_value()) return std::nullopt;
  return Way{*cost, {{tree, to->router}}};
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
