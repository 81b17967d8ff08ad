// What it does to take routers or links out.

#include <algorithm>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "src/analysis/report/checks.h"

namespace flexls::report {
namespace {

const Algorithm* FindAlgorithm(const AreaReport& report, uint8_t number) {
  for (const Algorithm& algorithm : report.algorithms) {
    if (algorithm.model.number == number) return &algorithm;
  }
  return nullptr;
}

void CompareWinners(const AreaReport& whole, AreaReport& report) {
  for (Algorithm& algorithm : report.algorithms) {
    const Algorithm* before = FindAlgorithm(whole, algorithm.model.number);
    const routing::Candidate* old =
        before == nullptr ? nullptr : before->model.winner();
    const routing::Candidate* winner = algorithm.model.winner();
    if (old == nullptr || winner == nullptr ||
        before->model.definition == algorithm.model.definition)
      continue;
    const network::Router& router = report.area.routers[winner->router];
    algorithm.remarks.findings.push_back(
        {"winner-changes",
         absl::StrCat(router.label, " wins in place of ",
                      whole.area.routers[old->router].label,
                      ", and changes the algorithm"),
         absl::StrJoin(
             DifferencesInMeaning(report.area.protocol, winner->definition,
                                  old->definition),
             "; "),
         {router.id}});
  }
}

// Those that an algorithm's partition names already are left to that.
void FindNewlyCutOff(const AreaReport& whole, AreaReport& report) {
  std::set<std::string> known;
  for (const size_t router : whole.cut_off)
    known.insert(whole.area.routers[router].id);
  if (known.empty()) {
    std::erase_if(report.remarks.hints, [](const Remark& hint) {
      return std::string_view(hint.code) == "cut-off";
    });
  }
  for (const Algorithm& algorithm : report.algorithms) {
    for (const Remark& finding : algorithm.remarks.findings) {
      if (std::string_view(finding.code) == "partitioned")
        known.insert(finding.routers.begin(), finding.routers.end());
    }
  }
  std::vector<size_t> routers = report.cut_off;
  std::erase_if(routers, [&](size_t i) {
    return known.contains(report.area.routers[i].id);
  });
  if (routers.empty()) return;
  report.remarks.findings.push_back({"cut-off",
                                     "no link is left between the rest and " +
                                         SomeLabels(report.area, routers),
                                     "", IdsOf(report.area, routers)});
}

// Whether a router that takes part is in the backbone too.
bool HasBorder(const network::Area& area, uint8_t algorithm) {
  return std::ranges::any_of(area.routers, [&](const network::Router& router) {
    return router.also_in_backbone &&
           (TakesPart(router, algorithm, routing::DataPlane::kSr) ||
            TakesPart(router, algorithm, routing::DataPlane::kIp));
  });
}

void FindLostBorders(const AreaReport& whole, AreaReport& report) {
  const auto check = [&](uint8_t algorithm, Remarks& remarks) {
    const bool lost =
        HasBorder(whole.area, algorithm) && !HasBorder(report.area, algorithm);
    if (lost)
      remarks.findings.push_back(
          {"cut-off", "no border router is left to join it to the backbone"});
    return lost;
  };
  if (check(0, report.remarks)) return;
  for (Algorithm& algorithm : report.algorithms)
    check(algorithm.model.number, algorithm.remarks);
}

}  // namespace

void CompareWithWhole(const Report& whole, Report& report) {
  std::map<std::string, const AreaReport*> by_title;
  for (const AreaReport& each : whole) by_title[each.area.Title()] = &each;
  std::set<Remark::CauseKey> old;
  for (const Cause& cause : CausesOf(whole)) old.insert(cause.remark->Cause());
  const auto put_new_first = [&](Remarks& remarks) {
    for (Remark& finding : remarks.findings)
      finding.comes_first = !old.contains(finding.Cause());
  };
  for (AreaReport& each : report) {
    const auto before = by_title.find(each.area.Title());
    if (before != by_title.end()) {
      CompareWinners(*before->second, each);
      FindNewlyCutOff(*before->second, each);
      FindLostBorders(*before->second, each);
    }
    put_new_first(each.remarks);
    for (Algorithm& algorithm : each.algorithms)
      put_new_first(algorithm.remarks);
  }
}

}  // namespace flexls::report
