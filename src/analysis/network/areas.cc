// From flooding scopes to the areas in which routers compute paths.

#include <algorithm>
#include <cstddef>
#include <iterator>
#include <map>
#include <memory>
#include <numeric>
#include <optional>
#include <set>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "src/analysis/network/disjoint_sets.h"
#include "src/analysis/network/network.h"
#include "src/analysis/network/steps.h"
#include "src/analysis/words/words.h"
#include "src/core/bgpls/code_points.h"
#include "src/core/wire/text.h"

namespace flexls::network {
namespace {

// For each router, whether it belongs in the area. One that only Prefix NLRIs
// name does not.
std::vector<bool> AreaMembers(const Scope& scope) {
  std::vector<bool> is_member(scope.routers.size());
  for (size_t i = 0; i < is_member.size(); ++i)
    is_member[i] = scope.routers[i].presence != Router::Presence::kMissing;
  for (const Link& link : scope.links) is_member[link.to] = true;
  return is_member;
}

// What OSPF routers flood with AS scope. It applies in each area, unless they
// flood the same there with area scope (RFC 9350 section 5.2).
class AsScope {
 public:
  explicit AsScope(const Scope& scope) : scope_(scope) {
    for (const Router& router : scope.routers) {
      if (router.real() && !router.definitions.empty())
        definers_.push_back(&router);
    }
  }

  // Of the routers outside `area`, only those with definitions matter to it.
  void AddTo(Scope& area) const {
    const std::vector<bool> is_member = AreaMembers(area);
    for (const Router* wide : definers_) {
      const auto [entry, is_new] =
          area.indexes.try_emplace({wide->number, false}, area.routers.size());
      if (is_new)
        area.routers.push_back({.id = wide->id, .number = wide->number});
      if (is_new || !is_member[entry->second])
        area.routers[entry->second].presence = Router::Presence::kElsewhere;
    }
    for (Router& router : area.routers) {
      const auto found =
          scope_.indexes.find({router.number, router.pseudonode});
      if (found == scope_.indexes.end()) continue;
      const Router& wide = scope_.routers[found->second];
      if (wide.real()) Complete(router, wide);
    }
  }

 private:
  static void Complete(Router& router, const Router& wide) {
    if (router.name.empty()) router.name = wide.name;
    for (const auto& definition : wide.definitions) {
      if (router.definitions.insert(definition).second)
        router.as_wide_definitions[definition.first] = true;
    }
    if (!router.present()) return;
    if (router.sr_algorithms.none()) router.sr_algorithms = wide.sr_algorithms;
    if (router.ip_algorithms.none()) router.ip_algorithms = wide.ip_algorithms;
    if (router.srgb.empty()) router.srgb = wide.srgb;
  }

