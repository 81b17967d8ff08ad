#include <algorithm>
#include <array>
#include <map>
#include <string_view>

#include "src/analysis/report/report.h"

namespace flexls::report {
namespace {

// The worst first: what puts all else in doubt, what loses traffic, and what
// may come to. Other codes follow these.
constexpr auto kByGravity = std::to_array<std::string_view>(
    {"incomplete", "no-definition", "winner-changes", "cut-off", "partitioned",
     "sid-conflict", "no-prefix-metric", "unsupported-sub-tlvs", "areas-differ",
     "definitions-differ"});

}  // namespace

std::vector<Cause> CausesOf(const Report& report) {
  std::vector<Cause> causes;
  std::map<Remark::CauseKey, size_t> places;
  const auto add = [&](const Remarks& remarks, const network::Area& area,
                       std::optional<uint8_t> algorithm) {
    for (const auto* list : {&remarks.findings, &remarks.hints}) {
      for (const Remark& remark : *list) {
        const auto [place, is_new] =
            places.try_emplace(remark.Cause(), causes.size());
        if (is_new) causes.push_back({&remark, list == &remarks.findings});
        Cause& cause = causes[place->second];
        if (cause.areas.empty() || cause.areas.back() != &area)
          cause.areas.push_back(&area);
        if (algorithm.has_value()) cause.algorithms.insert(*algorithm);
      }
    }
  };
  for (const AreaReport& each : report) {
    add(each.remarks, each.area, std::nullopt);
    for (const Algorithm& algorithm : each.algorithms)
      add(algorithm.remarks, each.area, algorithm.model.number);
  }
  std::ranges::stable_sort(causes, {}, [](const Cause& cause) {
    const Remark& remark = *cause.remark;
    return std::tuple(!cause.is_finding, !remark.comes_first,
                      std::ranges::find(kByGravity, remark.code),
                      -std::ssize(remark.routers));
  });
  return causes;
}

}  // namespace flexls::report
