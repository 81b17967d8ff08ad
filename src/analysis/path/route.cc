#include "src/analysis/path/route.h"

#include <algorithm>
#include <span>
#include <tuple>
#include <utility>

#include "absl/strings/str_cat.h"
#include "src/analysis/path/candidate.h"
#include "src/analysis/path/obstacles.h"
#include "src/core/wire/text.h"

namespace flexls::path {
namespace {

using decode::RouteType;
using network::Router;

// `offers` are of one prefix.
// NOLINTNEXTLINE(misc-no-recursion): once, for a forwarding address.
std::vector<Candidate> Weigh(Instance& instance, std::span<const Offer> offers,
                             const RouteQuery& query) {
  std::vector<Candidate> candidates;
  for (const Offer& offer : offers) {
    Candidate candidate = {offer, offer.why_not_in_table};
    if (candidate.why_no_route.empty()) {
      if (offer.IsOspfExternal()) {
        WeighExternal(instance, query, candidate);
      } else if (!WeighInternal(instance, query, offers, candidate)) {
        continue;
      }
    }
    const uint64_t most = routing::MaxPathMetric(instance.protocol(),
                                                 offer.calculation.algorithm);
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

void AddToRoute(const Candidate& candidate, RouteEntry& route) {
  route.exits.insert(route.exits.end(), candidate.way.exits.begin(),
                     candidate.way.exits.end());
  if (!candidate.note.empty()) AddOnce(route.notes, candidate.note);
  std::vector<decode::Sid> sids;
  AppendSids(candidate.offer.chooser.area->protocol,
             *candidate.offer.advertisement, sids);
  for (decode::Sid& sid : sids) {
    sid.own = true;  // It is the same SID, whichever router passes it on.
    if (sid.algorithm == candidate.offer.calculation.algorithm)
      AddOnce(route.sids, sid);
  }
}

RouteEntry RouteOfBest(Instance& instance,
                       std::span<const Candidate* const> best,
                       std::vector<std::string> notes) {
  const Candidate& first = *best.front();
  RouteEntry route = {.known = first.way.doubt.empty(),
                      .prefix = first.offer.advertisement->prefix,
                      .ends_here = first.offer.IsOwn() &&
                                   !first.offer.IsInterArea() &&
                                   !first.offer.IsDefault(),
                      .reason = first.way.doubt,
                      .notes = std::move(notes)};
  if (!route.known) {
    route.tree = instance.TreeOf(first.offer.chooser, first.offer.calculation);
    return route;
  }
  route.metric = first.way.cost;
  route.type_2_metric = first.type_2_metric;
  route.type = first.offer.advertisement->type;
  for (const Candidate* candidate : best) AddToRoute(*candidate, route);
  const auto place = [](const Exit& exit) {
    return std::tuple(exit.tree->area, exit.router, exit.last_link);
  };
  std::ranges::stable_sort(route.exits, {}, place);
  route.exits.erase(std::ranges::unique(route.exits, {}, place).begin(),
                    route.exits.end());
  route.tree = route.exits.front().tree;
  route.ends_here |= std::ranges::all_of(route.exits, [](const Exit& exit) {
    return exit.End() == exit.tree->source;
  });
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

// Whether the exit is the choosing router, or a LAN that it sends straight to.
bool IsNextToSource(const Exit& exit) {
  const Tree& tree = *exit.tree;
  return exit.router == tree.source ||
         std::ranges::any_of(tree.paths->LinksTo(exit.router), [&](size_t i) {
           const network::Link& link = tree.area->links[i];
           return link.from == tree.source && link.to == exit.router;
         });
}

}  // namespace

std::vector<const Router*> RouteEntry::FirstHops() const {
  std::vector<const Router*> hops;
  for (const Exit& exit : exits) {
    for (const Router* hop : exit.tree->FirstHops(exit.router))
      hops.push_back(hop);
    if (exit.last_link.has_value() && IsNextToSource(exit))
      hops.push_back(&exit.tree->area->routers[exit.End()]);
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
  std::vector<Candidate> weighed;
  for (const std::vector<Offer>& offers : GatherOffers(places, query)) {
    const std::vector<Candidate> candidates = Weigh(instance, offers, query);
    weighed.insert(weighed.end(), candidates.begin(), candidates.end());
    const std::vector<const Candidate*> best = Best(candidates);
    if (!best.empty()) {
      RouteEntry route = RouteOfBest(instance, best, std::move(passed_over));
      ExplainChoice(*best.front(), candidates, query.question.algorithm, route);
      JudgeRivals(instance, *best.front(), weighed, route);
      return route;
    }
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
  Calculation asked = CalculationFor(home, query.question);
  asked.topology = TopologyFor(home, query);
  RouteEntry route = WithoutRoute(
      unreached.has_value() ? unreached->tree : instance.TreeOf(home, asked),
      std::move(passed_over), unreached);
  route.is_blocked = unreached.has_value();
  for (const Candidate& each : weighed) {
    if (each.lacks_flex_algo_metric && each.offer.router->real())
      route.borders_without_metric.insert(each.offer.router->number);
  }
  return route;
}

}  // namespace flexls::path
