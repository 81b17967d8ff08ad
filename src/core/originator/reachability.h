// Which routers the roots can reach (RFC 9552 section 5.9).
//
// A link counts if both its ends list it. The exception is a passive vertex,
// which lists nobody by design, so that it is enough to be listed.
//
// It keeps a spanning tree, so a change costs only the part it cuts off or
// adds.

#ifndef FLEXLS_SRC_CORE_ORIGINATOR_REACHABILITY_H_
#define FLEXLS_SRC_CORE_ORIGINATOR_REACHABILITY_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "absl/container/btree_map.h"
#include "absl/container/btree_set.h"
#include "absl/container/flat_hash_map.h"
#include "absl/container/node_hash_map.h"
#include "absl/functional/function_ref.h"
#include "flexls/types.h"
#include "flexls/update.h"
#include "src/core/links/graph.h"
#include "src/core/pdu/pdu.h"

namespace flexls::originator {

// The links that a PDU lists. An empty one or a purge has none.
void ForEachEdge(Igp igp, const pdu::Pdu& pdu, links::EdgeVisitor visit);

class Reachability {
 public:
  using Vertex = links::Vertex;

  // A root is a root in every level or area.
  Reachability(Igp igp, std::vector<uint64_t> roots)
      : igp_(igp), roots_(std::move(roots)) {}

  // `before` is what the last call for `key` gave as `after`. Either is empty
  // for no PDU.
  void Replace(const pdu::PduKey& key, Bytes before, Bytes after);

  // Visits each router for some of whose PDUs Reaches has changed its answer.
  void Settle(absl::FunctionRef<void(uint64_t router)> changed);

  // Whether the PDU's router can be reached, as of the last Settle.
  bool Reaches(const pdu::PduKey& key) const;
  bool IsReached(const Vertex& vertex) const;

  // The routers that share a two-way link or a LAN with a root, other than
  // passive ones.
  std::vector<Vertex> Neighbors(size_t at_most = SIZE_MAX) const;
  bool HasNeighbor() const { return !Neighbors(1).empty(); }

 private:
  // How often a vertex lists a neighbor, and how often the neighbor lists it.
  struct Edge {
    int out = 0;
    int in = 0;
  };
  struct State {
    absl::flat_hash_map<Vertex, Edge> edges;
    std::optional<Vertex> parent;  // Set while reached, except for a root.
    bool passive = false;
  };

  void CountEdges(const pdu::Pdu& pdu, int change);
  void SetPassive(const Vertex& vertex, bool passive);
  bool IsRoot(const Vertex& vertex) const;
  bool Leads(const Vertex& from, const Vertex& to) const;
  void SetParent(const Vertex& vertex, std::optional<Vertex> parent);
  void CutOff(const Vertex& vertex);
  void Attach(const Vertex& vertex);

  Igp igp_;
  std::vector<uint64_t> roots_;
  absl::node_hash_map<Vertex, State> vertices_;
  absl::btree_set<Vertex> root_vertices_;  // Those among vertices_.
  std::vector<std::pair<Vertex, Vertex>> changed_edges_;
  absl::btree_map<Vertex, bool> was_reached_;  // For all that Settle touched.
};

}  // namespace flexls::originator

#endif  // FLEXLS_SRC_CORE_ORIGINATOR_REACHABILITY_H_
