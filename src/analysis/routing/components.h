// The strongly connected components of a directed graph.

#ifndef FLEXLS_SRC_ANALYSIS_ROUTING_COMPONENTS_H_
#define FLEXLS_SRC_ANALYSIS_ROUTING_COMPONENTS_H_

#include <cstddef>
#include <span>
#include <utility>
#include <vector>

namespace flexls::routing {

using Edge = std::pair<size_t, size_t>;

// For each vertex, the representative of its component. Two vertices have the
// same one exactly if each can reach the other.
std::vector<size_t> Components(size_t vertex_count,
                               std::span<const Edge> edges);

}  // namespace flexls::routing

#endif  // FLEXLS_SRC_ANALYSIS_ROUTING_COMPONENTS_H_
