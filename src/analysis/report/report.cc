#include "src/analysis/report/report.h"

#include <bitset>
#include <map>
#include <set>
#include <utility>

#include "src/analysis/report/checks.h"

namespace flexls::report {
namespace {

using network::Area;
using network::Link;
using network::Router;
using routing::DataPlane;

// The algorithms that each island defines or takes part in.
std::vector<std::bitset<256>> AlgorithmsByIsland(const Area& area) {
  std::vector<std::bitset<256>> algorithms(area.islands.size());
  for (const Router& router : area.routers) {
    if (router.pseudonode) continue;
    std::bitset<256>& set = algorithms[router.island];
    set |= router.sr_algorithms | router.ip_algorithms;
    for (const auto& [number, value] : router.definitions) set[number] = true;
  }
  return algorithms;
}

// The island whose election is reported: the largest that knows the algorithm
// and is not stale, or else the largest of all. Nothing if none knows it.
std::optional<size_t> IslandFor(const Area& area, size_t number,
                                std::span<const std::bitset<256>> known) {
  std::optional<size_t> fallback;
  for (size_t i = 0; i < known.size(); ++i) {
    if (!known[i][number]) continue;
    if (!area.islands[i].stale && area.islands[i].routers != 0) return i;
    fallback = 0;
  }
  return fallback;
}

void AddConnectivity(const Area& area, DataPlane plane,
                     const std::vector<size_t>& participants,
                     Algorithm& algorithm) {
  std::map<uint16_t, std::vector<size_t>> overloaded;  // By topology.
  for (const size_t router : participants) {
    for (const auto& [topology, is_overloaded] :
         area.routers[router].topologies) {
      std::vector<size_t>& routers = overloaded[topology];
      if (is_overloaded) routers.push_back(router);
    }
  }
  const std::set<uint16_t> with_traffic =
      TopologiesWithTraffic(area, algorithm.model.number, plane);
  for (auto& [topology, routers] : overloaded) {
    if (!with_traffic.empty() && !with_traffic.contains(topology)) continue;
    algorithm.connectivity.push_back(
        {plane, topology,
         routing::Graph(area, algorithm.model, plane, topology).Parts(),
         std::move(routers)});
  }
}

Algorithm Analyze(const Area& area, uint8_t number,
                  const std::vector<routing::Reach>& reach) {
  Algorithm algorithm = {routing::Algorithm(area, number, reach)};
  CompareDefinitions(area.protocol, algorithm);
  for (size_t i = 0; i < area.routers.size(); ++i) {
    if (area.routers[i].pseudonode) continue;
    if (TakesPart(area.routers[i], number, DataPlane::kSr))
      algorithm.sr_participants.push_back(i);
    if (TakesPart(area.routers[i], number, DataPlane::kIp))
      algorithm.ip_participants.push_back(i);
  }
  if (!algorithm.model.defined()) return algorithm;
  AddConnectivity(area, DataPlane::kSr, algorithm.sr_participants, algorithm);
  AddConnectivity(area, DataPlane::kIp, algorithm.ip_participants, algorithm);
  for (size_t i = 0; i < area.links.size(); ++i) {
    const routing::Verdict& verdict = algorithm.model.verdicts[i];
    if (verdict.kept() || !algorithm.Concerns(area, area.links[i])) continue;
    (verdict.pruned_by == routing::Rule::kNone ? algorithm.unusable
                                               : algorithm.pruned)
        .push_back(i);
  }
  return algorithm;
}

void FindMissingAndCutOff(AreaReport& report) {
  const Area& area = report.area;
  std::set<size_t> missing;
  for (const Link& link : area.links) {
    // What a dead router lists may have aged out before it.
    const bool stale = area.IsStale(area.routers[link.from]);
    for (const size_t end : {link.from, link.to}) {
      if (!stale && !area.routers[end].described) missing.insert(end);
    }
  }
  report.missing.assign(missing.begin(), missing.end());
  for (size_t i = 0; i < area.routers.size(); ++i) {
    const Router& router = area.routers[i];
    if (router.real() && router.island != 0 && !router.IsListener() &&
        !missing.contains(i)) {
      report.cut_off.push_back(i);
    }
  }
}

size_t Count(const Report& report, std::vector<Remark> Remarks::* kind) {
  size_t count = 0;
  for (const AreaReport& area : report) {
    count += (area.remarks.*kind).size();
    for (const Algorithm& algorithm : area.algorithms)
      count += (algorithm.remarks.*kind).size();
  }
  return count;
}

}  // namespace

Report MakeReport(std::span<const Route> routes,
                  std::optional<uint8_t> only_algorithm,
                  const Options& options) {
  Report report;
  PrefixMetricCheck prefix_metrics;
  for (Area& built : network::BuildAreas(routes)) {
    AreaReport& added = report.emplace_back(AreaReport{std::move(built)});
    const Area& area = added.area;
    const std::vector<std::bitset<256>> known = AlgorithmsByIsland(area);
    std::map<size_t, std::vector<routing::Reach>> reaches;  // By island.
    for (size_t number = decode::kFirstFlexAlgorithm; number <= 0xff;
         ++number) {
      if (only_algorithm.has_value() && *only_algorithm != number) continue;
      const std::optional<size_t> island = IslandFor(area, number, known);
      if (!island.has_value()) continue;
      std::vector<routing::Reach>& reach = reaches[*island];
      if (reach.empty())
        reach = routing::ReachFrom(area, routing::TypicalRouter(area, *island));
      added.algorithms.push_back(
          Analyze(area, static_cast<uint8_t>(number), reach));
    }
    FindMissingAndCutOff(added);
    Check(added, options);
    for (Algorithm& algorithm : added.algorithms)
      prefix_metrics.Run(added.area, algorithm);
  }
  CheckLocators(report);
  CompareAreas(report);
  const auto is_unwanted = [&](const AreaReport& each) {
    return options.wants_area != nullptr && !options.wants_area(each.area);
  };
  CheckSidIndexes(report, is_unwanted, only_algorithm);
  std::erase_if(report, is_unwanted);
  return report;
}

size_t CountFindings(const Report& report) {
  return Count(report, &Remarks::findings);
}

size_t CountHints(const Report& report) {
  return Count(report, &Remarks::hints);
}

}  // namespace flexls::report
