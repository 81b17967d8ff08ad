// The findings and hints of a report. docs/analysis.md lists them.

#ifndef FLEXLS_SRC_ANALYSIS_REPORT_CHECKS_H_
#define FLEXLS_SRC_ANALYSIS_REPORT_CHECKS_H_

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "src/analysis/report/report.h"

namespace flexls::report {

// Fills `variants` and `variant_of` from the model's candidates.
void CompareDefinitions(ProtocolId protocol, Algorithm& algorithm);

// In words, how a definition differs in meaning from the `reference`. Both are
// values of TLV 1039.
std::vector<std::string> DifferencesInMeaning(ProtocolId protocol,
                                              Bytes definition,
                                              Bytes reference);

// Adds the remarks about one area to its otherwise finished report.
void Check(AreaReport& report, std::optional<uint8_t> only_algorithm);

// By algorithm, in words: each index that has two meanings, and each prefix
// that has two indexes.
std::array<std::vector<std::string>, 256> SidConflicts(
    const network::Area& area);

// Hints at participants without a SID, at indexes beyond an SRGB, and at SIDs
// in a topology that does not reach their router.
void CheckSids(const network::Area& area, Algorithm& algorithm);

// Finds the prefixes from outside the area that the M flag makes unreachable.
void CheckPrefixMetrics(const network::Area& area, Algorithm& algorithm);

// Hints at locators whose traffic follows a plain prefix.
void CheckLocators(Report& report);

// Finds the algorithms that mean different things in the areas of one instance.
void CompareAreas(Report& report);

}  // namespace flexls::report

#endif  // FLEXLS_SRC_ANALYSIS_REPORT_CHECKS_H_
