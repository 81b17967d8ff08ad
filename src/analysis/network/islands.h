// Finds the connected parts of each area, and which of them are stale: dead
// routers whose LSPs or LSAs have not aged out yet.

#ifndef FLEXLS_SRC_ANALYSIS_NETWORK_ISLANDS_H_
#define FLEXLS_SRC_ANALYSIS_NETWORK_ISLANDS_H_

#include <span>

#include "src/analysis/network/network.h"

namespace flexls::network {

// `areas` are those of one IGP instance, after ArrangeLinks. Sets their islands
// and `virtual_link_ends`. The definitions of a router that is stale in every
// area lose their AS scope.
void FindIslands(std::span<Area> areas);

}  // namespace flexls::network

#endif  // FLEXLS_SRC_ANALYSIS_NETWORK_ISLANDS_H_
