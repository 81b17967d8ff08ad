#include "src/analysis/path/trace.h"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <set>
#include <tuple>
#include <utility>

#include "absl/status/status.h"
#include "absl/strings/str_cat.h"
#include "src/analysis/path/instance.h"
#include "src/analysis/path/table.h"
#include "src/core/wire/status.h"
#include "src/core/wire/text.h"

namespace flexls::path {
namespace {

using network::Area;
using network::Router;

using Match = RouteQuery::Match;

// Each step takes an SPF, so a large network allows fewer.
constexpr size_t kMaxRoutersInAllSteps = 100'000;
constexpr size_t kMoreStepsForExits = 64;

// Whether the algorithm's traffic in the family is steered by its address
// alone.
bool IsUnlabelled(const RouterInArea& source, const RouteQuery& query) {
  const auto is_locator = [&](const decode::Sid& sid) {
    return sid.kind == decode::Sid::Kind::kLocator &&
           sid.algorithm == query.question.algorithm &&
           sid.prefix.family == query.prefix.family;
  };
  return CalculationFor(source, query.question).data_plane ==
             routing::DataPlane::kIp ||
         std::ranges::any_of(source.area->routers, [&](const Router& router) {
           return std::ranges::any_of(router.sids, is_locator);
         });
}

// Whether `next`, the route of a router on the way, is the rest of `route`.
bool CarriesOn(const RouteEntry& route, const RouteEntry& next) {
  const auto is_shared = [&](const Exit& exit) {
    return std::ranges::any_of(route.exits, [&](const Exit& other) {
      return other.tree->area == exit.tree->area && other.End() == exit.End() &&
             other.tree->topology == exit.tree->topology &&
             other.tree->algorithm.number == exit.tree->algorithm.number;
    });
  };
  return next.prefix == route.prefix && !next.exits.empty() &&
         std::ranges::all_of(next.exits, is_shared);
}

class Tracer {
 public:
  Tracer(std::span<const Area> areas, const RouterInArea& source,
         const Question& question, const AskedPrefix& asked)
      : instance_(areas, *source.area),
        source_(source),
        max_steps_(kMaxRoutersInAllSteps / instance_.router_count()),
        query_{question, asked.prefix,
               asked.is_address ? Match::kLongest : Match::kExact} {
    query_.labelled = !IsUnlabelled(source, query_);
    // OSPFv3 has no such setting (RFC 5340 section 4.8.5).
    query_.rfc1583_compatibility = source.area->protocol != ProtocolId::kOspfv3;
  }

  std::vector<Step> Run() && {
    steps_.push_back({.route = ChooseFirst(), .is_news = true});
    indexes_[source_.get().number] = 0;
    // From here on it is a packet that is followed, as the source has sent it.
    const RouteEntry& first = steps_.front().route;
    query_.match = Match::kLongest;
    query_.question.algorithm = first.tree->algorithm.number;
    query_.labelled = std::ranges::all_of(first.sids, &decode::Sid::is_mpls);
    Follow(0);
    return std::move(steps_);
  }

 private:
  // A prefix that is in neither unicast topology brings its own.
  RouteEntry ChooseFirst() {
    RouteEntry route = Choose(source_.get().number);
    if (route.prefix.has_value() || query_.question.topology.has_value())
      return route;
    for (const auto& [topology, overloaded] : source_.get().topologies) {
      if (topology == 0 ||
          (instance_.is_isis() && topology == network::kIpv6Topology))
        continue;
      query_.question.topology = topology;
      RouteEntry other = Choose(source_.get().number);
      if (other.prefix.has_value()) return other;
    }
    return route;
  }

