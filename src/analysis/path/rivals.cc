// What the candidates that lost say about the chosen route.

#include <algorithm>
#include <span>
#include <string>

#include "absl/strings/str_cat.h"
#include "src/analysis/path/candidate.h"
#include "src/core/wire/text.h"

namespace flexls::path {
namespace {

// Follows the prefix in a note. Empty if the algorithm is no surprise.
std::string WhyThisAlgorithm(const Offer& chosen,
                             std::span<const Candidate> rivals, uint8_t asked) {
  const uint8_t algorithm = chosen.calculation.algorithm;
  if (!chosen.is_plain)
    return algorithm == asked ? "" : " is a locator or an IP algorithm prefix";
  for (const Candidate& rival : rivals) {
    const auto& own = rival.offer.advertisement->algorithm_prefix;
    if (own.has_value() && own->algorithm != algorithm &&
        rival.offer.why_not_in_table.empty())
      return absl::StrCat(" belongs to algorithm ", own->algorithm,
                          ", but is a plain prefix too, which routers prefer");
  }
  return algorithm == asked
             ? ""
             : absl::StrCat(" is a plain prefix without a SID for algorithm ",
                            asked);
}

bool AttachedBitCostsNoMore(const Candidate& chosen,
                            std::span<const Candidate> rivals) {
  if (chosen.offer.by_attached_bit || chosen.offer.IsOwn()) return false;
  return std::ranges::any_of(rivals, [&](const Candidate& rival) {
    return rival.offer.by_attached_bit &&
           rival.offer.router != chosen.offer.router &&
           rival.why_no_route.empty() && rival.way.doubt.empty() &&
           rival.way.cost <= chosen.way.cost;
  });
}

}  // namespace

void ExplainChoice(const Candidate& chosen, std::span<const Candidate> rivals,
                   uint8_t asked_algorithm, RouteEntry& route) {
  const uint8_t algorithm = chosen.offer.calculation.algorithm;
  const std::string why =
      WhyThisAlgorithm(chosen.offer, rivals, asked_algorithm);
  if (!why.empty())
    route.notes.push_back(absl::StrCat(wire::PrefixText(*route.prefix), why,
                                       ", so it follows algorithm ",
                                       algorithm));
  if (route.known && route.sids.empty() && algorithm != 0)
    route.notes.emplace_back(
        "without a SID, SR-MPLS cannot install this route, and its traffic "
        "follows algorithm 0");
  if (AttachedBitCostsNoMore(chosen, rivals))
    route.notes.emplace_back(
        "FRR lets the attached bit compete with this default route, and that "
        "of another router costs no more");
}

void JudgeRivals(const Instance& instance, const Candidate& chosen,
                 std::span<const Candidate> candidates, RouteEntry& route) {
  const Offer& offer = chosen.offer;
  const std::span<const RouterInArea> places =
      instance.PlacesOf(offer.chooser.get().number);
  // Behind an overloaded router, others may elect another definition.
  bool holds = offer.calculation.algorithm == 0 ||
               !offer.chooser.get().Overloaded(offer.calculation.topology);
  for (const RouterInArea& place : places)
    holds &= places.size() == 1 || !instance.MayBeTransit(*place.area);
  for (const Candidate& rival : candidates) {
    if (!rival.offer.why_not_in_table.empty()) continue;
    const bool longer = rival.offer.advertisement->prefix != *route.prefix;
    const bool competes = longer || rival.Kind() <= chosen.Kind();
    if (competes || !rival.offer.IsInterArea() || rival.offer.IsDefault())
      route.advertisers.insert(rival.offer.router->number);
    // Others use what the router advertises, and what that hides from it.
    holds &= !rival.offer.IsOwn();
    if (!competes) continue;
    holds &= rival.offer.chooser.area == offer.chooser.area &&
             rival.offer.calculation == offer.calculation;
    // These may depend on any of the router's areas.
    if (!rival.why_no_route.empty() || rival.offer.IsOspfExternal())
      holds &= places.size() == 1;
  }
  route.holds_on_the_way = holds;
}

}  // namespace flexls::path
