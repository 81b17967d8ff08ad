// The findings and hints of a report. docs/analysis.md lists them.

#ifndef FLEXLS_SRC_ANALYSIS_REPORT_CHECKS_H_
#define FLEXLS_SRC_ANALYSIS_REPORT_CHECKS_H_

#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "absl/functional/function_ref.h"
#include "src/analysis/report/report.h"
#include "src/analysis/words/words.h"

namespace flexls::report {

// A remark names so many routers, links or prefixes, and counts the others.
inline constexpr size_t kExamples = 3;

// "r1 r2 r3 and 4 more".
inline std::string SomeLabels(const network::Area& area,
                              std::span<const size_t> routers) {
  return words::Folded(
      routers, " ", [&](size_t i) { return area.routers[i].label; }, kExamples);
}

// For Remark::routers.
inline std::vector<std::string> IdsOf(const network::Area& area,
                                      std::span<const size_t> routers) {
  std::set<std::string> ids;
  for (const size_t router : routers) ids.insert(area.routers[router].id);
  return {ids.begin(), ids.end()};
}

// Fills `variants` and `variant_of` from the model's candidates.
void CompareDefinitions(ProtocolId protocol, Algorithm& algorithm);

// In words, how a definition differs in meaning from the `reference`. Both are
// values of TLV 1039.
std::vector<std::string> DifferencesInMeaning(ProtocolId protocol,
                                              Bytes definition,
                                              Bytes reference);

// Adds the same for their priorities, if those differ.
void AddPriority(Bytes definition, Bytes reference,
                 std::vector<std::string>& differences);

// Finds the prefixes from outside an area that the M flag makes unreachable.
class PrefixMetricCheck {
 public:
  void Run(const network::Area& area, Algorithm& algorithm);

 private:
  // What it has found among Area::boundary_routers for an algorithm, which is
  // the same in every area of their instance.
  std::map<std::pair<const std::vector<network::Router>*, uint8_t>,
           std::vector<Remark>>
      externals_;
};

// Adds the remarks about one area to its otherwise finished report.
void Check(AreaReport& report, const Options& options);

// Finds the definitions that differ from most, and those that carry 1046.
void CheckDefinitions(const network::Area& area, Algorithm& algorithm);

// Finds who is cut off from the largest part, in which direction, and by what.
void CheckParts(const network::Area& area, const Connectivity& connectivity,
                Algorithm& algorithm);

// Finds each index that has two meanings, and each prefix that has two indexes.
void CheckSidIndexes(Report& report,
                     absl::FunctionRef<bool(const AreaReport&)> is_unwanted,
                     std::optional<uint8_t> only_algorithm);

// Hints at participants without a SID, at indexes beyond an SRGB, and at SIDs
// in a topology that does not reach their router.
void CheckSids(const network::Area& area, Algorithm& algorithm);

// Hints at locators whose traffic follows a plain prefix.
void CheckLocators(Report& report);

// Finds the algorithms that mean different things in the areas of one instance.
void CompareAreas(Report& report);

}  // namespace flexls::report

#endif  // FLEXLS_SRC_ANALYSIS_REPORT_CHECKS_H_