  RouteEntry Choose(uint64_t router) {
    RouteEntry route = ChooseRoute(instance_, router, query_);
    const std::string& name =
        route.tree->area->routers[route.tree->source].label;
    if (DependsOnRfc1583(router, route)) {
      route.notes.push_back(name +
                            " chooses otherwise if RFC1583Compatibility is "
                            "disabled, which BGP-LS does not show");
    }
    if (instance_.HasHiddenArea(router)) AllowForHiddenArea(name, route);
    if (!route.prefix.has_value() && query_.match == Match::kExact)
      SuggestCoveringPrefix(router, route);
    LookBehindBorders(route);
    NoteSharedIndexes(*route.tree->area, route.sids, route.notes);
    std::set<std::string> tree_notes(route.tree->notes.begin(),
                                     route.tree->notes.end());
    for (const Exit& exit : route.exits)
      tree_notes.insert(exit.tree->notes.begin(), exit.tree->notes.end());
    route.notes.insert(route.notes.begin(), tree_notes.begin(),
                       tree_notes.end());
    return route;
  }

  // That area may have a route where the others have at most a default route.
  void AllowForHiddenArea(const std::string& name, RouteEntry& route) const {
    const std::string why = name + " is also in an area that the input lacks";
    const bool has_match =
        route.prefix.has_value() &&
        (route.prefix->length != 0 || query_.match == Match::kExact);
    if (has_match) {
      route.notes.push_back(why);
    } else {
      route = {.tree = route.tree,
               .known = false,
               .reason = why,
               .obstacles = route.obstacles};
    }
  }

  // A border router gives a prefix no Flex-Algo metric if it has no route to it
  // itself (RFC 9350 section 13.1). The cause then lies behind that router.
  void LookBehindBorders(RouteEntry& route) {
    if (route.borders_without_metric.empty() ||
        route.borders_without_metric.size() > kMoreStepsForExits)
      return;
    std::vector<std::string> causes;
    for (const uint64_t border : route.borders_without_metric) {
      const RouteEntry own = ChooseRoute(instance_, border, query_);
      if (!own.is_blocked) return;
      const std::string& name = own.tree->area->routers[own.tree->source].label;
      for (const std::string& cause :
           own.obstacles.empty() ? std::vector{own.reason} : own.obstacles)
        causes.push_back(absl::StrCat("for ", name, ": ", cause));
    }
    route.reason = "the border routers have no route to it themselves";
    route.obstacles = std::move(causes);
  }

  void SuggestCoveringPrefix(uint64_t router, RouteEntry& route) {
    RouteQuery longest = query_;
    longest.match = Match::kLongest;
    const RouteEntry covering = ChooseRoute(instance_, router, longest);
    if (!covering.prefix.has_value()) return;
    absl::StrAppend(&route.reason, "; ", wire::PrefixText(*covering.prefix),
                    " covers it, so ask for that or for an address");
  }

  bool DependsOnRfc1583(uint64_t router, const RouteEntry& route) {
    if (instance_.protocol() != ProtocolId::kOspfv2 ||
        route.type < decode::RouteType::kExternal) {
      return false;
    }
    RouteQuery disabled = query_;
    disabled.rfc1583_compatibility = false;
    const RouteEntry other = ChooseRoute(instance_, router, disabled);
    return other.metric != route.metric ||
           !std::ranges::equal(other.FirstHops(), route.FirstHops(), {},
                               &Router::id, &Router::id);
  }

  void Note(const std::string& note) {
    AddOnce(steps_.front().route.notes, note);
  }

  // Whether `router` has the same rivals for `route` as its chooser, which
  // spares an SPF for nearly every router.
  bool SeesTheSame(const RouteEntry& route, uint64_t router) const {
    const uint64_t chooser =
        route.tree->area->routers[route.tree->source].number;
    const auto view = [&](const RouterInArea& place) {
      return std::pair(place.area, TopologyFor(place, query_));
    };
    return route.holds_on_the_way &&
           instance_.IsBorder(router) == instance_.IsBorder(chooser) &&
           std::ranges::equal(instance_.PlacesOf(router),
                              instance_.PlacesOf(chooser), {}, view, view);
  }

