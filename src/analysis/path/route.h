// The route that one router chooses for a prefix or an address: by RFC 2328
// section 16 and RFC 3101 section 2.5 in OSPF, by RFC 5302 and RFC 7775 in
// IS-IS, and for an algorithm by RFC 9350 section 13.1.

#ifndef FLEXLS_SRC_ANALYSIS_PATH_ROUTE_H_
#define FLEXLS_SRC_ANALYSIS_PATH_ROUTE_H_

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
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
  bool is_border = false;  // The prefix may lie in another area behind it.
  // In a trace, the index of the route by which the border router goes on.
  std::optional<size_t> onward;

  const network::Router& get() const { return tree->area->routers[router]; }
};

struct RouteEntry {
  // That of the first exit. Without one, the tree in which a route was sought.
  std::shared_ptr<const Tree> tree;
  // That of the route, or of what may be the route if BGP-LS cannot tell.
  std::optional<wire::Prefix> prefix;
  // Nothing without a route. For a type 2 external, only the part inside OSPF.
  std::optional<uint64_t> metric;
  std::optional<uint32_t> type_2_metric;
  decode::RouteType type = decode::RouteType::kIntraArea;
  std::vector<Exit> exits;  // Of equal cost.
  std::vector<decode::Sid> sids;
  std::string reason;  // Why there is no route.
  std::vector<std::string> obstacles;
  std::vector<std::string> notes;

  // By ID.
  std::vector<const network::Router*> FirstHops() const;
  // "inter-area", "external-2".
  std::string TypeName() const;
};

struct RouteQuery {
  Question question;  // For the algorithm, topology and data plane.
  wire::Prefix prefix;
  bool longest_match = false;  // A shorter prefix that covers it will do.
  bool rfc1583_compatibility = true;  // RFC 2328 section 16.4.1.
  bool with_externals = true;         // A forwarding address cannot use them.
};

// `router` must be in `instance`.
RouteEntry ChooseRoute(Instance& instance, uint64_t router,
                       const RouteQuery& query);

}  // namespace flexls::path

#endif  // FLEXLS_SRC_ANALYSIS_PATH_ROUTE_H_
