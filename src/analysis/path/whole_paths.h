// The paths of a trace from end to end, joined from its legs.

#ifndef FLEXLS_SRC_ANALYSIS_PATH_WHOLE_PATHS_H_
#define FLEXLS_SRC_ANALYSIS_PATH_WHOLE_PATHS_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "src/analysis/path/trace.h"
#include "src/analysis/path/tree.h"

namespace flexls::path {

struct Hop {
  const Tree* tree;
  size_t link;  // In its area.
};

struct WholePaths {
  std::optional<uint64_t> count = 0;  // Nothing if it is beyond counting.
  std::vector<std::vector<Hop>> paths;
};

// Lists up to `limit`. A path ends at a router that has no route.
WholePaths JoinPaths(const Trace& trace, size_t limit);

// Every link of any of the paths, once.
std::vector<Hop> HopsOf(const Trace& trace);

}  // namespace flexls::path

#endif  // FLEXLS_SRC_ANALYSIS_PATH_WHOLE_PATHS_H_
