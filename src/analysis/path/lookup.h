// Finds routers and areas by what people call them.

#ifndef FLEXLS_SRC_ANALYSIS_PATH_LOOKUP_H_
#define FLEXLS_SRC_ANALYSIS_PATH_LOOKUP_H_

#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "src/analysis/network/network.h"

namespace flexls::path {

struct RouterInArea {
  const network::Area* area;
  size_t router;
};

// The router in each of its areas; never empty. `text` is an ID, a whole NET or
// a host name. Case is ignored only if no host name matches exactly.
absl::StatusOr<std::vector<RouterInArea>> FindRouter(
    std::span<const network::Area> areas, const std::string& text);

// Whether `text` is the area's title, protocol, address or number.
bool IsCalled(const network::Area& area, const std::string& text);

}  // namespace flexls::path

#endif  // FLEXLS_SRC_ANALYSIS_PATH_LOOKUP_H_
