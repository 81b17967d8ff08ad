#include "src/analysis/path/route.h"

#include <algorithm>
#include <functional>
#include <map>
#include <span>
#include <utility>

#include "absl/strings/str_cat.h"
#include "src/analysis/path/candidate.h"
#include "src/analysis/path/obstacles.h"
#include "src/analysis/routing/prefix_metric.h"
#include "src/core/wire/text.h"

namespace flexls::path {
namespace {

using decode::RouteType;
using network::Router;

// By prefix length, the longest first.
using Offers = std::map<uint8_t, std::vector<Offer>, std::greater<>>;

bool Matches(const wire::Prefix& prefix, const RouteQuery& query) {
  const wire::Prefix& asked = query.prefix;
  if (!query.longest_match) return prefix == asked;
  return prefix.family == asked.family && prefix.length <= asked.length &&
         prefix.Contains(asked.address);
}

Offers GatherOffers(std::span<const RouterInArea> places,
                    const RouteQuery& query) {
  Offers offers;
  const auto add = [&](const Router& router, const RouterInArea& chooser) {
    for (const decode::Advertisement& each : router.prefixes) {
      const Offer offer = {&each, &router, chooser};
      if (Matches(each.prefix, query) &&
          (query.with_externals || !offer.IsOspfExternal())) {
        offers[each.prefix.length].push_back(offer);
      }
    }
  };
  for (const RouterInArea& place : places) {
    for (const Router& router : place.area->routers) add(router, place);
  }
  for (const Router& router : *places.front().area->boundary_routers)
    add(router, places.front());
  return offers;
}

// A prefix brings its own data plane and topology. That of a LAN is in all.
Candidate StartCandidate(const Offer& offer, const Question& question) {
  const routing::DataPlane plane = routing::DataPlaneOf(*offer.advertisement);
  const uint16_t topology = offer.router->pseudonode
                                ? question.topology.value_or(0)
                                : offer.advertisement->topology;
  Candidate candidate = {offer, {question.algorithm, plane, topology}};
  if (topology != question.topology.value_or(topology)) {
    candidate.why_no_route = absl::StrCat("it is in topology ", topology);
  } else if (question.algorithm != 0 &&
             plane != question.data_plane.value_or(plane)) {
    candidate.why_no_route = "it is for the other data plane";
  }
  return candidate;
}

// `offers` are of one prefix.
// NOLINTNEXTLINE(misc-no-recursion): once, for a forwarding address.
std::vector<Candidate> Weigh(Instance& instance, std::span<const Offer> offers,
                             const RouteQuery& query) {
  const uint64_t most =
      routing::MaxPathMetric(instance.protocol(), query.question.algorithm);
  std::vector<Candidate> candidates;
  for (const Offer& offer : offers) {
    Candidate candidate = StartCandidate(offer, query.question);
    if (candidate.why_no_route.empty()) {
      if (offer.IsOspfExternal()) {
        WeighExternal(instance, query, candidate);
      } else if (!WeighInternal(instance, offers, candidate)) {
        continue;
      }
    }
    candidate.way.cost = std::min(candidate.way.cost, most);
    candidates.push_back(std::move(candidate));
  }
  return candidates;
}

// Those that are routes and share the best rank.
std::vector<const Candidate*> Best(const std::vector<Candidate>& candidates) {
  std::vector<const Candidate*> best;
  for (const Candidate& each : candidates) {
    if (!each.why_no_route.empty()) continue;
    if (!best.empty() && each.Rank() < best.front()->Rank()) best.clear();
    if (best.empty() || each.Rank() == best.front()->Rank())
      best.push_back(&each);
  }
  return best;
}

template <typename T>
void AddOnce(std::vector<T>& items, const T& item) {
  if (std::ranges::find(items, item) == items.end()) items.push_back(item);
}

void AddToRoute(const Candidate& candidate, RouteEntry& route) {
  route.exits.insert(route.exits.end(), candidate.way.exits.begin(),
                     candidate.way.exits.end());
  if (!candidate.note.empty()) AddOnce(route.notes, candidate.note);
  std::vector<decode::Sid> sids;
  AppendSids(candidate.offer.chooser.area->protocol,
             *candidate.offer.advertisement, sids);
  for (decode::Sid& sid : sids) {
    sid.own = true;  // It is the same SID, whichever router passes it on.
    if (sid.algorithm == candidate.calculation.algorithm)
      AddOnce(route.sids, sid);
  }
}

RouteEntry RouteOfBest(Instance& instance,
                       std::span<const Candidate* const> best,
                       std::vector<std::string> notes) {
  const Candidate& first = *best.front();
  RouteEntry route = {.prefix = first.offer.advertisement->prefix,
                      .reason = first.doubt,
                      .notes = std::move(notes)};
  if (!first.doubt.empty()) {
    route.tree = instance.TreeOf(first.offer.chooser, first.calculation);
    return route;
  }
  route.metric = first.way.cost;
  route.type_2_metric = first.type_2_metric;
  route.type = first.offer.advertisement->type;
  for (const Candidate* candidate : best) AddToRoute(*candidate, route);
  const auto place = [](const Exit& exit) {
    return std::pair(exit.tree->area, exit.router);
  };
  std::ranges::stable_sort(route.exits, {}, place);
  route.exits.erase(std::ranges::unique(route.exits, {}, place).begin(),
                    route.exits.end());
  route.tree = route.exits.front().tree;
  return route;
}

// `unreached` is a router that has the prefix, and to which no path leads.
RouteEntry WithoutRoute(const std::shared_ptr<const Tree>& tree,
                        std::vector<std::string> passed_over,
                        const std::optional<Exit>& unreached) {
  RouteEntry route = {.tree = tree,
                      .reason = tree->no_paths_reason,
                      .obstacles = std::move(passed_over)};
  if (!tree->paths.has_value()) return route;
  route.reason =
      route.obstacles.empty()
          ? "nobody advertises it to " + tree->area->routers[tree->source].label
          : "no advertisement of it can be used";
  if (unreached.has_value()) {
    const routing::Graph graph = tree->MakeGraph();
    for (std::string& obstacle :
         Obstacles(graph, *tree->paths, tree->source).All(unreached->router))
      route.obstacles.push_back(std::move(obstacle));
  }
  return route;
}

}  // namespace

std::vector<const Router*> RouteEntry::FirstHops() const {
  std::vector<const Router*> hops;
  for (const Exit& exit : exits) {
    for (const Router* hop : exit.tree->FirstHops(exit.router))
      hops.push_back(hop);
  }
  std::ranges::stable_sort(hops, {}, &Router::id);
  hops.erase(std::ranges::unique(hops, {}, &Router::id).begin(), hops.end());
  return hops;
}

std::string RouteEntry::TypeName() const {
  if (type == RouteType::kIntraArea) return "intra-area";
  if (type == RouteType::kInterArea) return "inter-area";
  if (bgpls::IsIsis(tree->area->protocol)) return "external";
  return absl::StrCat(type == RouteType::kNssa ? "nssa-" : "external-",
                      type_2_metric.has_value() ? 2 : 1);
}

// NOLINTNEXTLINE(misc-no-recursion): once, for a forwarding address.
RouteEntry ChooseRoute(Instance& instance, uint64_t router,
                       const RouteQuery& query) {
  const std::span<const RouterInArea> places = instance.PlacesOf(router);
  std::vector<std::string> passed_over;
  std::optional<Exit> unreached;
  for (const auto& [length, offers] : GatherOffers(places, query)) {
    const std::vector<Candidate> candidates = Weigh(instance, offers, query);
    const std::vector<const Candidate*> best = Best(candidates);
    if (!best.empty())
      return RouteOfBest(instance, best, std::move(passed_over));
    for (const Candidate& each : candidates) {
      passed_over.push_back(
          absl::StrCat(wire::PrefixText(each.offer.advertisement->prefix),
                       " at ", instance.LabelOf(*each.offer.router),
                       " is no route: ", each.why_no_route));
      if (!unreached.has_value() && !each.way.exits.empty())
        unreached = each.way.exits.front();
    }
  }
  const RouterInArea& home = places.front();
  return WithoutRoute(
      unreached.has_value()
          ? unreached->tree
          : instance.TreeOf(home, CalculationFor(home, query.question)),
      std::move(passed_over), unreached);
}

}  // namespace flexls::path
