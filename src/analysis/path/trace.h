// Which way a packet goes: each router on the way takes the longest match in
// its own table.

#ifndef FLEXLS_SRC_ANALYSIS_PATH_TRACE_H_
#define FLEXLS_SRC_ANALYSIS_PATH_TRACE_H_

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "src/analysis/network/network.h"
#include "src/analysis/path/lookup.h"
#include "src/analysis/path/route.h"

namespace flexls::path {

// A stretch of a route, up to the next router whose own route is looked up.
struct Leg {
  Exit end;  // One of the route's exits, or a router on the way to one.
  std::shared_ptr<const routing::ShortestPaths> paths;  // Cut at every end.
  std::optional<size_t> onward;  // The index of that router's step.
};

struct Step {
  RouteEntry route;
  std::vector<Leg> legs;
  // It does more than carry on or end the route that led here.
  bool is_news = false;
};

// In one IGP instance.
struct Trace {
  std::string to;  // The prefix or address that was asked for, or a router ID.
  std::string name;       // The same, or that router's name.
  std::string label;      // The same, or that router's label.
  uint8_t algorithm = 0;  // As asked for; each route has its own.
  // The first is that of the router asked. Leg::onward makes no cycle.
  std::vector<Step> steps;

  // The routes of the steps that are news, which the first always is.
  std::vector<const RouteEntry*> Routes() const;
};

// Whether the question's `to` is a prefix, an address that names no router, or
// a router in another area.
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
