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

// Adds all remarks to an otherwise finished report, with the two checks below.
void Check(AreaReport& report, std::optional<uint8_t> only_algorithm);

// By algorithm, in words: each index that has two meanings, and each prefix
// that has two indexes.
std::array<std::vector<std::string>, 256> SidConflicts(
    const network::Area& area);

// Hints at participants without a SID, and at indexes beyond an SRGB.
void CheckSids(const network::Area& area, Algorithm& algorithm);

}  // namespace flexls::report

#endif  // FLEXLS_SRC_ANALYSIS_REPORT_CHECKS_H_
