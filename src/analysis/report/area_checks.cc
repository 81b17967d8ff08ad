// Whether an algorithm's traffic can cross from one level or area to another.

#include <algorithm>
#include <cstdint>
#include <functional>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "src/analysis/report/checks.h"
#include "src/analysis/routing/prefix_metric.h"
#include "src/analysis/words/words.h"
#include "src/core/wire/text.h"

namespace flexls::report {
namespace {

// Adds, in words, the router's prefixes that have a SID for the algorithm and
// are unreachable for want of a prefix metric.
void AddPrefixesWithoutMetric(const network::Area& area,
                              const network::Router& router,
                              const routing::Algorithm& algorithm,
                              std::vector<std::string>& found) {
  for (const decode::Advertisement& each : router.prefixes) {
    if (each.type == decode::RouteType::kIntraArea) continue;
    if (each.HasPrefixSid(algorithm.number) &&
        MetricOfPrefix(area.protocol, each, algorithm).lacks_flex_algo_metric) {
      found.push_back(
          absl::StrCat(wire::PrefixText(each.prefix), " at ",
                       router.label.empty() ? router.id : router.label));
    }
  }
}

struct Elected {
  const network::Area* area;
  Algorithm* algorithm;

  Bytes definition() const { return algorithm->model.winner()->definition; }
};

// Compares each area with the backbone of its instance, or else with the first.
void CompareElected(std::vector<Elected> all) {
  std::ranges::stable_partition(
      all, [](const Elected& each) { return each.area->IsBackbone(); });
  for (const Elected& each : all) {
    const Elected& reference =
        *std::ranges::find_if(all, [&](const Elected& other) {
          return other.area->SameInstance(*each.area);
        });
    if (each.algorithm->model.definition ==
        reference.algorithm->model.definition)
      continue;
    const std::vector<std::string> differences = DifferencesInMeaning(
        each.area->protocol, each.definition(), reference.definition());
    each.algorithm->remarks.findings.push_back(
        {"areas-differ", absl::StrCat("it means something else than in ",
                                      reference.area->Title(), ": ",
                                      absl::StrJoin(differences, "; "))});
  }
}

}  // namespace

void CheckPrefixMetrics(const network::Area& area, Algorithm& algorithm) {
  if (!algorithm.model.definition.has_m_flag()) return;
  std::vector<std::string> found;
  for (const auto* routers : {&area.routers, area.boundary_routers.get()}) {
    for (const network::Router& router : *routers) {
      if (routers == &area.routers && area.islands[router.island].stale)
        continue;
      AddPrefixesWithoutMetric(area, router, algorithm.model, found);
    }
  }
  if (found.empty()) return;
  // Two producers of one network give each twice.
  found.erase(std::unique(found.begin(), found.end()), found.end());
  algorithm.remarks.findings.push_back(
      {"no-prefix-metric",
       "the definition has the M flag, so these are no routes, having a SID "
       "but no prefix metric: " +
           words::Folded(found, ", ", std::identity())});
}

void CompareAreas(Report& report) {
  std::map<uint8_t, std::vector<Elected>> by_number;
  for (AreaReport& area : report) {
    for (Algorithm& algorithm : area.algorithms) {
      if (algorithm.model.winner() != nullptr)
        by_number[algorithm.model.number].push_back({&area.area, &algorithm});
    }
  }
  for (auto& [number, elected] : by_number) CompareElected(std::move(elected));
}

}  // namespace flexls::report
