#include "src/core/originator/held_changes.h"

#include <utility>

#include "src/core/wire/reader.h"

namespace flexls::originator {
namespace {

std::optional<std::string> AttributeAfter(const bgpls::RouteChange& change) {
  if (change.withdrawn) return std::nullopt;
  return std::string(wire::AsText(change.route.attribute));
}

}  // namespace

void HeldChanges::Add(const bgpls::BlockChange& change) {
  const auto [found, is_new] = index_.try_emplace(change.key());
  if (is_new) {
    found->second = routers_.insert(routers_.end(), {change.key(), change});
    return;
  }
  const Routers::iterator router = found->second;
  if (router->routes.empty()) {
    router->blocks.after = change.after;
    if (router->blocks.before == change.after) Erase(router);
    return;
  }
  List(change, router->routes);
  // A router that keeps changing must not keep the others waiting.
  routers_.splice(routers_.end(), routers_, router);
  if (router->routes.empty()) Erase(router);
}

void HeldChanges::Take(size_t max_routes, Listener& listener) {
  for (size_t count = 0; count < max_routes && !routers_.empty();) {
    Router& router = routers_.front();
    if (router.routes.empty())
      List(std::exchange(router.blocks, {}), router.routes);
    for (; count < max_routes && !router.routes.empty(); ++count) {
      const auto route = router.routes.extract(router.routes.begin());
      const Bytes nlri = wire::AsBytes(route.key());
      if (const std::optional<std::string>& attribute = route.mapped().newest) {
        listener.OnAnnounce({nlri, wire::AsBytes(*attribute)});
      } else {
        listener.OnWithdraw(nlri);
      }
    }
    if (router.routes.empty()) Erase(routers_.begin());
  }
}

void HeldChanges::List(const bgpls::BlockChange& change, Routes& routes) {
  // The reverse change says what each of these routes was before.
  bgpls::Diff({change.after, change.before},
              [&](const bgpls::RouteChange& back) {
                routes.try_emplace(std::string(wire::AsText(back.route.nlri)),
                                   Attributes{.taken = AttributeAfter(back)});
              });
  bgpls::Diff(change, [&](const bgpls::RouteChange& forth) {
    const auto route = routes.find(std::string(wire::AsText(forth.route.nlri)));
    route->second.newest = AttributeAfter(forth);
    if (route->second.newest == route->second.taken) routes.erase(route);
  });
}

void HeldChanges::Erase(Routers::iterator router) {
  index_.erase(router->key);
  routers_.erase(router);
  // Gives back what a whole table's worth of entries took.
  if (index_.empty()) index_.clear();
}

}  // namespace flexls::originator
