#include "src/analysis/path/path.h"

#include <algorithm>
#include <set>
#include <tuple>

#include "absl/container/flat_hash_map.h"
#include "absl/status/status.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "src/analysis/path/obstacles.h"
#include "src/core/wire/status.h"

namespace flexls::path {
namespace {

using network::Area;
using network::Router;
using routing::DataPlane;

// For each destination, when all routers were asked for.
constexpr size_t kMaxObstacles = 5;

void AddDestinations(const std::vector<size_t>& routers, Answer& answer) {
  const Area& area = *answer.area;
  std::optional<routing::Graph> graph;
  std::optional<Obstacles> obstacles;
  if (answer.paths.has_value()) {
    graph.emplace(answer.MakeGraph());
    obstacles.emplace(*graph, *answer.paths, answer.source);
  }
  for (const size_t index : routers) {
    Destination& added = answer.destinations.emplace_back(
        Destination{&area.routers[index], index});
    added.reason = answer.no_paths_reason.empty()
                       ? answer.WhyAbsent(*added.router)
                       : answer.no_paths_reason;
    if (!added.reason.empty()) continue;
    added.metric = answer.paths->Metric(index);
    if (added.metric.has_value()) continue;
    if (answer.single) {
      added.obstacles = obstacles->All(index);
      added.obstacle_count = added.obstacles.size();
    } else {
      const std::span<const std::string> all = obstacles->AtBorder(index);
      const auto first = all.first(std::min(all.size(), kMaxObstacles));
      added.obstacles.assign(first.begin(), first.end());
      added.obstacle_count = all.size();
    }
    if (const std::optional<Doubt> doubt = answer.DoubtAbout(index)) {
      added.known = false;
      added.reason = doubt->why;
    } else if (added.router->IsListener()) {
      added.reason = added.router->label + " only listens";
    } else {
      added.reason = added.obstacles.empty() ? "no link leads there"
                                             : "every way there is blocked";
    }
  }
  std::vector<decode::Sid> sids;
  for (const Destination& destination : answer.destinations)
    std::ranges::copy(answer.SidsOf(destination), std::back_inserter(sids));
  NoteSharedIndexes(area, sids, answer.notes);
}

std::set<wire::Prefix> AnycastPrefixes(const Area& area, uint16_t topology) {
  std::set<wire::Prefix> anycast;
  absl::flat_hash_map<wire::Prefix, const Router*> owners;
  for (const Router& router : area.routers) {
    if (area.IsStale(router)) continue;
    for (const decode::Sid& sid : router.sids) {
      if (sid.own && sid.topology == topology &&
          owners.try_emplace(sid.prefix, &router).first->second != &router) {
        anycast.insert(sid.prefix);
      }
    }
    for (const decode::Advertisement& each : router.prefixes) {
      if (each.anycast) anycast.insert(each.prefix);
    }
  }
  return anycast;
}

Answer StartAnswer(const RouterInArea& source, const Question& question) {
  Answer answer = {Tree(source, CalculationFor(source, question))};
  answer.single = !question.to.empty();
  answer.anycast = AnycastPrefixes(*source.area, answer.topology);
  const std::set<uint16_t> topologies =
      TopologiesOf(source, question.algorithm, answer.data_plane);
  if (topologies.size() > 1 && !question.topology.has_value()) {
    answer.notes.push_back(absl::StrCat(
        source.get().label, " has links in topologies ",
        absl::StrJoin(topologies, " "), "; choose with --topology"));
  }
  return answer;
}

std::vector<Answer> ToAll(const std::vector<RouterInArea>& sources,
                          const Question& question) {
  std::vector<Answer> answers;
  for (const RouterInArea& source : sources) {
    std::vector<size_t> routers;
    for (size_t i = 0; i < source.area->routers.size(); ++i) {
      if (source.area->routers[i].real() && i != source.router)
        routers.push_back(i);
    }
    AddDestinations(routers,
                    answers.emplace_back(StartAnswer(source, question)));
  }
  return answers;
}

std::vector<Answer> ToOne(const std::vector<RouterInArea>& sources,
                          const std::vector<RouterInArea>& targets,
                          const Question& question) {
  std::vector<Answer> answers;
  for (const RouterInArea& source : sources) {
    const auto target =
        std::ranges::find(targets, source.area, &RouterInArea::area);
    if (target == targets.end()) continue;
    AddDestinations({target->router},
                    answers.emplace_back(StartAnswer(source, question)));
  }
  if (!answers.empty()) return answers;
  const Router& target = targets[0].area->routers[targets[0].router];
  answers.push_back(StartAnswer(sources[0], question));
  answers[0].destinations.push_back(
      {.router = &target,
       .reason = absl::StrCat(target.label, " is in ", Titles(targets),
                              ", and paths stay within one area or level")});
  return answers;
}

}  // namespace

std::vector<decode::Sid> Answer::SidsOf(const Destination& destination) const {
  std::vector<decode::Sid> sids;
  for (const decode::Sid& sid : destination.router->sids) {
    if (sid.own && sid.algorithm == algorithm.number &&
        sid.topology == topology &&
        (sid.kind == decode::Sid::Kind::kIpPrefix) ==
            (data_plane == DataPlane::kIp)) {
      sids.push_back(sid);
    }
  }
  std::ranges::sort(sids, {}, [](const decode::Sid& sid) {
    return std::tuple(sid.kind, sid.prefix, sid.value);
  });
  return sids;
}

std::vector<const Router*> Answer::FirstHopsTo(
    const Destination& destination) const {
  if (!destination.metric.has_value()) return {};
  return FirstHops(*destination.index);
}

absl::StatusOr<std::vector<Answer>> FindPaths(std::span<const Area> areas,
                                              const Question& question) {
  FLEXLS_ASSIGN_OR_RETURN(const std::vector<RouterInArea> sources,
                          FindSource(areas, question));
  if (question.to.empty()) return ToAll(sources, question);
  const absl::StatusOr<std::vector<RouterInArea>> targets =
      FindRouter(areas, question.to);
  if (absl::IsNotFound(targets.status())) {
    return absl::NotFoundError(absl::StrCat(
        targets.status().message(), ", and it is no prefix or address"));
  }
  FLEXLS_RETURN_IF_ERROR(targets.status());
  return ToOne(sources, *targets, question);
}

}  // namespace flexls::path
