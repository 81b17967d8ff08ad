// Which vertices the roots can reach over edges that both ends list.
//
// It keeps a spanning tree of the reached vertices. A lost edge cuts off the
// subtree below it, and only that subtree then looks for another way to a root.

#ifndef FLEXLS_SRC_CORE_ORIGINATOR_REACHABILITY_H_
#define FLEXLS_SRC_CORE_ORIGINATOR_REACHABILITY_H_

#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "absl/container/btree_map.h"
#include "absl/container/flat_hash_map.h"
#include "absl/container/node_hash_map.h"
#include "absl/functional/function_ref.h"
#include "src/core/links/graph.h"

namespace flexls::originator {

class Reachability {
 public:
  using Vertex = links::Vertex;

  // A root is a root in every level or area.
  explicit Reachability(std::vector<uint64_t> roots)
      : roots_(std::move(roots)) {}

  // An edge may be added several times, and lasts until removed as often.
  void AddEdge(const Vertex& from, const Vertex& to) { Count(from, to, 1); }
  void RemoveEdge(const Vertex& from, const Vertex& to) { Count(from, to, -1); }

  // Visits each vertex whose answer from Reaches the edges have changed.
  void Settle(absl::FunctionRef<void(const Vertex&)> flipped);

  // As of the last Settle.
  bool Reaches(const Vertex& vertex) const;

 private:
  struct State {
    absl::flat_hash_map<Vertex, int> edges;  // How often each was added.
    std::optional<Vertex> parent;  // Set while reached, except for a root.
  };

  bool IsRoot(const Vertex& vertex) const;
  void Count(const Vertex& from, const Vertex& to, int change);
  bool Lists(const Vertex& from, const Vertex& to) const;
  void SetParent(const Vertex& vertex, std::optional<Vertex> parent);
  void CutOff(const Vertex& vertex);
  void Attach(const Vertex& vertex);

  std::vector<uint64_t> roots_;
  absl::node_hash_map<Vertex, State> vertices_;
  std::vector<std::pair<Vertex, Vertex>> changed_edges_;
  // During Settle: the earlier answer for each vertex that it has touched.
  absl::btree_map<Vertex, bool> was_reached_;
};

}  // namespace flexls::originator

#endif  // FLEXLS_SRC_CORE_ORIGINATOR_REACHABILITY_H_
