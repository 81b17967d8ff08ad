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

// Adds the paths that go along `leg`, and from there along one of `rest`.
void AddPathsThrough(const Leg& leg, const WholePaths& rest, size_t limit,
                     WholePaths& whole) {
  const Exit& exit = leg.end;
  const routing::ShortestPaths& paths = *leg.paths;
  whole.count = AddProduct(whole.count, paths.Count(exit.router), rest.count);
  if (whole.paths.size() == limit) return;
  for (const std::vector<size_t>& start : paths.List(exit.router, limit)) {
    for (const std::vector<Hop>& end : rest.paths) {
      if (whole.paths.size() == limit) return;
      std::vector<Hop>& path = whole.paths.emplace_back();
      for (const size_t link : start) path.push_back({exit.tree.get(), link});
      if (exit.last_link.has_value())
        path.push_back({exit.tree.get(), *exit.last_link});
      path.insert(path.end(), end.begin(), end.end());
    }
  }
}

// Fills in `known[index]`, and that of each step behind it.
// NOLINTNEXTLINE(misc-no-recursion): a trace has few steps, and no cycle.
void JoinFrom(const Trace& trace, size_t index, size_t limit,
              std::vector<std::optional<WholePaths>>& known) {
  if (known[index].has_value()) return;
  const WholePaths ends_here = {1, {std::vector<Hop>()}};
  WholePaths whole;
  for (const Leg& leg : trace.steps[index].legs) {
    const bool goes_on =
        leg.onward.has_value() && !trace.steps[*leg.onward].legs.empty();
    if (goes_on) JoinFrom(trace, *leg.onward, limit, known);
    AddPathsThrough(leg, goes_on ? *known[*leg.onward] : ends_here, limit,
                    whole);
  }
  known[index] = std::move(whole);
}

}  // namespace

WholePaths JoinPaths(const Trace& trace, size_t limit) {
  std::vector<std::optional<WholePaths>> known(trace.steps.size());
  JoinFrom(trace, 0, limit, known);
  return *std::move(known.front());
}

std::vector<Hop> HopsOf(const Trace& trace) {
  std::vector<Hop> hops;
  std::set<std::pair<const network::Area*, size_t>> seen;
  for (const Step& step : trace.steps) {
    for (const Leg& leg : step.legs) {
      const Exit& exit = leg.end;
      std::vector<size_t> links = leg.paths->LinksTo(exit.router);
      if (exit.last_link.has_value()) links.push_back(*exit.last_link);
      for (const size_t link : links) {
        if (seen.emplace(exit.tree->area, link).second)
          hops.push_back({exit.tree.get(), link});
      }
    }
  }
  return hops;
}

}  // namespace flexls::path
