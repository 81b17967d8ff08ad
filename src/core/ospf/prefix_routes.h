// Sorts all that a router says about one prefix into the routes it makes.
//
// A route has a node, a topology and a route type. In this order:
//  1. Of the entries that make it reachable, the one that SPF prefers gives its
//     reachability, unless its metric is LSInfinity.
//  2. Its attributes come from one entry: in OSPFv3 the best extended one; in
//     OSPFv2 the first Extended Prefix TLV of its route type, else of type 0.
//  3. An Extended Prefix TLV makes a route of its own for its IP algorithm, and
//     where it finds none to join.
//  4. The first locator TLV of each node counts.
//  5. A range joins its node's first route in each topology that its SIDs name.

#ifndef FLEXLS_SRC_CORE_OSPF_PREFIX_ROUTES_H_
#define FLEXLS_SRC_CORE_OSPF_PREFIX_ROUTES_H_

#include <cstdint>
#include <optional>

#include "absl/container/inlined_vector.h"
#include "src/core/flexalgo/values.h"
#include "src/core/ospf/prefix_entries.h"

namespace flexls::ospf {

// The entries that make one route.
struct PrefixRoute {
  bgpls::NodeId node;
  uint8_t topology = 0;
  bgpls::OspfRouteType route_type = bgpls::OspfRouteType::kUnknown;
  const PrefixEntry* reachability = nullptr;  // In algorithm 0.
  const PrefixEntry* attributes = nullptr;    // Gives sub-TLVs.
  const PrefixEntry* locator = nullptr;
  std::optional<flexalgo::IpReachability> ip_algorithm;  // From `attributes`.
};
using PrefixRoutes = absl::InlinedVector<PrefixRoute, 2>;

// Applies rules 1 to 4. The caller applies rule 5, once it has dropped the
// routes that conflict with other routers'.
PrefixRoutes RoutesOf(PrefixEntries entries, const Context& context);

inline bool IsExternal(bgpls::OspfRouteType type) {
  return type >= bgpls::OspfRouteType::kExternal1;
}

inline uint16_t IpReachabilityType(const Context& context) {
  return context.protocol == ProtocolId::kOspfv2
             ? flexalgo::kOspfv2IpReachability
             : flexalgo::kOspfv3IpReachability;
}

}  // namespace flexls::ospf

#endif  // FLEXLS_SRC_CORE_OSPF_PREFIX_ROUTES_H_