  // The legs of the route that lie in `tree`.
  void AddLegs(const RouteEntry& route, const std::shared_ptr<const Tree>& tree,
               std::vector<Leg>& legs) {
    std::multimap<size_t, Exit> exits;
    std::vector<size_t> targets;
    for (const Exit& exit : route.exits) {
      if (exit.tree != tree) continue;
      exits.emplace(exit.router, exit);
      targets.push_back(exit.router);
    }
    std::set<size_t> stops;  // On the way.
    const auto passes = [&](size_t index) {
      const Router& router = tree->area->routers[index];
      if (exits.contains(index)) return false;
      if (router.pseudonode) return true;
      if (!indexes_.contains(router.number)) {
        if (SeesTheSame(route, router.number) &&
            !route.advertisers.contains(router.number))
          return true;
        if (steps_.size() + stops.size() >= max_steps_) {
          Note(
              "too many routers are on the way to look into the table of each");
          return true;
        }
      }
      stops.insert(index);
      return false;
    };
    const auto paths = std::make_shared<routing::ShortestPaths>(
        tree->paths->Along(targets, passes));
    for (const size_t stop : stops) exits.emplace(stop, Exit{tree, stop});
    for (const auto& [router, end] : exits) {
      if (paths->Metric(router).has_value()) legs.push_back({end, paths});
    }
  }

  // NOLINTBEGIN(misc-no-recursion): `max_steps_` bounds it.
  void Follow(size_t index) {
    std::vector<Leg> legs;
    std::set<const Tree*> trees;
    for (const Exit& exit : steps_[index].route.exits) {
      if (trees.insert(exit.tree.get()).second)
        AddLegs(steps_[index].route, exit.tree, legs);
    }
    on_the_way_.insert(index);
    for (Leg& leg : legs) {
      const Tree& tree = *leg.end.tree;
      const Router& next = tree.area->routers[leg.end.End()];
      if (!next.real() || leg.end.End() == tree.source) continue;
      if (leg.end.is_origin && SeesTheSame(steps_[index].route, next.number))
        continue;
      leg.onward = StepOf(next);
      if (leg.onward.has_value()) MarkIfNews(steps_[index].route, leg, next);
    }
    on_the_way_.erase(index);
    steps_[index].legs = std::move(legs);
  }

  // Nothing if the packet is not followed through `router`.
  std::optional<size_t> StepOf(const Router& router) {
    if (const auto known = indexes_.find(router.number);
        known != indexes_.end()) {
      if (!on_the_way_.contains(known->second)) return known->second;
      Note("traffic loops: it has come through " + router.label);
      return std::nullopt;
    }
    if (steps_.size() == max_steps_ + kMoreStepsForExits) {
      Note("the path is not followed beyond " + router.label + "; ask it");
      return std::nullopt;
    }
    const size_t index = steps_.size();
    indexes_[router.number] = index;
    steps_.push_back({Choose(router.number)});
    Follow(index);
    return index;
  }
  // NOLINTEND(misc-no-recursion)

  // For the step of `next`, to which a leg of `route` leads.
  void MarkIfNews(const RouteEntry& route, const Leg& leg, const Router& next) {
    Step& step = steps_[*leg.onward];
    const bool is_exit =
        std::ranges::any_of(route.exits, [&](const Exit& exit) {
          return exit.tree == leg.end.tree && exit.End() == leg.end.End();
        });
    if (is_exit) {
      step.is_news |=
          !step.route.ends_here || step.route.prefix != route.prefix;
    } else if (!CarriesOn(route, step.route)) {
      step.is_news = true;
      Note(next.label + " is on the way, and has another route");
    } else if (instance_.HasHiddenArea(next.number)) {
      Note(next.label + " is also in an area that the input lacks");
    }
  }

