// What a router's one table holds for a destination, before any route is
// chosen: plain prefixes, the locators and IP algorithm prefixes of every
// algorithm (RFC 9350 section 14.2), and the default route of the attached bit.

#ifndef FLEXLS_SRC_ANALYSIS_PATH_TABLE_H_
#define FLEXLS_SRC_ANALYSIS_PATH_TABLE_H_

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "src/analysis/network/network.h"
#include "src/analysis/path/lookup.h"
#include "src/analysis/path/route.h"
#include "src/analysis/path/tree.h"

namespace flexls::path {

// An advertisement that covers what is asked for.
struct Offer {
  const decode::Advertisement* advertisement;
  const network::Router* router;
  // The choosing router, in the area of the advertisement. For an AS-external
  // prefix, in its first area.
  RouterInArea chooser;
  bool by_attached_bit = false;
  // It counts as neither locator nor IP algorithm prefix.
  bool is_plain = true;
  Calculation calculation;
  std::string why_not_in_table;  // Empty if it is.

  bool IsOwn() const {
    return router->number == chooser.get().number && !router->pseudonode;
  }
  bool IsDefault() const { return advertisement->prefix.length == 0; }
  bool IsInterArea() const {
    return advertisement->type == decode::RouteType::kInterArea;
  }
  bool IsOspfExternal() const {
    return !bgpls::IsIsis(chooser.area->protocol) &&
           advertisement->type >= decode::RouteType::kExternal;
  }
};

// The topology in which the router computes routes for the query.
uint16_t TopologyFor(const RouterInArea& chooser, const RouteQuery& query);

// For the router that is in `places`: the offers of each matching prefix, the
// longest first.
std::vector<std::vector<Offer>> GatherOffers(
    std::span<const RouterInArea> places, const RouteQuery& query);

}  // namespace flexls::path

#endif  // FLEXLS_SRC_ANALYSIS_PATH_TABLE_H_
