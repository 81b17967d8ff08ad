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

bool IsInterArea(const Offer& offer) {
  return offer.advertisement->type == decode::RouteType::kInterArea;
}

Preference InternalPreference(const Offer& offer) {
  if (!bgpls::IsIsis(offer.chooser.area->protocol))
    return IsInterArea(offer) ? Preference::kInterArea : Preference::kIntraArea;
  if (offer.chooser.area->IsBackbone()) return Preference::kLevel2;
  return offer.advertisement->down ? Preference::kLevel2ToLevel1
                                   : Preference::kLevel1;
}

// Whether the router can have learned from `other` what it passes on in `own`.
bool IsSourceOf(const Offer& other, const Offer& own) {
  return other.chooser.area != own.chooser.area && !other.IsOspfExternal() &&
         (!IsInterArea(other) ||
          (!other.IsOwn() && other.chooser.area->IsBackbone()));
}

std::string WhyUnreached(const Tree& tree, const network::Router& router) {
  if (!tree.no_paths_reason.empty()) return tree.no_paths_reason;
  const std::string absent = router.pseudonode ? "" : tree.WhyAbsent(router);
  return absent.empty() ? "no path leads there" : absent;
}

}  // namespace

bool WeighInternal(Instance& instance, std::span<const Offer> rivals,
                   Candidate& candidate) {
  const Offer& offer = candidate.offer;
  const network::Area& area = *offer.chooser.area;
  if (IsInterArea(offer) && !instance.UsesSummaries(offer.chooser))
    return false;
  const std::shared_ptr<const Tree> tree =
      instance.TreeOf(offer.chooser, candidate.calculation);
  const routing::PrefixMetric metric =
      MetricOfPrefix(area.protocol, *offer.advertisement, tree->algorithm);
  candidate.why_no_route = metric.why_no_route;
  candidate.preference = InternalPreference(offer);
  if (IsInterArea(offer) && offer.IsOwn()) {
    // A router ignores what it passes on. But where it has made the prefix
    // itself, other routers' copies do not count either (RFC 2328 section 16.2,
    // steps 2 and 3).
    candidate.doubt =
        absl::StrCat(offer.router->label, " advertises ",
                     wire::PrefixText(offer.advertisement->prefix),
                     " as a summary, or from an area that the input lacks");
    return std::ranges::none_of(
        rivals, [&](const Offer& other) { return IsSourceOf(other, offer); });
  }
  if (!candidate.why_no_route.empty()) return true;

  // In level 2, a summary of level 1 need not have a flag.
  const bool is_border =
      IsInterArea(offer) ||
      (candidate.preference == Preference::kLevel2 && !offer.IsOwn() &&
       instance.IsBorder(offer.router->number));
  const auto router = static_cast<size_t>(offer.router - area.routers.data());
  const std::optional<uint64_t> distance = tree->Metric(router);
  if (!distance.has_value())
    candidate.why_no_route = WhyUnreached(*tree, *offer.router);
  candidate.way = {distance.value_or(0) + metric.metric,
                   {{tree, router, is_border}}};
  // An IS-IS router computes no route to a prefix of its own.
  candidate.less_preferred = instance.is_isis() && !offer.IsOwn();
  return true;
}

}  // namespace flexls::path
