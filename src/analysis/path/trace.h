// Which way traffic to a prefix goes: the route of one router, and then those
// of the border routers that it leads to.

#ifndef FLEXLS_SRC_ANALYSIS_PATH_TRACE_H_
#define FLEXLS_SRC_ANALYSIS_PATH_TRACE_H_

#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "src/analysis/network/network.h"
#include "src/analysis/path/lookup.h"
#include "src/analysis/path/route.h"

namespace flexls::path {

// In one IGP instance.
struct Trace {
  std::string to;  // The prefix or address that was asked for.
  // The first is that of the router asked. Exit::onward makes no cycle.
  std::vector<RouteEntry> routes;
};

// Whether the question's `to` is a prefix, or an address that names no router.
bool AsksForPrefix(std::span<const network::Area> areas,
                   const Question& question);

// One trace, unless the router has a route in several IGP instances. They point
// into `areas`. The errors are those of FindPaths.
absl::StatusOr<std::vector<Trace>> TracePrefix(
    std::span<const network::Area> areas, const Question& question);

std::string ToText(std::span<const Trace> traces);
// One line for each.
std::string ToJson(std::span<const Trace> traces);

}  // namespace flexls::path

#endif  // FLEXLS_SRC_ANALYSIS_PATH_TRACE_H_
