// The graph of adjacencies that decides which routers a root can reach. Each
// IGP lists its edges, and originator/reachability.h searches it.

#ifndef FLEXLS_SRC_CORE_LINKS_GRAPH_H_
#define FLEXLS_SRC_CORE_LINKS_GRAPH_H_

#include <compare>
#include <cstdint>
#include <utility>

#include "absl/functional/function_ref.h"

namespace flexls::links {

struct Vertex {
  enum class Kind : uint8_t {
    kRouter,
    kNetwork,
    // An OSPF router as the originator of AS-scope LSAs. An edge to it needs no
    // edge back, and no path leads on from it.
    kAsBoundary,
  };

  Kind kind = Kind::kRouter;
  uint32_t scope = 0;  // Level, or area.
  uint64_t id = 0;

  friend auto operator<=>(const Vertex&, const Vertex&) = default;

  template <typename H>
  friend H AbslHashValue(H state, const Vertex& vertex) {
    return H::combine(std::move(state), vertex.kind, vertex.scope, vertex.id);
  }
};

using EdgeVisitor =
    absl::FunctionRef<void(const Vertex& from, const Vertex& to)>;

}  // namespace flexls::links

#endif  // FLEXLS_SRC_CORE_LINKS_GRAPH_H_
