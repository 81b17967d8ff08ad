// The steps by which BuildAreas gets from routes to areas:
//
//   1. ReadScopes reads each route into the router or link that it describes,
//      within the flooding scope that its descriptors name.
//   2. areas.cc makes one or more areas of each scope.
//   3. ArrangeLinks sorts an area's links, and finds the reverse of each.
//   4. FindIslands finds the connected parts of each area.
//   5. MarkLeakedPrefixes compares the two levels of IS-IS.

#ifndef FLEXLS_SRC_ANALYSIS_NETWORK_STEPS_H_
#define FLEXLS_SRC_ANALYSIS_NETWORK_STEPS_H_

#include <compare>
#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "flexls/types.h"
#include "src/analysis/network/network.h"

namespace flexls::network {

struct ScopeKey {
  ProtocolId protocol = ProtocolId::kIsisLevel2;
  uint64_t instance_id = 0;
  std::optional<uint32_t> asn;
  std::optional<uint32_t> ospf_area;  // None for the AS scope.

  friend auto operator<=>(const ScopeKey&, const ScopeKey&) = default;
};

// Routers and links are in the order of the routes.
struct Scope {
  std::vector<Router> routers;
  std::vector<Link> links;
  std::vector<std::pair<size_t, std::string>> isis_areas;  // By router.
  // Into `routers`, by number and whether it is a pseudonode.
  absl::flat_hash_map<std::pair<uint64_t, bool>, size_t> indexes;
};

// Leaves out routes that are malformed or come from no IGP.
std::map<ScopeKey, Scope> ReadScopes(std::span<const Route> routes);

// Gives each topology its own copy of the pseudonodes' links. Pairs the two
// directions by link IDs, addresses, a shared subnet, or because no other is
// left.
void ArrangeLinks(Area& area);

// `areas` are those of one IGP instance. Sets their `islands` and
// `virtual_link_ends`. The definitions of a router that is stale in every area
// lose their AS scope.
void FindIslands(std::span<Area> areas);

// Makes a level 2 prefix inter-area if its router has it from another router of
// its level 1 area.
void MarkLeakedPrefixes(std::span<Area> areas);

}  // namespace flexls::network

#endif  // FLEXLS_SRC_ANALYSIS_NETWORK_STEPS_H_
