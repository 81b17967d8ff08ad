#include "src/analysis/path/instance.h"

#include <algorithm>

#include "src/core/bgpls/code_points.h"

namespace flexls::path {
namespace {

using network::Area;
using network::Router;

// RFC 2328 section 12.4.3.1, RFC 3101 section 2.3.
bool ShowsStubArea(const decode::Advertisement& advertisement) {
  return advertisement.type == decode::RouteType::kNssa ||
         (advertisement.type == decode::RouteType::kInterArea &&
          advertisement.prefix.length == 0);
}

bool HasBorderFlag(const RouterInArea& place) {
  return bgpls::IsIsis(place.area->protocol)
             ? !place.get().attached.empty() && !place.area->IsBackbone()
             : (place.get().flags.value_or(0) & bgpls::kAreaBorder) != 0;
}

}  // namespace

Instance::Instance(std::span<const Area> areas, const Area& member)
    : protocol_(member.protocol) {
  for (const Area& area : areas) {
    if (!area.SameInstance(member)) continue;
    has_backbone_ |= area.IsBackbone();
    for (size_t i = 0; i < area.routers.size(); ++i) {
      const Router& router = area.routers[i];
      if (!router.real()) continue;
      places_[router.number].push_back({&area, i});
      if (!area.IsBackbone() &&
          std::ranges::any_of(router.prefixes, ShowsStubArea)) {
        stub_areas_.insert(&area);
      }
    }
  }
  for (const auto& [router, places] : places_) {
    if (places.size() == 1 || !InBackbone(router)) continue;
    for (const RouterInArea& place : places)
      borders_[place.area].push_back(place);
  }
  // Whatever its summaries, no AS-external LSA starts inside a stub area.
  for (const Router& asbr : *member.boundary_routers) {
    const std::span<const RouterInArea> places = PlacesOf(asbr.number);
    if (places.size() == 1 && !IsBorder(asbr.number) &&
        !places[0].area->IsStale(places[0].get()))
      stub_areas_.erase(places[0].area);
  }
  for (const auto& [area, borders] : borders_) {
    if (is_isis() || area->IsBackbone() || !TakesExternals(*area)) continue;
    std::set<size_t> components;
    for (const RouterInArea& border : borders)
      components.insert(BackboneComponent(border));
    if (components.size() > 1) transit_areas_.insert(area);
  }
}

std::span<const RouterInArea> Instance::PlacesOf(uint64_t router) const {
  const auto found = places_.find(router);
  if (found == places_.end()) return {};
  return found->second;
}

std::span<const RouterInArea> Instance::BordersOf(const Area& area) const {
  const auto found = borders_.find(&area);
  if (found == borders_.end()) return {};
  return found->second;
}

const std::string& Instance::LabelOf(const Router& router) const {
  if (!router.label.empty()) return router.label;
  const std::span<const RouterInArea> places = PlacesOf(router.number);
  return places.empty() ? router.id : places.front().get().label;
}

bool Instance::InBackbone(uint64_t router) const {
  return std::ranges::any_of(PlacesOf(router), [](const RouterInArea& place) {
    return place.area->IsBackbone();
  });
}

bool Instance::IsBorder(uint64_t router) const {
  return (PlacesOf(router).size() > 1 && InBackbone(router)) ||
         std::ranges::any_of(PlacesOf(router), HasBorderFlag);
}

bool Instance::HasHiddenArea(uint64_t router) const {
  return IsBorder(router) &&
         (PlacesOf(router).size() == 1 || !InBackbone(router));
}

bool Instance::UsesSummaries(const RouterInArea& place) const {
  return is_isis() || place.area->IsBackbone() || !IsBorder(place.get().number);
}

std::shared_ptr<const Tree> Instance::TreeOf(const RouterInArea& root,
                                             const Calculation& calculation) {
  std::shared_ptr<const Tree>& tree =
      trees_[{root.area, root.router, calculation.algorithm,
              calculation.data_plane, calculation.topology}];
  if (tree == nullptr) tree = std::make_shared<Tree>(root, calculation);
  return tree;
}

}  // namespace flexls::path
