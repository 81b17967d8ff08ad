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

bgpls::NodeId NodeIn(const RouterProperties::Scope& scope) {
  return {.has_area = scope.has_area, .area = scope.area};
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
      return properties[NodeIn(scope)].router_ids == scope.router_ids;
    };
  };
  return std::ranges::all_of(scopes_, known_to(other)) &&
         std::ranges::all_of(other.scopes_, known_to(*this));
}

std::optional<std::vector<uint32_t>> RouterProperties::AreasThatDiffer(
    const RouterProperties& other) const {
  // See ListsSrAlgorithm.
  if (AllSrAlgorithms() != other.AllSrAlgorithms()) return std::nullopt;
  std::vector<uint32_t> areas;
  for (const RouterProperties* side : {this, &other}) {
    for (const Scope& scope : side->scopes_) {
      if ((*this)[NodeIn(scope)] == other[NodeIn(scope)]) continue;
      if (!scope.has_area) return std::nullopt;
      areas.push_back(scope.area);
    }
  }
  return areas;
}

std::bitset<256> RouterProperties::AllSrAlgorithms() const {
  std::bitset<256> all;
  for (const Scope& scope : scopes_) all |= scope.sr_algorithms;
  return all;
}

}  // namespace flexls::table
