// IS-IS routes, and OSPF's intra-area and inter-area routes.

#include <algorithm>
#include <cstddef>
#include <memory>

#include "absl/strings/str_cat.h"
#include "src/analysis/path/candidate.h"
#include "src/analysis/routing/prefix_metric.h"
#include "src/core/wire/text.h"

namespace flexls::path {
namespace {

Preference InternalPreference(const Offer& offer) {
  if (!bgpls::IsIsis(offer.chooser.area->protocol))
    return offer.IsInterArea() ? Preference::kInterArea
                               : Preference::kIntraArea;
  if (offer.chooser.area->IsBackbone()) return Preference::kLevel2;
  if (offer.by_attached_bit) return Preference::kAttachedBit;
  return offer.advertisement->down ? Preference::kLevel2ToLevel1
                                   : Preference::kLevel1;
}

// Whether the router can have learned from `other` what it passes on in `own`.
bool IsSourceOf(const Offer& other, const Offer& own) {
  return other.chooser.area != own.chooser.area && !other.IsOspfExternal() &&
         (!other.IsInterArea() ||
          (!other.IsOwn() && other.chooser.area->IsBackbone()));
}

// That of the backbone's route among `rivals`, which a summary from the transit
// area of a virtual link can replace (RFC 2328 section 16.3).
std::optional<Preference> BackbonePreference(std::span<const Offer> rivals) {
  std::optional<Preference> best;
  for (const Offer& rival : rivals) {
    if (!rival.chooser.area->IsBackbone() || rival.IsOspfExternal() ||
        (rival.IsOwn() && rival.IsInterArea())) {
      continue;
    }
    best = std::min(best.value_or(Preference::kInterArea),
                    InternalPreference(rival));
  }
  return best;
}

bool HasLevel2Link(const Instance& instance, const RouterInArea& chooser) {
  return std::ranges::any_of(
      instance.PlacesOf(chooser.get().number), [](const RouterInArea& place) {
        return place.area->IsBackbone() &&
               place.get().first_link != place.get().end_link;
      });
}

std::string WhyUnreached(const Tree& tree, const network::Router& router) {
  if (!tree.no_paths_reason.empty()) return tree.no_paths_reason;
  const std::string absent = router.pseudonode ? "" : tree.WhyAbsent(router);
  return absent.empty() ? "no path leads there" : absent;
}

// For an offer that leads to its router.
void FindWayToRouter(Instance& instance, uint32_t prefix_metric,
                     Candidate& candidate) {
  const Offer& offer = candidate.offer;
  const std::shared_ptr<const Tree> tree =
      instance.TreeOf(offer.chooser, offer.calculation);
  const auto router =
      static_cast<size_t>(offer.router - tree->area->routers.data());
  const std::optional<Way> way = WayTo(instance, tree, router);
  if (!way.has_value())
    candidate.why_no_route = WhyUnreached(*tree, *offer.router);
  candidate.way = way.value_or(Way{.exits = {{tree, router}}});
  candidate.way.cost += prefix_metric;
  candidate.way.exits.front().is_border = offer.IsInterArea();
  candidate.way.exits.front().is_origin =
      !offer.IsInterArea() && !offer.IsDefault();
  // An IS-IS router computes no route to a prefix of its own.
  candidate.less_preferred = instance.is_isis() && !offer.IsOwn();
}

}  // namespace

bool WeighInternal(Instance& instance, const RouteQuery& query,
                   std::span<const Offer> rivals, Candidate& candidate) {
  const Offer& offer = candidate.offer;
  const network::Area& area = *offer.chooser.area;
  const std::string& name = offer.chooser.get().label;
  candidate.preference = InternalPreference(offer);
  const bool only_in_transit =
      offer.IsInterArea() && !instance.UsesSummaries(offer.chooser);
  if (only_in_transit) {
    if (offer.IsOwn() || !instance.MayBeTransit(area)) return false;
    const std::optional<Preference> replaced = BackbonePreference(rivals);
    if (!replaced.has_value()) return false;
    candidate.preference = *replaced;
  }
  const routing::PrefixMetric metric = MetricOfPrefix(
      area.protocol, *offer.advertisement,
      instance.TreeOf(offer.chooser, offer.calculation)->algorithm);
  candidate.why_no_route = metric.why_no_route;
  candidate.lacks_flex_algo_metric = metric.lacks_flex_algo_metric;
  if (offer.IsOwn() && offer.IsDefault() &&
      (offer.IsInterArea() || query.match != RouteQuery::Match::kExact)) {
    candidate.preference = Preference::kOwnFromOutside;
    candidate.way.doubt = DoubtOfOwnDefault(name);
    return true;
  }
  if (offer.IsOwn() && offer.IsInterArea()) {
    // A router ignores what it passes on. But where it has made the prefix
    // itself, other routers' copies do not count either (RFC 2328 section 16.2,
    // steps 2 and 3).
    candidate.way.doubt = absl::StrCat(
        name, " advertises ", wire::PrefixText(offer.advertisement->prefix),
        " as a summary, or from an area that the input lacks");
    return std::ranges::none_of(
        rivals, [&](const Offer& other) { return IsSourceOf(other, offer); });
  }
  if (!candidate.why_no_route.empty()) return true;

  FindWayToRouter(instance, metric.metric, candidate);
  if (only_in_transit) {
    candidate.way.doubt = absl::StrCat(
        name, " sends it through ", area.Title(),
        " if a virtual link crosses that area, which BGP-LS does not show");
  } else if (offer.by_attached_bit && HasLevel2Link(instance, offer.chooser)) {
    candidate.way.doubt =
        absl::StrCat(name,
                     " is in level 2 without the attached bit; by ISO 10589 it "
                     "follows that of other routers, but FRR does not");
  } else if (offer.by_attached_bit) {
    candidate.note = absl::StrCat(
        "this default route comes from the attached bit; ", name,
        " can be told to ignore the bit, which BGP-LS does not show");
  }
  return true;
}

}  // namespace flexls::path
