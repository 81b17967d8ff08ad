#include "src/core/table/router_properties.h"

#include <algorithm>

namespace flexls::table {
namespace {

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

const RouterProperties::Scope& RouterProperties::operator[](
    const bgpls::NodeId& node) const {
  static constexpr Scope kUnknown;
  for (const Scope& scope : scopes_) {
    if (IsScopeOf(scope, node)) return scope;
  }
  return kUnknown;
}

RouterProperties::Scope& RouterProperties::FindOrAdd(
    const bgpls::NodeId& node) {
  for (Scope& scope : scopes_) {
    if (IsScopeOf(scope, node)) return scope;
  }
  return scopes_.emplace_back(Scope{node.area, node.has_area});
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

bool RouterProperties::HasSameRouterIds(const RouterProperties& other) const {
  const auto known_to = [](const RouterProperties& properties) {
    return [&properties](const Scope& scope) {
      return properties[{.has_area = scope.has_area, .area = scope.area}]
                 .router_ids == scope.router_ids;
    };
  };
  return std::ranges::all_of(scopes_, known_to(other)) &&
         std::ranges::all_of(other.scopes_, known_to(*this));
}

}  // namespace flexls::table
