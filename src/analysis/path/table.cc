#include "src/analysis/path/table.h"

#include <algorithm>
#include <functional>
#include <map>
#include <utility>

#include "absl/strings/str_cat.h"
#include "src/analysis/routing/prefix_metric.h"

namespace flexls::path {
namespace {

using decode::Advertisement;
using network::Router;
using routing::DataPlane;
using Match = RouteQuery::Match;

bool Matches(const wire::Prefix& prefix, const RouteQuery& query) {
  const wire::Prefix& asked = query.prefix;
  if (query.match == Match::kExact) return prefix == asked;
  return prefix.family == asked.family && prefix.length <= asked.length &&
         prefix.Contains(asked.address);
}

// What a router with the attached bit is taken to advertise.
const Advertisement& DefaultRoute(wire::Family family) {
  const auto of = [](wire::Family each) {
    return Advertisement{
        .prefix = {each}, .type = decode::RouteType::kInterArea, .metric = 0};
  };
  static const Advertisement ipv4 = of(wire::Family::kIpv4);
  static const Advertisement ipv6 = of(wire::Family::kIpv6);
  return family == wire::Family::kIpv4 ? ipv4 : ipv6;
}

// A level 1 router that is not attached itself sends to the nearest that is
// (RFC 1142 section 7.2.9), in each topology (RFC 5120 section 4).
void AddAttached(const RouterInArea& chooser, const RouteQuery& query,
                 std::vector<Offer>& offers) {
  const Advertisement& route = DefaultRoute(query.prefix.family);
  const uint16_t topology = TopologyFor(chooser, query);
  if (chooser.area->protocol != ProtocolId::kIsisLevel1 ||
      chooser.get().attached.contains(topology) ||
      !Matches(route.prefix, query)) {
    return;
  }
  for (const Router& router : chooser.area->routers) {
    if (router.real() && router.attached.contains(topology) &&
        !router.Overloaded(topology))
      offers.push_back({&route, &router, chooser, /*by_attached_bit=*/true});
  }
}

// Whether the advertisement is meant for labelled traffic of the question's
// algorithm (RFC 9350 section 14.1).
bool IsForAlgorithm(const Offer& offer, const Question& question) {
  return question.algorithm != 0 && question.data_plane != DataPlane::kIp &&
         (offer.advertisement->HasPrefixSid(question.algorithm) ||
          offer.advertisement->MetricFor(question.algorithm).has_value());
}

// `labelled` tells whether the prefix, if plain, follows the question's
// algorithm.
void SetCalculation(const RouteQuery& query, bool labelled, Offer& offer) {
  const Question& question = query.question;
  const Advertisement& advertisement = *offer.advertisement;
  Calculation& calculation = offer.calculation;
  calculation.topology = TopologyFor(offer.chooser, query);
  offer.is_plain =
      routing::IsPlain(offer.chooser.area->protocol, advertisement);
  if (!offer.is_plain) {
    calculation.algorithm = advertisement.algorithm_prefix->algorithm;
    if (!advertisement.algorithm_prefix->is_locator)
      calculation.data_plane = DataPlane::kIp;
  } else if (!offer.by_attached_bit && labelled) {
    calculation.algorithm = question.algorithm;
  }

  const bool in_every_topology =
      offer.router->pseudonode || offer.by_attached_bit;
  if (!in_every_topology && advertisement.topology != calculation.topology) {
    offer.why_not_in_table =
        absl::StrCat("it is in topology ", advertisement.topology, ", and ",
                     offer.chooser.get().label, " computes in topology ",
                     calculation.topology);
  } else if (calculation.algorithm != 0 &&
             calculation.data_plane !=
                 question.data_plane.value_or(calculation.data_plane)) {
    offer.why_not_in_table = "it is for the other data plane";
  } else if (query.match == Match::kForwardingAddress &&
             calculation.algorithm != question.algorithm) {
    offer.why_not_in_table = "it is for another algorithm";
  }
}

// A router that brings a prefix into an area has it from outside that area, so
// it sends no packet to others that do the same.
void DropRivalsOfOwn(std::vector<Offer>& offers) {
  std::vector<Offer> own;
  std::ranges::copy_if(offers, std::back_inserter(own), [](const Offer& offer) {
    return offer.IsOwn() && offer.why_not_in_table.empty() &&
           routing::IsReachable(offer.chooser.area->protocol,
                                *offer.advertisement) &&
           (!offer.IsInterArea() || offer.IsDefault());
  });
  for (const Offer& each : own) {
    std::erase_if(offers, [&](const Offer& other) {
      return !other.IsOwn() && other.chooser.area == each.chooser.area &&
             other.IsOspfExternal() == each.IsOspfExternal() &&
             (other.IsInterArea() || !each.IsInterArea());
    });
  }
}

}  // namespace

// An IS-IS router that is in the IPv6 topology uses no other for IPv6, whatever
// its neighbors do.
uint16_t TopologyFor(const RouterInArea& chooser, const RouteQuery& query) {
  const bool ipv6_apart =
      query.prefix.family == wire::Family::kIpv6 &&
      bgpls::IsIsis(chooser.area->protocol) &&
      chooser.get().topologies.contains(network::kIpv6Topology);
  return query.question.topology.value_or(ipv6_apart ? network::kIpv6Topology
                                                     : 0);
}

std::vector<std::vector<Offer>> GatherOffers(
    std::span<const RouterInArea> places, const RouteQuery& query) {
  std::map<uint8_t, std::vector<Offer>, std::greater<>> by_length;
  const auto add = [&](const Router& router, const RouterInArea& chooser) {
    for (const Advertisement& each : router.prefixes) {
      if (!Matches(each.prefix, query)) continue;
      const Offer offer = {&each, &router, chooser};
      if (query.match != Match::kForwardingAddress || !offer.IsOspfExternal())
        by_length[each.prefix.length].push_back(offer);
    }
  };
  for (const RouterInArea& place : places) {
    for (const Router& router : place.area->routers) add(router, place);
    AddAttached(place, query, by_length[0]);
  }
  for (const Router& router : *places.front().area->boundary_routers)
    add(router, places.front());

  std::vector<std::vector<Offer>> prefixes;
  bool under_label = false;
  for (auto& [length, offers] : by_length) {
    const bool has_sid = std::ranges::any_of(offers, [&](const Offer& offer) {
      return IsForAlgorithm(offer, query.question);
    });
    if (has_sid) std::erase_if(offers, std::mem_fn(&Offer::by_attached_bit));
    // No label stands for all that a default route covers.
    const bool labelled =
        has_sid ||
        (query.labelled && (length != 0 || query.match != Match::kLongest));
    // Labelled traffic without a path is dropped. It never falls back on
    // algorithm 0 (RFC 9350 section 14.1).
    if (under_label && !labelled) continue;
    for (Offer& offer : offers) {
      SetCalculation(query, labelled, offer);
      under_label |= offer.is_plain && offer.calculation.algorithm != 0 &&
                     offer.why_not_in_table.empty();
    }
    if (query.match == Match::kLongest) DropRivalsOfOwn(offers);
    prefixes.push_back(std::move(offers));
  }
  return prefixes;
}

}  // namespace flexls::path
