// What one advertisement of a prefix comes to for the router that chooses a
// route. internal.cc and external.cc work that out, and route.cc compares.

#ifndef FLEXLS_SRC_ANALYSIS_PATH_CANDIDATE_H_
#define FLEXLS_SRC_ANALYSIS_PATH_CANDIDATE_H_

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <tuple>

#include "src/analysis/network/network.h"
#include "src/analysis/path/asbr.h"
#include "src/analysis/path/instance.h"
#include "src/analysis/path/route.h"

namespace flexls::path {

// An advertisement that covers what is asked for.
struct Offer {
  const decode::Advertisement* advertisement;
  const network::Router* router;
  // The choosing router, in the area of the advertisement. For an AS-external
  // prefix, in its first area.
  RouterInArea chooser;

  bool IsOwn() const {
    return router->number == chooser.get().number && !router->pseudonode;
  }
  bool IsOspfExternal() const {
    return !bgpls::IsIsis(chooser.area->protocol) &&
           advertisement->type >= decode::RouteType::kExternal;
  }
};

// The first is the best.
enum class Preference : uint8_t {
  kLevel1,  // IS-IS: RFC 7775 sections 3.3 and 3.4.
  kLevel2,
  kLevel2ToLevel1,
  kIntraArea,  // OSPF: RFC 2328 section 16.4, step 6.
  kInterArea,
  kExternal1,
  kExternal2,
  kOwnExternal,
};

struct Candidate {
  Offer offer;
  Calculation calculation;
  // If not empty, nothing below counts, but `way` has an exit if the cause is
  // that no path leads to it.
  std::string why_no_route;

  Preference preference = Preference::kLevel1;
  std::optional<uint32_t> type_2_metric;
  bool less_preferred = false;  // Whatever it costs.
  Way way;  // Its cost includes the prefix's metric, unless that is of type 2.
  // If not empty, BGP-LS does not show where it leads, and this says why. The
  // cost is then the least that it may have.
  std::string doubt;
  std::string note;

  // The lowest wins.
  auto Rank() const {
    return std::tuple(calculation.topology, calculation.data_plane, preference,
                      type_2_metric, less_preferred, way.cost, doubt.empty());
  }
};

// Both fill in a candidate that has its offer and calculation.

// For all but OSPF's external routes. `rivals` are the offers of the same
// prefix. False if the router does not even look at the offer.
bool WeighInternal(Instance& instance, std::span<const Offer> rivals,
                   Candidate& candidate);

// For an OSPF AS-external or NSSA route.
void WeighExternal(Instance& instance, const RouteQuery& query,
                   Candidate& candidate);

}  // namespace flexls::path

#endif  // FLEXLS_SRC_ANALYSIS_PATH_CANDIDATE_H_
