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
  return IsNssa(offer) && offer.IsDefault() &&
         (offer.advertisement->igp_flags & bgpls::kPropagateNssa) == 0;
}

bool IsInStubAreasOnly(const Instance& instance, uint64_t router) {
  return std::ranges::none_of(instance.PlacesOf(router),
                              [&](const RouterInArea& place) {
                                return instance.TakesExternals(*place.area);
                              });
}

// The address of the router at the far end of `link`. Empty if none is shown.
Bytes FarAddress(const network::Area& area, const network::Link& link,
                 bool ipv4) {
  const Bytes told =
      link.id[ipv4 ? bgpls::kIpv4Neighbor : bgpls::kIpv6Neighbor];
  if (!told.empty() || !link.reverse.has_value()) return told;
  return area.links[*link.reverse]
      .id[ipv4 ? bgpls::kIpv4Interface : bgpls::kIpv6Interface];
}

// Sets the link from the exit, a LAN or the choosing router itself, to the
// router that has `address` in `subnet`. Returns a note if that is not certain.
std::string FindOwner(Bytes address, const wire::Prefix& subnet, uint64_t asbr,
                      Exit& exit) {
  const network::Area& area = *exit.tree->area;
  for (size_t i = exit.get().first_link; i < exit.get().end_link; ++i) {
    const network::Link& link = area.links[i];
    const network::Router& far = area.routers[link.to];
    if (link.topology != exit.tree->topology || far.pseudonode) continue;
    const Bytes shown = FarAddress(area, link, address.size() == 4);
    if (wire::Equal(shown, address)) {
      exit.last_link = i;
      return "";
    }
    // OSPFv3 keeps a link's addresses in Link-LSAs, which BGP-LS lacks.
    if (far.number == asbr && shown.empty() &&
        (exit.get().pseudonode ||
         std::ranges::count(far.prefixes, subnet,
                            &decode::Advertisement::prefix) != 0)) {
      exit.last_link = i;
    }
  }
  return absl::StrCat(
      "BGP-LS shows no neighbor that has the forwarding address ",
      wire::AddressText(address),
      exit.last_link.has_value()
          ? "; it is taken to be the ASBR, which is on that subnet"
          : ", to which the traffic is sent");
}

// On the address's own subnet, the next hop is the address itself (RFC 2328
// section 16.4, step 3).
void GoOnToOwner(Bytes address, const wire::Prefix& subnet,
                 Candidate& candidate) {
  for (Exit& exit : candidate.way.exits) {
    exit.is_origin = false;
    if (!exit.get().pseudonode && exit.router != exit.tree->source) continue;
    candidate.note =
        FindOwner(address, subnet, candidate.offer.router->number, exit);
    if (exit.last_link.has_value() && exit.End() == exit.tree->source)
      candidate.why_no_route = "its forwarding address is the router's own";
  }
  if (!candidate.why_no_route.empty()) candidate.way = {};
}

// NOLINTBEGIN(misc-no-recursion): a forwarding address has no external route.

// The address needs an internal route in the same algorithm (RFC 9350 section
// 13.1): for an NSSA route inside that NSSA, and for any other outside one.
void FindWayToAddress(Instance& instance, RouteQuery query, Bytes address,
                      Candidate& candidate) {
  const Offer& offer = candidate.offer;
  query.question.algorithm = offer.calculation.algorithm;
  query.question.topology = offer.calculation.topology;
  query.question.data_plane = offer.calculation.data_plane;
  query.prefix = HostPrefix(address);
  query.match = RouteQuery::Match::kForwardingAddress;
  query.labelled = true;
  RouteEntry route = ChooseRoute(instance, offer.chooser.get().number, query);
  std::erase_if(route.exits, [&](const Exit& exit) {
    return IsNssa(offer)
               ? exit.is_border || exit.tree->area != offer.chooser.area
               : !instance.TakesExternals(*exit.tree->area);
  });
  if (!route.known) {
    candidate.way.doubt = route.reason;
  } else if (route.exits.empty()) {
    candidate.why_no_route =
        absl::StrCat("its forwarding address ", wire::AddressText(address),
                     " has no route that it may use");
  } else {
    candidate.way = {*route.metric, std::move(route.exits)};
    GoOnToOwner(address, *route.prefix, candidate);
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
      forwarded ? Calculation{.topology = offer.calculation.topology}
                : offer.calculation;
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
    if (!way.has_value() || !way->doubt.empty()) {
      candidate.note = absl::StrCat("BGP-LS does not show whether the ASBR ",
                                    name, " can be reached");
    }
  } else if (way.has_value()) {
    candidate.way = *way;
    for (Exit& exit : candidate.way.exits)
      exit.is_origin = !exit.is_border && !offer.IsDefault();
    if (way->exits.front().is_border) {
      candidate.note =
          absl::StrCat("BGP-LS has no ASBR metrics; that of ", name,
                       " is computed from the areas behind the border");
    }
  } else {
    candidate.way.doubt = absl::StrCat(
        "it depends on the distance to the ASBR ", name,
        "; BGP-LS has no ASBR metrics, and the input lacks an area on the way");
  }
}

}  // namespace

void WeighExternal(Instance& instance, const RouteQuery& query,
                   Candidate& candidate) {
  const Offer& offer = candidate.offer;
  const std::string& name = offer.chooser.get().label;
  candidate.preference = Preference::kExternal1;
  if (offer.IsOwn()) {
    candidate.way.doubt = offer.IsDefault()
                              ? DoubtOfOwnDefault(name)
                              : name + " redistributes it from outside OSPF";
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
              : instance.TreeOf(offer.chooser, offer.calculation);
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
    candidate.preference = Preference::kOwnFromOutside;
  } else if (metric.type_2) {
    candidate.preference = Preference::kExternal2;
    candidate.type_2_metric = metric.metric;
  } else {
    candidate.way.cost += metric.metric;
  }
}

// NOLINTEND(misc-no-recursion)

}  // namespace flexls::path
