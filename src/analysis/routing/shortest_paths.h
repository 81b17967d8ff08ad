// All the shortest paths from one router. They are kept as a graph, since there
// can be exponentially many.

#ifndef FLEXLS_SRC_ANALYSIS_ROUTING_SHORTEST_PATHS_H_
#define FLEXLS_SRC_ANALYSIS_ROUTING_SHORTEST_PATHS_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "absl/functional/function_ref.h"
#include "src/analysis/routing/graph.h"

namespace flexls::routing {

// Routers and links are indexes into the area, which must outlive this.
class ShortestPaths {
 public:
  ShortestPaths(const Graph& graph, size_t source);

  std::optional<uint64_t> Metric(size_t router) const;

  // The routers, never pseudonodes, to which the source sends. Ascending.
  const std::vector<size_t>& FirstHops(size_t router) const {
    return first_hops_[router];
  }

  // Parallel links make separate paths. Nothing if they are too many for 64
  // bits, or links that cost nothing form a loop on the way.
  std::optional<uint64_t> Count(size_t router) const;

  // Up to `limit` paths, each as its links from the source on.
  std::vector<std::vector<size_t>> List(size_t router, size_t limit) const;

  // Every link of any shortest path to `router`. Ascending.
  std::vector<size_t> LinksTo(size_t router) const;
  // The same to all routers.
  std::vector<size_t> AllLinks() const;

  // Only the paths to `targets`, each cut short at the first router that it
  // does not pass. `passes` is asked once for each but the source. The result
  // has no FirstHops.
  ShortestPaths Along(std::span<const size_t> targets,
                      absl::FunctionRef<bool(size_t)> passes) const;

 private:
  using Links = std::vector<std::vector<size_t>>;  // For each router.

  ShortestPaths(const network::Area& area, size_t source);  // With no paths.

  void Search(const Graph& graph);
  void FindFirstHops();
  void CountPaths();

  const network::Area& area_;
  size_t source_;
  std::vector<uint64_t> metrics_;
  // Links of shortest paths into and out of each router, in the order found.
  Links in_;
  Links out_;
  std::vector<std::vector<size_t>> first_hops_;
  std::vector<uint64_t> counts_;
};

}  // namespace flexls::routing

#endif  // FLEXLS_SRC_ANALYSIS_ROUTING_SHORTEST_PATHS_H_
