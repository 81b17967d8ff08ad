// Whether an algorithm's traffic can cross from one level or area to another.

#include <algorithm>
#include <cstdint>
#include <map>
#include <set>
#include <span>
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

// The router's prefixes that have a SID for the algorithm and are unreachable
// for want of a prefix metric.
std::vector<wire::Prefix> PrefixesWithoutMetric(
    const network::Area& area, const network::Router& router,
    const routing::Algorithm& algorithm) {
  std::set<wire::Prefix>
      found;  // Two producers of one network give each twice.
  for (const decode::Advertisement& each : router.prefixes) {
    if (each.type != decode::RouteType::kIntraArea &&
        each.HasPrefixSid(algorithm.number) &&
        MetricOfPrefix(area.protocol, each, algorithm).lacks_flex_algo_metric)
      found.insert(each.prefix);
  }
  return {found.begin(), found.end()};
}

void CheckPrefixMetrics(const network::Area& area,
                        const network::Router& router,
                        const routing::Algorithm& algorithm,
                        std::vector<Remark>& findings) {
  const std::vector<wire::Prefix> found =
      PrefixesWithoutMetric(area, router, algorithm);
  if (found.empty()) return;
  findings.push_back(
      {"no-prefix-metric",
       absl::StrCat("under the M flag these prefixes of ",
                    router.label.empty() ? router.id : router.label,
                    " are no routes, having a SID but no prefix metric"),
       words::Folded(found, " ", wire::PrefixText, kExamples),
       {router.id}});
}

struct Elected {
  const network::Area* area;
  Algorithm* algorithm;

  const routing::Candidate& winner() const {
    return *algorithm->model.winner();
  }
  const decode::Definition& meaning() const {
    return algorithm->model.definition;
  }
};

// For the areas of one instance. The meaning that most of them have is taken to
// be right, and among equals that of the backbone, or else of the first.
void CompareElected(std::span<Elected> all) {
  std::map<decode::Definition, size_t> counts;
  for (const Elected& each : all) ++counts[each.meaning()];
  if (counts.size() == 1) return;
  const Elected& usual =
      *std::ranges::max_element(all, {}, [&](const Elected& each) {
        return std::pair(counts[each.meaning()], each.area->IsBackbone());
      });
  for (const Elected& each : all) {
    if (each.meaning() == usual.meaning()) continue;
    const network::Router& winner = each.area->routers[each.winner().router];
    each.algorithm->remarks.findings.push_back(
        {"areas-differ",
         absl::StrCat("as ", winner.label,
                      " defines it, it means something else than in ",
                      usual.area->Title()),
         absl::StrJoin(
             DifferencesInMeaning(each.area->protocol, each.winner().definition,
                                  usual.winner().definition),
             "; "),
         {winner.id}});
  }
}

}  // namespace

void PrefixMetricCheck::Run(const network::Area& area, Algorithm& algorithm) {
  const routing::Algorithm& model = algorithm.model;
  if (model.winner() == nullptr || !model.definition.has_m_flag()) return;
  std::vector<Remark>& findings = algorithm.remarks.findings;
  for (const network::Router& router : area.routers) {
    if (!area.IsStale(router))
      CheckPrefixMetrics(area, router, model, findings);
  }
  const auto [entry, is_new] =
      externals_.try_emplace({area.boundary_routers.get(), model.number});
  std::vector<Remark>& externals = entry->second;
  if (is_new) {
    for (const network::Router& router : *area.boundary_routers)
      CheckPrefixMetrics(area, router, model, externals);
  }
  findings.insert(findings.end(), externals.begin(), externals.end());
}

void CompareAreas(Report& report) {
  std::map<uint8_t, std::vector<Elected>> by_number;
  for (AreaReport& area : report) {
    for (Algorithm& algorithm : area.algorithms) {
      if (algorithm.model.winner() != nullptr)
        by_number[algorithm.model.number].push_back({&area.area, &algorithm});
    }
  }
  for (auto& [number, elected] : by_number) {
    for (std::span<Elected> rest = elected; !rest.empty();) {
      const network::Area& member = *rest.front().area;
      const auto others = std::ranges::stable_partition(
          rest,
          [&](const Elected& each) { return each.area->SameInstance(member); });
      CompareElected({rest.begin(), others.begin()});
      rest = others;
    }
  }
}

}  // namespace flexls::report
