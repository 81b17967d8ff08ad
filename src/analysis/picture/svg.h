// Draws one algorithm of a report, or paths on it, through Graphviz.

#ifndef FLEXLS_SRC_ANALYSIS_PICTURE_SVG_H_
#define FLEXLS_SRC_ANALYSIS_PICTURE_SVG_H_

#include <span>
#include <string>

#include "absl/status/statusor.h"
#include "src/analysis/path/path.h"
#include "src/analysis/path/trace.h"
#include "src/analysis/report/report.h"

namespace flexls::picture {

// `report` must have been made for one algorithm.
absl::StatusOr<std::string> ToSvg(const report::Report& report);

absl::StatusOr<std::string> ToSvg(std::span<const path::Answer> answers);

// Draws each area that the traces pass through.
absl::StatusOr<std::string> ToSvg(std::span<const path::Trace> traces);

}  // namespace flexls::picture

#endif  // FLEXLS_SRC_ANALYSIS_PICTURE_SVG_H_
