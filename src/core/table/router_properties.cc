#include "src/core/table/router_properties.h"

#include <algorithm>

namespace flexls::table {
namespace {

// Of a scope, or of the scope that a node is in.
constexpr auto kPlaceOf = [](const auto& in_scope) {
  return uint64_t{in_scope.area} << 1 | (in_scope.has_area ? 0 : 1);
};

bool IsScopeOf(const RouterProperties::Scope& scope,
               const bgpls::NodeId& node) {
  return scope.has_area == node.has_area && scope.area == node.area;
}

}  // namespace

void RouterProperties::Scope::OfferSrAlgorithms(Bytes list) {
  if (lists_algorithms || list.empty()) return;
  lists_algorithms = true;
  for (const uint8_t algorithm : list) sr_algorithms[algorithm] = true;
}

bgpls::NodeId RouterProperties::Scope::NodeOf(bgpls::NodeId router) const {
  router.has_area = has_area;
  router.area = area;
  return router;
}

const RouterProperties::Scope& RouterProperties::operator[](
    const bgpls::NodeId& node) const {
  static constexpr Scope kUnknown;
  // Most routers have one, and each of their links looks it up.
  if (scopes_.size() == 1)
    return IsScopeOf(scopes_.front(), node) ? scopes_.front() : kUnknown;
  const auto found =
      std::ranges::lower_bound(scopes_, kPlaceOf(node), {}, kPlaceOf);
  const bool known = found != scopes_.end() && IsScopeOf(*found, node);
  return known ? *found : kUnknown;
}

RouterProperties::Scope& RouterProperties::FindOrAdd(
    const bgpls::NodeId& node) {
  const auto found =
      std::ranges::lower_bound(scopes_, kPlaceOf(node), {}, kPlaceOf);
  if (found != scopes_.end() && IsScopeOf(*found, node)) return *found;
  return *scopes_.insert(found, Scope{node.area, node.has_area});
}

std::span<const RouterProperties::Scope> RouterProperties::ScopesOf(
    uint32_t area) const {
  return std::ranges::equal_range(scopes(), area, {}, &Scope::area);
}

void RouterProperties::Replace(std::span<const Scope> old,
                               std::span<const Scope> next) {
  const auto* place = old.data();
  if (!old.empty()) place = scopes_.erase(place, place + old.size());
  scopes_.insert(place, next.begin(), next.end());
}

// An area's own list hides that of the AS scope (RFC 8665 section 3.1), and an
// external prefix is seen from every area.
bool RouterProperties::ListsSrAlgorithm(const bgpls::NodeId& node,
                                        uint8_t algorithm) const {
  const Scope& own = (*this)[node];
  if (node.has_area && own.lists_algorithms)
    return own.sr_algorithms[algorithm];
  return std::ranges::any_of(scopes_, [&](const Scope& scope) {
    return !(node.has_area && scope.has_area) && scope.sr_algorithms[algorithm];
  });
}

std::pair<RouterProperties::Scope, std::bitset<256>>
RouterProperties::AcrossAreas() const {
  std::bitset<256> algorithms;
  for (const Scope& scope : scopes_) algorithms |= scope.sr_algorithms;
  return {(*this)[{}], algorithms};
}

}  // namespace flexls::table