  Instance instance_;
  RouterInArea source_;
  size_t max_steps_;
  RouteQuery query_;
  std::vector<Step> steps_;
  std::map<uint64_t, size_t> indexes_;  // Into `steps_`, by router.
  std::set<size_t> on_the_way_;         // From the source to the present step.
};

// The prefix by which the algorithm's traffic gets to a router: one with a SID
// or locator if there is one, and then the longest.
std::optional<wire::Prefix> PrefixOf(std::span<const RouterInArea> places,
                                     uint8_t algorithm) {
  std::optional<std::tuple<bool, bool, int, wire::Prefix>> best;
  for (const RouterInArea& place : places) {
    for (const decode::Advertisement& each : place.get().prefixes) {
      if (each.type != decode::RouteType::kIntraArea || each.prefix.length == 0)
        continue;
      const bool in_algorithm =
          each.algorithm_prefix.has_value()
              ? each.algorithm_prefix->algorithm == algorithm
              : each.HasPrefixSid(algorithm);
      const int host_bits =
          static_cast<int>(8 * wire::AddressSize(each.prefix.family)) -
          each.prefix.length;
      const std::tuple rank(!in_algorithm, each.anycast, host_bits,
                            each.prefix);
      if (!best.has_value() || rank < *best) best = rank;
    }
  }
  if (!best.has_value()) return std::nullopt;
  return std::get<wire::Prefix>(*best);
}

struct Target {
  AskedPrefix asked;
  std::string to;
  std::string name;
  std::string label;
};

// Nothing if the question's `to` is a router to find the paths to.
std::optional<Target> TargetOf(std::span<const Area> areas,
                               const Question& question) {
  const auto targets = FindRouter(areas, question.to);
  const std::optional<AskedPrefix> asked = ParsePrefix(question.to);
  if (targets.ok()) {
    const auto sources = FindSource(areas, question);
    if (!sources.ok() ||
        std::ranges::find_first_of(*sources, *targets, {}, &RouterInArea::area,
                                   &RouterInArea::area) != sources->end())
      return std::nullopt;
    // A router in another area is reached by a route to one of its addresses.
    const Router& router = targets->front().get();
    if (!asked.has_value() || !IsTeRouterIdOnly(router, question.to)) {
      const std::optional<wire::Prefix> prefix =
          PrefixOf(*targets, question.algorithm);
      if (!prefix.has_value()) return std::nullopt;
      return Target{
          {*prefix, /*is_address=*/true}, router.id, router.name, router.label};
    }
  } else if (!asked.has_value() || !absl::IsNotFound(targets.status())) {
    return std::nullopt;
  }
  const std::string text = asked->is_address
                               ? wire::AddressText(asked->prefix.significant())
                               : wire::PrefixText(asked->prefix);
  return Target{*asked, text, text, text};
}

}  // namespace

std::vector<const RouteEntry*> Trace::Routes() const {
  std::vector<const RouteEntry*> routes;
  for (const Step& step : steps) {
    if (step.is_news) routes.push_back(&step.route);
  }
  return routes;
}

bool AsksForPrefix(std::span<const Area> areas, const Question& question) {
  return !question.to.empty() && TargetOf(areas, question).has_value();
}

absl::StatusOr<std::vector<Trace>> TracePrefix(std::span<const Area> areas,
                                               const Question& question) {
  FLEXLS_ASSIGN_OR_RETURN(const auto sources, FindSource(areas, question));
  const std::optional<Target> target = TargetOf(areas, question);
  if (!target.has_value()) return absl::InvalidArgumentError("it is no prefix");
  std::vector<Trace> traces;
  for (auto source = sources.begin(); source != sources.end(); ++source) {
    const auto same_instance = [&](const RouterInArea& other) {
      return other.area->SameInstance(*source->area);
    };
    if (!source->get().real()) {
      return absl::NotFoundError(source->get().label +
                                 " is missing from the input");
    }
    if (std::any_of(sources.begin(), source, same_instance)) continue;
    traces.push_back({target->to, target->name, target->label,
                      question.algorithm,
                      Tracer(areas, *source, question, target->asked).Run()});
  }
  const auto has_none = [](const Trace& trace) {
    return !trace.steps.front().route.prefix.has_value();
  };
  if (!std::ranges::all_of(traces, has_none)) std::erase_if(traces, has_none);
  return traces;
}

}  // namespace flexls::path
