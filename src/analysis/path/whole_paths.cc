#include "src/analysis/path/whole_paths.h"

#include <set>
#include <utility>

namespace flexls::path {
namespace {

using PathCount = std::optional<uint64_t>;

// sum + a * b.
PathCount AddProduct(PathCount sum, PathCount a, PathCount b) {
  if (!sum.has_value() || !a.has_value() || !b.has_value() ||
      (*b != 0 && *a > (UINT64_MAX - *sum) / *b)) {
    return std::nullopt;
  }
  return *sum + (*a * *b);
}

// Adds the paths that go to `exit`, and from there along one of `rest`.
void AddPathsThrough(const Exit& exit, const WholePaths& rest, size_t limit,
                     WholePaths& whole) {
  const routing::ShortestPaths& paths = *exit.tree->paths;
  whole.count = AddProduct(whole.count, paths.Count(exit.router), rest.count);
  if (whole.paths.size() == limit) return;
  for (const std::vector<size_t>& start : paths.List(exit.router, limit)) {
    for (const std::vector<Hop>& end : rest.paths) {
      if (whole.paths.size() == limit) return;
      std::vector<Hop>& path = whole.paths.emplace_back();
      for (const size_t link : start) path.push_back({exit.tree.get(), link});
      path.insert(path.end(), end.begin(), end.end());
    }
  }
}

// Fills in `known[index]`, and that of each route behind it.
// NOLINTNEXTLINE(misc-no-recursion): a trace has few routes, and no cycle.
void JoinFrom(const Trace& trace, size_t index, size_t limit,
              std::vector<std::optional<WholePaths>>& known) {
  if (known[index].has_value()) return;
  const WholePaths ends_here = {1, {std::vector<Hop>()}};
  WholePaths whole;
  for (const Exit& exit : trace.routes[index].exits) {
    const bool goes_on =
        exit.onward.has_value() && !trace.routes[*exit.onward].exits.empty();
    if (goes_on) JoinFrom(trace, *exit.onward, limit, known);
    AddPathsThrough(exit, goes_on ? *known[*exit.onward] : ends_here, limit,
                    whole);
  }
  known[index] = std::move(whole);
}

}  // namespace

WholePaths JoinPaths(const Trace& trace, size_t limit) {
  std::vector<std::optional<WholePaths>> known(trace.routes.size());
  JoinFrom(trace, 0, limit, known);
  return *std::move(known.front());
}

std::vector<Hop> HopsOf(const Trace& trace) {
  std::vector<Hop> hops;
  std::set<std::pair<const network::Area*, size_t>> seen;
  for (const RouteEntry& route : trace.routes) {
    for (const Exit& exit : route.exits) {
      for (const size_t link : exit.tree->paths->LinksTo(exit.router)) {
        if (seen.emplace(exit.tree->area, link).second)
          hops.push_back({exit.tree.get(), link});
      }
    }
  }
  return hops;
}

}  // namespace flexls::path
