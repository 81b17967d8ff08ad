#include "src/analysis/routing/components.h"

#include <limits>
#include <utility>

namespace flexls::routing {
namespace {

// Depth-first searches that skip the vertices that earlier ones have visited.
class Search {
 public:
  Search(size_t vertex_count, std::span<const Edge> edges, bool backward)
      : last_edge_(vertex_count, kNoEdge), seen_(vertex_count) {
    edges_.reserve(edges.size());
    for (auto [from, to] : edges) {
      if (backward) std::swap(from, to);
      edges_.push_back({to, std::exchange(last_edge_[from], edges_.size())});
    }
  }

  // Visits the unseen vertices that `start` reaches, each after its successors.
  template <typename Visit>
  void Explore(size_t start, Visit visit) {
    Enter(start);
    while (!path_.empty()) {
      size_t& edge = last_edge_[path_.back()];
      if (edge == kNoEdge) {
        visit(path_.back());
        path_.pop_back();
      } else {
        Enter(edges_[std::exchange(edge, edges_[edge].earlier)].to);
      }
    }
  }

 private:
  static constexpr size_t kNoEdge = std::numeric_limits<size_t>::max();

  // The edges of a vertex form a list within one array.
  struct ListedEdge {
    size_t to;
    size_t earlier;
  };

  void Enter(size_t vertex) {
    if (seen_[vertex]) return;
    seen_[vertex] = true;
    path_.push_back(vertex);
  }

  std::vector<ListedEdge> edges_;
  std::vector<size_t> last_edge_;  // By vertex, of those not yet followed.
  std::vector<bool> seen_;
  std::vector<size_t> path_;
};

}  // namespace

// Kosaraju's algorithm, without recursion: a path may be as long as the
// network.
std::vector<size_t> Components(size_t vertex_count,
                               std::span<const Edge> edges) {
  std::vector<size_t> order;
  Search forward(vertex_count, edges, /*backward=*/false);
  for (size_t start = 0; start < vertex_count; ++start)
    forward.Explore(start, [&](size_t vertex) { order.push_back(vertex); });

  std::vector<size_t> components(vertex_count);
  Search backward(vertex_count, edges, /*backward=*/true);
  for (size_t i = order.size(); i-- > 0;)
    backward.Explore(order[i],
                     [&](size_t member) { components[member] = order[i]; });
  return components;
}

}  // namespace flexls::routing
