// Whether a router has a Full neighbor in the area that carries traffic.
//
// Routers take any Full neighbor for a connection to its area, as in the active
// backbone connection of RFC 3509 section 2.1, and choose routes by that. So
// the listener changes no route as long as it is never the only one.

#ifndef FLEXLS_SRC_SOURCES_OSPF_REAL_NEIGHBOR_H_
#define FLEXLS_SRC_SOURCES_OSPF_REAL_NEIGHBOR_H_

#include <cstdint>

#include "src/sources/ospf/database.h"
#include "src/sources/ospf/link.h"

namespace flexls::ospf_feed {

// By the router's own LSAs. Listeners have no Router-LSA, so none counts.
bool HasRealNeighbor(const Link& link, const Database& database,
                     uint32_t router);

}  // namespace flexls::ospf_feed

#endif  // FLEXLS_SRC_SOURCES_OSPF_REAL_NEIGHBOR_H_
