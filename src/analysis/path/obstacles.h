// What stands between a router and those that it has no path to.

#ifndef FLEXLS_SRC_ANALYSIS_PATH_OBSTACLES_H_
#define FLEXLS_SRC_ANALYSIS_PATH_OBSTACLES_H_

#include <cstddef>
#include <map>
#include <string>
#include <vector>

#include "src/analysis/routing/graph.h"
#include "src/analysis/routing/shortest_paths.h"

namespace flexls::path {

// An obstacle is a link or router that the algorithm cannot use. Each is
// described in words, once. `graph` must outlive this.
class Obstacles {
 public:
  Obstacles(const routing::Graph& graph, const routing::ShortestPaths& paths,
            size_t source);

  // The obstacles between what the source reaches and the region that
  // `router` is in.
  const std::vector<std::string>& AtBorder(size_t router);

  // The obstacles on the least blocked path to `router`, then AtBorder.
  std::vector<std::string> All(size_t router);

 private:
  bool Blocks(size_t link) const;
  std::vector<size_t> LeastBlockedPath(size_t router) const;

  const routing::Graph& graph_;
  const network::Area& area_;
  size_t source_;
  // A region is a connected group of routers that the source does not reach.
  std::vector<size_t> regions_;                    // For each router.
  std::map<size_t, std::vector<size_t>> entries_;  // The links into each.
  std::map<size_t, std::vector<std::string>> described_;
};

}  // namespace flexls::path

#endif  // FLEXLS_SRC_ANALYSIS_PATH_OBSTACLES_H_
