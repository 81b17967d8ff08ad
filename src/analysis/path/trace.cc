#include "src/analysis/path/trace.h"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <set>
#include <utility>

#include "absl/status/status.h"
#include "absl/strings/str_cat.h"
#include "src/analysis/path/instance.h"
#include "src/core/wire/status.h"
#include "src/core/wire/text.h"

namespace flexls::path {
namespace {

using network::Area;
using network::Router;

constexpr size_t kMaxTracedRoutes = 64;

// In words, the nearest routers with the attached bit. Empty if there are none,
// or if the tree's router has no use for them.
std::string NearestAttached(const Instance& instance, const Tree& tree) {
  const std::vector<Router>& routers = tree.area->routers;
  if (!instance.is_isis() || tree.area->IsBackbone() ||
      instance.IsBorder(routers[tree.source].number)) {
    return "";
  }
  std::map<uint64_t, std::vector<size_t>> by_metric;
  for (size_t i = 0; i < routers.size(); ++i) {
    if (routers[i].attached && !routers[i].Overloaded(tree.topology) &&
        tree.Metric(i).has_value()) {
      by_metric[*tree.Metric(i)].push_back(i);
    }
  }
  if (by_metric.empty()) return "";
  const auto& [metric, nearest] = *by_metric.begin();
  return absl::StrCat(tree.area->Labels(nearest), " at metric ", metric);
}

class Tracer {
 public:
  Tracer(std::span<const Area> areas, const Area& member,
         const Question& question, const AskedPrefix& asked)
      : instance_(areas, member),
        // OSPFv3 has no such setting (RFC 5340 section 4.8.5).
        query_{question, asked.prefix, asked.is_address,
               member.protocol != ProtocolId::kOspfv3} {}

  std::vector<RouteEntry> Run(uint64_t source) && {
    routes_.push_back(Choose(source));
    indexes_[source] = 0;
    // From the border on, it is the traffic that is followed.
    query_.longest_match = true;
    Follow(0);
    return std::move(routes_);
  }

 private:
  RouteEntry Choose(uint64_t router) {
    RouteEntry route = ChooseRoute(instance_, router, query_);
    const std::string& name =
        route.tree->area->routers[route.tree->source].label;
    if (!route.prefix.has_value() && route.tree->paths.has_value())
      route.reason += WhatTrafficFollows(router, name, *route.tree);
    if (DependsOnRfc1583(router, route)) {
      route.notes.push_back(absl::StrCat(
          name,
          " chooses otherwise if RFC1583Compatibility is disabled, which "
          "BGP-LS does not show"));
    }
    if (instance_.HasHiddenArea(router))
      route.notes.push_back(name + " is also in an area that the input lacks");
    std::set<std::string> tree_notes(route.tree->notes.begin(),
                                     route.tree->notes.end());
    for (const Exit& exit : route.exits)
      tree_notes.insert(exit.tree->notes.begin(), exit.tree->notes.end());
    route.notes.insert(route.notes.begin(), tree_notes.begin(),
                       tree_notes.end());
    return route;
  }

  // To end the reason why there is no route. May be empty.
  std::string WhatTrafficFollows(uint64_t router, const std::string& name,
                                 const Tree& tree) {
    if (!query_.longest_match) {
      RouteQuery covering = query_;
      covering.longest_match = true;
      const RouteEntry route = ChooseRoute(instance_, router, covering);
      if (route.prefix.has_value()) {
        return absl::StrCat("; ", wire::PrefixText(*route.prefix),
                            " covers it, so ask for that or for an address");
      }
    }
    const std::string attached = NearestAttached(instance_, tree);
    if (attached.empty()) return "";
    return absl::StrCat("; BGP-LS does not show whether ", name,
                        " follows the attached bit to ", attached);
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

  // NOLINTBEGIN(misc-no-recursion): kMaxTracedRoutes bounds it.
  void Follow(size_t index) {
    on_the_way_.insert(index);
    for (size_t i = 0; i < routes_[index].exits.size(); ++i) {
      const Exit exit = routes_[index].exits[i];  // Onward adds to `routes_`.
      if (!exit.is_border) continue;
      const std::optional<size_t> onward = Onward(index, exit.get());
      routes_[index].exits[i].onward = onward;
    }
    on_the_way_.erase(index);
  }

  // The index of the route by which `border` goes on, if it has to.
  std::optional<size_t> Onward(size_t from, const Router& border) {
    if (!border.real()) return std::nullopt;
    if (const auto known = indexes_.find(border.number);
        known != indexes_.end()) {
      if (!on_the_way_.contains(known->second)) return known->second;
      routes_[from].notes.push_back(
          absl::StrCat("traffic loops: it has come through ", border.label));
      return std::nullopt;
    }
    if (routes_.size() == kMaxTracedRoutes) {
      routes_[from].notes.push_back(absl::StrCat(
          "the path is not followed beyond ", border.label, "; ask it"));
      return std::nullopt;
    }
    RouteEntry route = Choose(border.number);
    const auto is_local = [](const Exit& exit) {
      return exit.router == exit.tree->source;
    };
    if (std::ranges::any_of(route.exits, is_local)) return std::nullopt;
    const size_t index = indexes_[border.number] = routes_.size();
    routes_.push_back(std::move(route));
    Follow(index);
    return index;
  }
  // NOLINTEND(misc-no-recursion)

  Instance instance_;
  RouteQuery query_;
  std::vector<RouteEntry> routes_;
  std::map<uint64_t, size_t> indexes_;  // Into `routes_`, by router.
  std::set<size_t> on_the_way_;         // From the source to the present route.
};

}  // namespace

bool AsksForPrefix(std::span<const Area> areas, const Question& question) {
  if (!ParsePrefix(question.to).has_value()) return false;
  const auto targets = FindRouter(areas, question.to);
  if (!targets.ok()) return absl::IsNotFound(targets.status());
  if (!IsTeRouterIdOnly(targets->front().get(), question.to)) return false;
  // The TE router ID of a router in another area is an address to route to.
  const auto sources = FindSource(areas, question);
  return sources.ok() &&
         std::ranges::find_first_of(*sources, *targets, {}, &RouterInArea::area,
                                    &RouterInArea::area) == sources->end();
}

absl::StatusOr<std::vector<Trace>> TracePrefix(std::span<const Area> areas,
                                               const Question& question) {
  const std::optional<AskedPrefix> asked = ParsePrefix(question.to);
  if (!asked.has_value()) return absl::InvalidArgumentError("it is no prefix");
  FLEXLS_ASSIGN_OR_RETURN(const auto sources, FindSource(areas, question));
  const wire::Prefix& prefix = asked->prefix;
  const std::string to = asked->is_address
                             ? wire::AddressText(prefix.significant())
                             : wire::PrefixText(prefix);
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
    traces.push_back({to, Tracer(areas, *source->area, question, *asked)
                              .Run(source->get().number)});
  }
  const auto has_none = [](const Trace& trace) {
    return !trace.routes.front().prefix.has_value();
  };
  if (!std::ranges::all_of(traces, has_none)) std::erase_if(traces, has_none);
  return traces;
}

}  // namespace flexls::path
