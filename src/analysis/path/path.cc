#include "src/analysis/path/path.h"

#include <algorithm>
#include <set>
#include <tuple>

#include "absl/status/status.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "src/analysis/path/lookup.h"
#include "src/analysis/path/obstacles.h"
#include "src/core/wire/status.h"
#include "src/core/wire/text.h"

namespace flexls::path {
namespace {

using network::Area;
using network::Router;
using routing::DataPlane;

// For each destination, when all routers were asked for.
constexpr size_t kMaxObstacles = 5;

std::string Titles(const std::vector<RouterInArea>& places) {
  return absl::StrJoin(places, ", ",
                       [](std::string* out, const RouterInArea& place) {
                         *out += place.area->Title();
                       });
}

std::set<uint16_t> TopologiesWithLinks(const Area& area, const Router& router) {
  std::set<uint16_t> topologies;
  for (size_t i = router.first_link; i < router.end_link; ++i)
    topologies.insert(area.links[i].topology);
  return topologies;
}

// Why a router is not in the graph. Empty if it is.
std::string WhyAbsent(const Answer& answer, const Router& router) {
  if (!router.present()) return router.label + " is missing from the input";
  if (!TakesPart(router, answer.algorithm.number, answer.data_plane)) {
    return absl::StrCat(router.label, " takes no part in algorithm ",
                        answer.algorithm.number,
                        answer.data_plane == DataPlane::kIp ? " for IP" : "");
  }
  if (!router.topologies.contains(answer.topology))
    return absl::StrCat(router.label, " is not in topology ", answer.topology);
  return "";
}

std::string WhyNoPaths(const Answer& answer) {
  const Router& source = answer.area->routers[answer.source];
  std::string reason = WhyAbsent(answer, source);
  if (!reason.empty() || answer.algorithm.defined()) return reason;
  return absl::StrCat(answer.algorithm.candidates.empty()
                          ? "nobody"
                          : "no router that " + source.label + " can reach",
                      " defines algorithm ", answer.algorithm.number);
}

std::vector<std::string> Notes(const Answer& answer) {
  const Area& area = *answer.area;
  const routing::Algorithm& algorithm = answer.algorithm;
  std::vector<std::string> notes;
  std::set<size_t> missing;
  bool reverse_unknown = false;
  for (size_t i = 0; i < area.links.size(); ++i) {
    const network::Link& link = area.links[i];
    if (area.routers[link.from].island != area.routers[answer.source].island)
      continue;
    if (!area.routers[link.to].described && !area.HasMaxMetric(link))
      missing.insert(link.to);
    reverse_unknown |=
        algorithm.defined() && algorithm.verdicts[i].reverse_unknown;
  }
  if (!missing.empty()) {
    notes.push_back("the input is incomplete: it lacks " +
                    area.Labels(std::vector(missing.begin(), missing.end())));
  }
  if (reverse_unknown)
    notes.emplace_back("links whose reverse is unknown count as kept");
  if (!area.virtual_link_ends.empty())
    notes.emplace_back(
        "the backbone needs a virtual link, which BGP-LS does not show");
  if (algorithm.winner() == nullptr) return notes;
  if (algorithm.winner()->reach == routing::Reach::kBlocked) {
    notes.emplace_back(
        "the definition comes from behind an overloaded router or a link with "
        "the maximum metric, so the router may not use it");
  }
  if (!algorithm.definition.not_understood.empty() ||
      algorithm.definition.calculation_type > 1) {
    notes.emplace_back(
        "the definition has parts that are unknown here, so the routers may "
        "compute other paths");
  }
  return notes;
}

void AddDestinations(const std::vector<size_t>& routers, Answer& answer) {
  const Area& area = *answer.area;
  std::optional<routing::Graph> graph;
  std::optional<Obstacles> obstacles;
  if (answer.no_paths_reason.empty()) {
    graph.emplace(area, answer.algorithm, answer.data_plane, answer.topology);
    answer.paths.emplace(*graph, answer.source);
    obstacles.emplace(*graph, *answer.paths, answer.source);
  }
  for (const size_t index : routers) {
    Destination& added = answer.destinations.emplace_back(
        Destination{&area.routers[index], index});
    added.reason = answer.no_paths_reason.empty()
                       ? WhyAbsent(answer, *added.router)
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
    if (added.router->IsListener()) {
      added.reason = added.router->label + " only listens";
    } else {
      added.reason = added.obstacles.empty() ? "no link leads there"
                                             : "every way there is blocked";
    }
  }
}

Answer StartAnswer(const RouterInArea& source, const Question& question) {
  const Area& area = *source.area;
  const Router& router = area.routers[source.router];
  const uint8_t number = question.algorithm;
  const bool ip_alone =
      router.ip_algorithms[number] && !router.sr_algorithms[number];
  const std::set<uint16_t> topologies = TopologiesWithLinks(area, router);
  Answer answer = {
      .area = &area,
      .source = source.router,
      .algorithm = {area, number, routing::ReachFrom(area, source.router)},
      .data_plane = question.data_plane.value_or(ip_alone ? DataPlane::kIp
                                                          : DataPlane::kSr),
      .topology = question.topology.value_or(
          topologies.empty() ? router.topologies.begin()->first
                             : *topologies.begin()),
      .single = !question.to.empty()};
  answer.no_paths_reason = WhyNoPaths(answer);
  answer.notes = Notes(answer);
  if (topologies.size() > 1 && !question.topology.has_value()) {
    answer.notes.push_back(absl::StrCat(
        router.label, " has links in topologies ",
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

std::vector<network::Sid> Answer::SidsOf(const Destination& destination) const {
  std::vector<network::Sid> sids;
  for (const network::Sid& sid : destination.router->sids) {
    if (sid.own && sid.algorithm == algorithm.number &&
        sid.topology == topology &&
        (sid.kind == network::Sid::Kind::kIpPrefix) ==
            (data_plane == DataPlane::kIp)) {
      sids.push_back(sid);
    }
  }
  std::ranges::sort(sids, {}, [](const network::Sid& sid) {
    return std::tuple(sid.kind, sid.prefix, sid.value);
  });
  return sids;
}

// RFC 8667 section 3.1: an index counts through the ranges in their order.
std::optional<uint32_t> Answer::LabelOf(const Destination& destination,
                                        const network::Sid& sid) const {
  if (sid.kind == network::Sid::Kind::kLabel) return sid.value;
  if (sid.kind != network::Sid::Kind::kIndex || !destination.metric.has_value())
    return std::nullopt;
  std::set<std::optional<uint32_t>> labels;
  for (const size_t hop : paths->FirstHops(*destination.index)) {
    std::optional<uint32_t> label;
    uint32_t index = sid.value;
    for (const network::LabelRange& range : area->routers[hop].srgb) {
      if (index < range.size) {
        label = range.first + index;
        break;
      }
      index -= range.size;
    }
    labels.insert(label);
  }
  return labels.size() == 1 ? *labels.begin() : std::nullopt;
}

absl::StatusOr<std::vector<Answer>> FindPaths(std::span<const Area> areas,
                                              const Question& question) {
  const absl::StatusOr<std::vector<RouterInArea>> everywhere =
      FindRouter(areas, question.from);
  FLEXLS_RETURN_IF_ERROR(everywhere.status());
  std::vector<RouterInArea> sources = *everywhere;
  std::erase_if(sources, [&](const RouterInArea& place) {
    return !question.area.empty() && !IsCalled(*place.area, question.area);
  });
  if (sources.empty()) {
    return absl::NotFoundError(absl::StrCat(
        "'", wire::Printable(question.from), "' is not in '",
        wire::Printable(question.area), "', but in ", Titles(*everywhere)));
  }
  if (question.to.empty()) return ToAll(sources, question);
  const absl::StatusOr<std::vector<RouterInArea>> targets =
      FindRouter(areas, question.to);
  FLEXLS_RETURN_IF_ERROR(targets.status());
  return ToOne(sources, *targets, question);
}

}  // namespace flexls::path
