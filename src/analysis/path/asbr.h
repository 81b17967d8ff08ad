// How an OSPF router gets to an AS boundary router. BGP-LS has neither type 4
// LSAs nor Flex-Algo ASBR metrics, so what the border routers advertise in them
// is computed from the areas behind those routers (RFC 2328 section 12.4.3, RFC
// 9350 section 10.2).

#ifndef FLEXLS_SRC_ANALYSIS_PATH_ASBR_H_
#define FLEXLS_SRC_ANALYSIS_PATH_ASBR_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "src/analysis/path/instance.h"
#include "src/analysis/path/route.h"

namespace flexls::path {

// To a prefix, an ASBR or a forwarding address.
struct Way {
  uint64_t cost = 0;
  std::vector<Exit> exits;
  // If not empty, BGP-LS does not show where it leads, and this says why. The
  // cost is then the least that it may have.
  std::string doubt;

  // RFC 2328 section 16.4.1 prefers such a way, whatever it costs.
  bool IsInsideNonBackboneArea() const {
    return !exits.front().is_border && !exits.front().tree->area->IsBackbone();
  }
};

// `router` is an index into the tree's area.
std::optional<Way> WayTo(Instance& instance,
                         const std::shared_ptr<const Tree>& tree,
                         size_t router);

// The way to `router` that stays in the area of `from`.
std::optional<Way> WayInsideArea(Instance& instance, const RouterInArea& from,
                                 uint64_t router,
                                 const Calculation& calculation);

// The preferred way among the areas of `from` (RFC 2328 section 16.4, step 3).
std::optional<Way> WayToAsbr(Instance& instance, uint64_t from, uint64_t asbr,
                             const Calculation& calculation,
                             bool rfc1583_compatibility);

// Whether a way to `asbr` may lead through an area that the input lacks.
bool MayBeBehindHiddenArea(const Instance& instance, uint64_t from,
                           uint64_t asbr);

}  // namespace flexls::path

#endif  // FLEXLS_SRC_ANALYSIS_PATH_ASBR_H_
