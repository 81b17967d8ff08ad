// What one advertisement of a prefix comes to for the router that chooses a
// route. internal.cc and external.cc work that out, and route.cc compares.

#ifndef FLEXLS_SRC_ANALYSIS_PATH_CANDIDATE_H_
#define FLEXLS_SRC_ANALYSIS_PATH_CANDIDATE_H_

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <tuple>

#include "src/analysis/path/asbr.h"
#include "src/analysis/path/instance.h"
#include "src/analysis/path/route.h"
#include "src/analysis/path/table.h"

namespace flexls::path {

// The first is the best.
enum class Preference : uint8_t {
  kLevel1,  // IS-IS: RFC 7775 sections 3.3 and 3.4.
  kLevel2,
  kLevel2ToLevel1,
  kAttachedBit,  // RFC 1195 section 3.10.1.
  kIntraArea,    // OSPF: RFC 2328 section 16.4, step 6.
  kInterArea,
  kExternal1,
  kExternal2,
  kOwnFromOutside,  // What the router redistributes, and its default route.
};

struct Candidate {
  Offer offer;
  // If not empty, nothing below counts, but `way` has an exit if the cause is
  // that no path leads to it.
  std::string why_no_route;
  bool lacks_flex_algo_metric = false;  // That is the cause.

  Preference preference = Preference::kLevel1;
  std::optional<uint32_t> type_2_metric;
  bool less_preferred = false;  // Whatever it costs.
  Way way;  // Its cost includes the prefix's metric, unless that is of type 2.
  std::string note;

  // In both, the lowest wins. The first part does not depend on distances.
  auto Kind() const {
    return std::tuple(!offer.is_plain, preference, offer.calculation.algorithm,
                      offer.calculation.data_plane);
  }
  auto Rank() const {
    return std::tuple(Kind(), type_2_metric, less_preferred, way.cost,
                      way.doubt.empty());
  }
};

inline std::string DoubtOfOwnDefault(const std::string& name) {
  return name +
         " advertises the default route, and BGP-LS does not show where it "
         "sends that traffic";
}

// Both fill in a candidate that has its offer.

// For all but OSPF's external routes. `rivals` are the offers of the same
// prefix. False if the router does not even look at the offer.
bool WeighInternal(Instance& instance, const RouteQuery& query,
                   std::span<const Offer> rivals, Candidate& candidate);

// For an OSPF AS-external or NSSA route.
void WeighExternal(Instance& instance, const RouteQuery& query,
                   Candidate& candidate);

// Adds notes where the choice may surprise. `rivals` are the candidates of the
// chosen prefix.
void ExplainChoice(const Candidate& chosen, std::span<const Candidate> rivals,
                   uint8_t asked_algorithm, RouteEntry& route);

// Sets the route's `holds_on_the_way` and `advertisers`. `candidates` are those
// of the chosen prefix and of all longer ones.
void JudgeRivals(const Instance& instance, const Candidate& chosen,
                 std::span<const Candidate> candidates, RouteEntry& route);

}  // namespace flexls::path

#endif  // FLEXLS_SRC_ANALYSIS_PATH_CANDIDATE_H_
