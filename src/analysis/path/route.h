// The route that one router chooses for a prefix or an address: by RFC 2328
// section 16 and RFC 3101 section 2.5 in OSPF, by RFC 5302 and RFC 7775 in
// IS-IS, and for an algorithm by RFC 9350 section 13.1.

#ifndef FLEXLS_SRC_ANALYSIS_PATH_ROUTE_H_
#define FLEXLS_SRC_ANALYSIS_PATH_ROUTE_H_

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "src/analysis/network/network.h"
#include "src/analysis/path/instance.h"
#include "src/analysis/path/lookup.h"
#include "src/analysis/path/tree.h"
#include "src/core/wire/prefix.h"

namespace flexls::path {

// Where a route leaves one of the choosing router's trees.
struct Exit {
  std::shared_ptr<const Tree> tree;
  size_t router = 0;
  bool is_border = false;  // The prefix lies in another area behind it.
  bool is_origin = false;  // The prefix is that router's own, and no default.
  // From there to the router that has the forwarding address.
  std::optional<size_t> last_link;

  const network::Router& get() const { return tree->area->routers[router]; }
  // The far end of `last_link`, or else `router`.
  size_t End() const {
    return last_link.has_value() ? tree->area->links[*last_link].to : router;
  }
};

struct RouteEntry {
  // That of the first exit. Without one, the tree in which a route was sought.
  std::shared_ptr<const Tree> tree;
  bool known = true;  // If not, there may be a route, and `reason` says why.
  // That of the route, or of what may be the route.
  std::optional<wire::Prefix> prefix;
  // Nothing without a route. For a type 2 external, only the part inside OSPF.
  std::optional<uint64_t> metric;
  std::optional<uint32_t> type_2_metric;
  decode::RouteType type = decode::RouteType::kIntraArea;
  std::vector<Exit> exits;  // Of equal cost.
  bool ends_here = false;   // The traffic has arrived, or leaves the IGP.
  std::vector<decode::Sid> sids;
  std::string reason;  // Why there is no route.
  std::vector<std::string> obstacles;
  // Without a route: the border routers that give it no Flex-Algo metric.
  std::set<uint64_t> borders_without_metric;
  bool is_blocked = false;  // A router has the prefix, but no path leads there.
  std::vector<std::string> notes;

  // All that competed for the route lies in its tree. Then a router on the way
  // that is in the same areas and topology chooses the rest of the same paths,
  // unless it is one of the `advertisers`.
  bool holds_on_the_way = false;
  std::set<uint64_t> advertisers;

  // By ID.
  std::vector<const network::Router*> FirstHops() const;
  // "inter-area", "external-2".
  std::string TypeName() const;
};

struct RouteQuery {
  enum class Match : uint8_t {
    kExact,
    kLongest,  // As for a packet.
    // The longest among the internal routes of the question's algorithm.
    kForwardingAddress,
  };

  Question question;  // For the algorithm, topology and data plane.
  wire::Prefix prefix;
  Match match = Match::kExact;
  // The traffic carries a label of the question's algorithm, as in SR-MPLS. If
  // not, a plain prefix follows that algorithm only by a SID of its own.
  bool labelled = false;
  bool rfc1583_compatibility = true;  // RFC 2328 section 16.4.1.
};

// `router` must be in `instance`.
RouteEntry ChooseRoute(Instance& instance, uint64_t router,
                       const RouteQuery& query);

template <typename T>
void AddOnce(std::vector<T>& items, const T& item) {
  if (std::ranges::find(items, item) == items.end()) items.push_back(item);
}

}  // namespace flexls::path

#endif  // FLEXLS_SRC_ANALYSIS_PATH_ROUTE_H_
