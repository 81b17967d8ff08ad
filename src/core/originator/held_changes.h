// The route changes that a host has yet to take, to the exact route.
//
// A router's changes wait as two versions of its block: the one that the host
// has, and the newest. Only when its turn comes are they listed route by route,
// since the host may stop halfway and then has neither version.

#ifndef FLEXLS_SRC_CORE_ORIGINATOR_HELD_CHANGES_H_
#define FLEXLS_SRC_CORE_ORIGINATOR_HELD_CHANGES_H_

#include <cstddef>
#include <list>
#include <map>
#include <optional>
#include <string>

#include "absl/container/flat_hash_map.h"
#include "flexls/originator.h"
#include "src/core/bgpls/route_block.h"

namespace flexls::originator {

class HeldChanges {
 public:
  void Add(const bgpls::BlockChange& change);
  // Gives `listener` at most `max_routes` changes, the oldest router's first.
  void Take(size_t max_routes, Listener& listener);
  bool empty() const { return routers_.empty(); }

 private:
  // Each is nullopt for no route.
  struct Attributes {
    std::optional<std::string> taken;
    std::optional<std::string> newest;
  };
  using Routes = std::map<std::string, Attributes>;  // By NLRI.

  // Either `blocks` or `routes` is empty.
  struct Router {
    bgpls::BlockKey key;
    bgpls::BlockChange blocks;
    Routes routes;
  };
  using Routers = std::list<Router>;

  static void List(const bgpls::BlockChange& change, Routes& routes);
  void Erase(Routers::iterator router);

  Routers routers_;
  absl::flat_hash_map<bgpls::BlockKey, Routers::iterator> index_;
};

}  // namespace flexls::originator

#endif  // FLEXLS_SRC_CORE_ORIGINATOR_HELD_CHANGES_H_
