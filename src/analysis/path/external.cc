// OSPF's AS-external and NSSA routes: RFC 2328 section 16.4 and RFC 3101
// section 2.5.

#include <algorithm>
#include <memory>
#include <utility>

#include "absl/strings/str_cat.h"
#include "src/analysis/decode/tlvs.h"
#include "src/analysis/path/candidate.h"
#include "src/analysis/routing/prefix_metric.h"
#include "src/core/wire/reader.h"
#include "src/core/wire/text.h"

namespace flexls::path {
namespace {

bool IsNssa(const Offer& offer) {
  return offer.advertisement->type == decode::RouteType::kNssa;
}

bool IsNssaDefaultWithoutPBit(const Offer& offer) {
  return IsNssa(offer) && offer.advertisement->prefix.length == 0 &&
         (offer.advertisement->igp_flags & bgpls::kPropagateNssa) == 0;
}

bool IsInStubAreasOnly(const Instance& instance, uint64_t router) {
  return std::ranges::none_of(instance.PlacesOf(router),
                              [&](const RouterInArea& place) {
                                return instance.TakesExternals(*place.area);
                              });
}

// NOLINTBEGIN(misc-no-recursion): a forwarding address has no external route.

// The address needs an internal route in the same algorithm (RFC 9350 section
// 13.1): for an NSSA route inside that NSSA, and for any other outside one.
void FindWayToAddress(Instance& instance, RouteQuery query, Bytes address,
                      Candidate& candidate) {
  const Offer& offer = candidate.offer;
  query.question.topology = candidate.calculation.topology;
  query.question.data_plane = candidate.calculation.data_plane;
  query.prefix = HostPrefix(address);
  query.longest_match = true;
  query.with_externals = false;
  RouteEntry route = ChooseRoute(instance, offer.chooser.get().number, query);
  std::erase_if(route.exits, [&](const Exit& exit) {
    return IsNssa(offer)
               ? exit.is_border || exit.tree->area != offer.chooser.area
               : !instance.TakesExternals(*exit.tree->area);
  });
  if (route.exits.empty()) {
    candidate.why_no_route =
        absl::StrCat("its forwarding address ", wire::AddressText(address),
                     " has no route that it may use");
  } else {
    candidate.way = {*route.metric, std::move(route.exits)};
  }
}

// Sets the candidate's way to the ASBR or forwarding address, or else its doubt
// or why it is no route.
void FindWayOut(Instance& instance, const RouteQuery& query,
                Candidate& candidate) {
  const Offer& offer = candidate.offer;
  const uint64_t chooser = offer.chooser.get().number;
  const uint64_t asbr = offer.router->number;
  const std::string& name = instance.LabelOf(*offer.router);
  const Bytes address =
      decode::Find(offer.advertisement->attribute, bgpls::kForwardingAddress);
  const bool forwarded = !wire::IsZero(address);
  // With a forwarding address, only algorithm 0 has to reach the ASBR.
  const Calculation calculation =
      forwarded ? Calculation{.topology = candidate.calculation.topology}
                : candidate.calculation;
  const std::optional<Way> way =
      IsNssa(offer) ? WayInsideArea(instance, offer.chooser, asbr, calculation)
                    : WayToAsbr(instance, chooser, asbr, calculation,
                                query.rfc1583_compatibility);
  if (!way.has_value() &&
      (IsNssa(offer) || !MayBeBehindHiddenArea(instance, chooser, asbr))) {
    candidate.why_no_route =
        !IsNssa(offer) && IsInStubAreasOnly(instance, chooser)
            ? "it does not enter a stub area or an NSSA"
            : "no path leads there";
  } else if (forwarded) {
    FindWayToAddress(instance, query, address, candidate);
    if (!way.has_value()) {
      candidate.note = absl::StrCat("BGP-LS does not show whether the ASBR ",
                                    name, " can be reached");
    }
  } else if (way.has_value()) {
    candidate.way = *way;
    if (way->exits.front().is_border) {
      candidate.note =
          absl::StrCat("BGP-LS has no ASBR metrics; that of ", name,
                       " is computed from the areas behind the border");
    }
  } else {
    candidate.doubt = absl::StrCat(
        "it depends on the distance to the ASBR ", name,
        "; BGP-LS has no ASBR metrics, and the input lacks an area on the way");
  }
}

}  // namespace

void WeighExternal(Instance& instance, const RouteQuery& query,
                   Candidate& candidate) {
  const Offer& offer = candidate.offer;
  if (offer.IsOwn()) {
    candidate.doubt =
        offer.chooser.get().label + " redistributes it from outside OSPF";
  } else if (IsNssaDefaultWithoutPBit(offer) &&
             instance.IsBorder(offer.chooser.get().number)) {
    candidate.why_no_route = "a border router ignores it without the P bit";
  } else {
    FindWayOut(instance, query, candidate);
  }
  if (!candidate.why_no_route.empty()) return;

  // The M flag is that of the area through which the route goes.
  const bool has_way = !candidate.way.exits.empty();
  const std::shared_ptr<const Tree> tree =
      has_way ? candidate.way.exits.front().tree
              : instance.TreeOf(offer.chooser, candidate.calculation);
  const routing::PrefixMetric metric = MetricOfPrefix(
      instance.protocol(), *offer.advertisement, tree->algorithm);
  candidate.why_no_route =
      tree->paths.has_value() ? metric.why_no_route : tree->no_paths_reason;
  if (!candidate.why_no_route.empty()) {
    candidate.way = {};
    return;
  }
  candidate.less_preferred =
      !query.rfc1583_compatibility &&
      !(has_way && candidate.way.IsInsideNonBackboneArea());
  if (offer.IsOwn()) {
    candidate.preference = Preference::kOwnExternal;
  } else if (metric.type_2) {
    candidate.preference = Preference::kExternal2;
    candidate.type_2_metric = metric.metric;
  } else {
    candidate.preference = Preference::kExternal1;
    candidate.way.cost += metric.metric;
  }
}

// NOLINTEND(misc-no-recursion)

}  // namespace flexls::path