  const Scope& scope_;
  std::vector<const Router*> definers_;
};

// For each router of level 1, the lowest address of its area. Routers that
// share an address are in one area, and one without is in its neighbor's.
std::vector<std::string> LevelOneAreas(const Scope& scope) {
  DisjointSets sets(scope.routers.size());
  std::map<std::string, size_t> owners;
  for (const auto& [router, address] : scope.isis_areas)
    sets.Join(router, owners.try_emplace(address, router).first->second);
  std::vector<bool> named(scope.routers.size());  // Indexed by sets.Find().
  for (const auto& [address, router] : owners) named[sets.Find(router)] = true;
  for (const Link& link : scope.links) {
    const bool from = named[sets.Find(link.from)];
    const bool to = named[sets.Find(link.to)];
    if (from && to) continue;
    sets.Join(link.from, link.to);
    named[sets.Find(link.from)] = from || to;
  }
  std::vector<std::string> names(scope.routers.size());
  for (const auto& [address, router] : owners) {
    std::string& name = names[sets.Find(router)];
    if (name.empty()) name = address;
  }
  for (size_t i = 0; i < names.size(); ++i) names[i] = names[sets.Find(i)];
  return names;
}

void SetTopologies(Area& area) {
  // Not every producer lists a node's topologies.
  std::vector<bool> listed;
  unsigned flags_in_use = 0;
  for (const Router& router : area.routers) {
    listed.push_back(!router.topologies.empty());
    flags_in_use |= router.flags.value_or(0);
  }
  for (const Link& link : area.links) {
    if (!listed[link.from])
      area.routers[link.from].topologies.try_emplace(link.topology);
  }
  // An OSPFv3 router that lacks the R or the V6 bit carries no transit (RFC
  // 5340 A.2). A bit that no router has is not required: the producer omits it,
  // or the instance is for IPv4 (RFC 5838).
  const unsigned needed = area.protocol == ProtocolId::kOspfv3
                              ? flags_in_use & (bgpls::kRouter | bgpls::kV6)
                              : 0;
  for (size_t i = 0; i < area.routers.size(); ++i) {
    Router& router = area.routers[i];
    if (!listed[i]) router.topologies.try_emplace(0);
    const unsigned flags = router.flags.value_or(needed);
    for (auto& [topology, overloaded] : router.topologies) {
      // The LSP header covers only topology 0 (RFC 5120 section 4).
      if (topology == 0 || !bgpls::IsIsis(area.protocol))
        overloaded = (flags & bgpls::kOverload) != 0 || (~flags & needed) != 0;
      if (router.pseudonode) overloaded = false;
    }
  }
}

// An OSPF router with neither flags nor links is known from its opaque LSAs
// alone, which is all that a listener has. A pseudonode needs no Node NLRI.
void SetDescribed(Area& area) {
  for (Router& router : area.routers) {
    if (router.pseudonode) {
      router.described = router.present();
    } else if (!bgpls::IsIsis(area.protocol) && !router.flags.has_value() &&
               router.first_link == router.end_link) {
      router.described = router.IsListener();
    }
  }
}

void AppendAreas(const ScopeKey& key, Scope scope, std::vector<Area>& out) {
  const std::vector<std::string> names =
      key.protocol == ProtocolId::kIsisLevel1
          ? LevelOneAreas(scope)
          : std::vector(scope.routers.size(),
                        key.ospf_area.has_value()
                            ? wire::DottedQuad(*key.ospf_area)
                            : std::string());
  const std::vector<bool> is_member = AreaMembers(scope);
  std::vector<size_t> order(scope.routers.size());
  std::iota(order.begin(), order.end(), size_t{0});
  std::ranges::sort(order, [&](size_t a, size_t b) {
    return scope.routers[a].id < scope.routers[b].id;
  });
  std::map<std::string, Area> areas;
  std::vector<std::pair<Area*, size_t>> places(scope.routers.size());
  for (const size_t i : order) {
    if (!is_member[i]) continue;
    Area& area = areas[names[i]];
    if (key.protocol != ProtocolId::kIsisLevel1)
      area.routers.reserve(order.size());
    places[i] = {&area, area.routers.size()};
    area.routers.push_back(std::move(scope.routers[i]));
  }
  std::erase_if(scope.links, [&](const Link& link) {
    return places[link.from].first != places[link.to].first;
  });
  for (Link& link : scope.links) {
    Area* area = places[link.from].first;
    link.from = places[link.from].second;
    link.to = places[link.to].second;
    if (areas.size() > 1) area->links.push_back(std::move(link));
  }
  if (areas.size() == 1) areas.begin()->second.links = std::move(scope.links);
  for (auto& [name, area] : areas) {
    area.protocol = key.protocol;
    area.instance_id = key.instance_id;
    area.area = name;
    area.asn = key.asn;
    SetTopologies(area);
    ArrangeLinks(area);
    SetDescribed(area);
    out.push_back(std::move(area));
  }
}

// A router keeps its host name in every area of an IGP instance, and its
// pseudonodes are named after it.
void NameRouters(std::span<Area> areas) {
  words::Names names;
  for (const Area& area : areas) {
    for (const Router& router : area.routers) {
      if (!router.name.empty()) names.Set(router.id, router.name);
    }
  }
  for (Area& area : areas) {
    for (Router& router : area.routers) {
      const std::string owner = router.id.substr(
          0, router.pseudonode
                 ? router.id.rfind(bgpls::IsIsis(area.protocol) ? '.' : ':')
                 : std::string::npos);
      const std::string suffix = router.id.substr(owner.size());
      router.name = names.Of(owner, /*unique=*/false) + suffix;
      router.label = names.Of(owner, /*unique=*/true) + suffix;
    }
  }
}

// An AS-external LSA has no area, though some producers give it one.
void MoveExternals(Scope& scope, std::vector<Router>& boundary_routers) {
  const auto is_external = [](const decode::Advertisement& each) {
    return each.type == decode::RouteType::kExternal;
  };
  for (Router& router : scope.routers) {
    if (std::ranges::none_of(router.prefixes, is_external)) continue;
    Router& added = boundary_routers.emplace_back(
        Router{.id = router.id, .number = router.number});
    std::ranges::copy_if(router.prefixes, std::back_inserter(added.prefixes),
                         is_external);
    std::erase_if(router.prefixes, is_external);
  }
}

// Two producers of one network give each SID twice.
void GatherSids(Area& area) {
  for (Router& router : area.routers) {
    std::vector<decode::Sid>& sids = router.sids;
    for (const decode::Advertisement& each : router.prefixes)
      AppendSids(area.protocol, each, sids);
    std::ranges::sort(sids);
    sids.erase(std::unique(sids.begin(), sids.end()), sids.end());
  }
}

void MarkBorders(std::span<Area> areas) {
  for (const Area& backbone : areas) {
    if (!backbone.IsBackbone()) continue;
    for (Area& area : areas) {
      if (&area == &backbone || !area.SameInstance(backbone)) continue;
      for (Router& router : area.routers) {
        const std::optional<size_t> there = backbone.Find(router.id);
        router.also_in_backbone =
            there.has_value() && backbone.routers[*there].real();
      }
    }
  }
}

auto InstanceOf(const ScopeKey& key) {
  return std::tuple(key.protocol, key.instance_id, key.asn);
}

}  // namespace

std::vector<Area> BuildAreas(std::span<const Route> routes) {
  std::map<ScopeKey, Scope> scopes = ReadScopes(routes);
  std::vector<Area> areas;
  for (auto first = scopes.begin(); first != scopes.end();) {
    const auto end = std::find_if(first, scopes.end(), [&](const auto& scope) {
      return InstanceOf(scope.first) != InstanceOf(first->first);
    });
    const auto boundary_routers = std::make_shared<std::vector<Router>>();
    if (!bgpls::IsIsis(first->first.protocol)) {
      for (auto scope = first; scope != end; ++scope)
        MoveExternals(scope->second, *boundary_routers);
    }
    // The AS scope sorts first. It becomes an area only if there is no other.
    std::optional<AsScope> as_scope;
    if (!first->first.ospf_area.has_value() && std::next(first) != end)
      as_scope.emplace((first++)->second);
    const size_t before = areas.size();
    for (; first != end; ++first) {
      if (as_scope.has_value()) as_scope->AddTo(first->second);
      AppendAreas(first->first, std::move(first->second), areas);
    }
    const std::span<Area> added = std::span(areas).subspan(before);
    for (Area& area : added) area.boundary_routers = boundary_routers;
    NameRouters(added);
    FindIslands(added);
  }
  MarkLeakedPrefixes(areas);
  MarkBorders(areas);
  for (Area& area : areas) GatherSids(area);
  std::set<std::optional<uint32_t>> asns;
  for (const Area& area : areas) asns.insert(area.asn);
  if (asns.size() == 1) {
    for (Area& area : areas) area.asn.reset();
  }
  return areas;
}

}  // namespace flexls::network
