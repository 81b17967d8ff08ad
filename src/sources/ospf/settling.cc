#include "src/sources/ospf/settling.h"

#include <utility>

#include "absl/container/btree_set.h"
#include "src/core/links/graph.h"
#include "src/core/ospf/adjacencies.h"

namespace flexls::ospf_feed {

Settling AssessSettling(Igp igp, const lsdb::Lsdb& lsdb, uint32_t router,
                        uint32_t listener) {
  using links::Vertex;
  const auto is_router = [](const Vertex& vertex, uint32_t id) {
    return vertex.kind == Vertex::Kind::kRouter && vertex.id == id;
  };
  absl::btree_set<std::pair<Vertex, Vertex>> edges;
  absl::btree_set<Vertex> described;
  absl::btree_set<Vertex> near;  // The router and its LANs.
  for (const auto& [key, lsa] : lsdb.entries()) {
    if (lsa.removed()) continue;
    ospf::ForEachEdge(
        igp, {key, lsa.bytes}, [&](const Vertex& from, const Vertex& to) {
          described.insert(from);
          if (to.kind == Vertex::Kind::kAsBoundary) return;
          edges.emplace(from, to);
          if (!is_router(from, router) && !is_router(to, router)) return;
          for (const Vertex& end : {from, to}) {
            if (is_router(end, router) || end.kind == Vertex::Kind::kNetwork)
              near.insert(end);
          }
        });
  }
  Settling settling;
  bool has_neighbor = false;
  for (const auto& [from, to] : edges) {
    if (!near.contains(from) && !near.contains(to)) continue;
    settling.lists_listener |= is_router(to, listener);
    if (edges.contains({to, from})) {
      has_neighbor |= !near.contains(to);
    } else {
      settling.is_learning |=
          to.kind == Vertex::Kind::kNetwork || described.contains(to);
    }
  }
  settling.is_learning |= !has_neighbor;
  return settling;
}

}  // namespace flexls::ospf_feed
