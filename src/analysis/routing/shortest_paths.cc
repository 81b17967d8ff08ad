#include "src/analysis/routing/shortest_paths.h"

#include <algorithm>
#include <functional>
#include <limits>
#include <queue>
#include <utility>

namespace flexls::routing {
namespace {

constexpr uint64_t kNone = std::numeric_limits<uint64_t>::max();

}  // namespace

ShortestPaths::ShortestPaths(const network::Area& area, size_t source)
    : area_(area),
      source_(source),
      metrics_(area_.routers.size(), kNone),
      in_(area_.routers.size()),
      out_(area_.routers.size()),
      first_hops_(area_.routers.size()),
      counts_(area_.routers.size()) {}

ShortestPaths::ShortestPaths(const Graph& graph, size_t source)
    : ShortestPaths(graph.area(), source) {
  if (!graph.HasRouter(source)) return;
  Search(graph);
  FindFirstHops();
  CountPaths();
}

// Dijkstra's algorithm.
void ShortestPaths::Search(const Graph& graph) {
  using Entry = std::pair<uint64_t, size_t>;
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> open;
  const uint64_t most = MaxPathMetric(area_.protocol, graph.algorithm().number);
  metrics_[source_] = 0;
  for (open.emplace(0, source_); !open.empty();) {
    const auto [metric, from] = open.top();
    open.pop();
    if (metric != metrics_[from] || (from != source_ && graph.Overloaded(from)))
      continue;
    const network::Router& router = area_.routers[from];
    for (size_t link = router.first_link; link < router.end_link; ++link) {
      const size_t to = area_.links[link].to;
      if (!graph.HasLink(link) || to == source_ || to == from) continue;
      const uint64_t sum =
          std::min(most, metric + graph.algorithm().verdicts[link].metric);
      if (sum < metrics_[to]) {
        metrics_[to] = sum;
        in_[to].clear();
        open.emplace(sum, to);
      }
      if (sum == metrics_[to]) in_[to].push_back(link);
    }
  }
  for (const std::vector<size_t>& links : in_) {
    for (const size_t link : links)
      out_[area_.links[link].from].push_back(link);
  }
}

void ShortestPaths::FindFirstHops() {
  // Each neighbor, with the LAN that leads to it or else the source.
  std::vector<std::pair<size_t, size_t>> neighbors;
  for (const size_t link : out_[source_]) {
    const size_t next = area_.links[link].to;
    if (!area_.routers[next].pseudonode) {
      neighbors.emplace_back(next, source_);
      continue;
    }
    for (const size_t onward : out_[next])
      neighbors.emplace_back(area_.links[onward].to, next);
  }
  std::ranges::sort(neighbors);
  neighbors.erase(std::unique(neighbors.begin(), neighbors.end()),
                  neighbors.end());
  std::vector<size_t> visits(area_.routers.size());
  size_t visit = 0;
  for (const auto& [hop, before] : neighbors) {
    visits[hop] = visits[before] = ++visit;
    for (std::vector<size_t> open = {hop}; !open.empty();) {
      const size_t router = open.back();
      open.pop_back();
      std::vector<size_t>& hops = first_hops_[router];
      if (hops.empty() || hops.back() != hop) hops.push_back(hop);
      for (const size_t link : out_[router]) {
        const size_t next = area_.links[link].to;
        if (std::exchange(visits[next], visit) != visit) open.push_back(next);
      }
    }
  }
}

// Counts in topological order. A router in or behind a loop is never ready, and
// gets no count.
void ShortestPaths::CountPaths() {
  std::vector<size_t> waiting;
  waiting.reserve(in_.size());
  for (const std::vector<size_t>& links : in_) waiting.push_back(links.size());
  counts_[source_] = 1;
  for (std::vector<size_t> ready = {source_}; !ready.empty();) {
    const size_t router = ready.back();
    ready.pop_back();
    for (const size_t link : out_[router]) {
      const size_t next = area_.links[link].to;
      counts_[next] += std::min(counts_[router], kNone - counts_[next]);
      if (--waiting[next] == 0) ready.push_back(next);
    }
  }
  for (size_t i = 0; i < waiting.size(); ++i) {
    if (waiting[i] != 0) counts_[i] = kNone;
  }
}

std::optional<uint64_t> ShortestPaths::Metric(size_t router) const {
  if (metrics_[router] == kNone) return std::nullopt;
  return metrics_[router];
}

std::optional<uint64_t> ShortestPaths::Count(size_t router) const {
  if (counts_[router] == kNone) return std::nullopt;
  return counts_[router];
}

// Searches depth first from `router` back to the source. The first link in
// `in_` always leads there, so one path is always found. Loops of links that
// cost nothing make dead ends, and the budget bounds the time spent in them.
std::vector<std::vector<size_t>> ShortestPaths::List(size_t router,
                                                     size_t limit) const {
  std::vector<std::vector<size_t>> paths;
  if (metrics_[router] == kNone) return paths;
  std::vector<bool> on_path(in_.size());
  std::vector<size_t> links;
  std::vector<std::pair<size_t, size_t>> stack = {{router, 0}};
  size_t budget = 4 * (limit + 1) * (area_.links.size() + 1);
  while (!stack.empty() && paths.size() < limit && budget-- > 0) {
    auto& [at, tried] = stack.back();
    on_path[at] = true;
    if (at == source_) paths.emplace_back(links.rbegin(), links.rend());
    if (tried == in_[at].size()) {
      on_path[at] = false;
      stack.pop_back();
      if (!links.empty()) links.pop_back();
      continue;
    }
    const size_t link = in_[at][tried++];
    if (on_path[area_.links[link].from]) continue;
    links.push_back(link);
    stack.emplace_back(area_.links[link].from, 0);
  }
  std::ranges::sort(paths);
  return paths;
}

std::vector<size_t> ShortestPaths::LinksTo(size_t router) const {
  std::vector<size_t> links;
  std::vector<bool> seen(in_.size());
  seen[router] = true;
  for (std::vector<size_t> open = {router}; !open.empty();) {
    const size_t at = open.back();
    open.pop_back();
    for (const size_t link : in_[at]) {
      const size_t from = area_.links[link].from;
      if (from == router) continue;
      links.push_back(link);
      if (!seen[from]) open.push_back(from);
      seen[from] = true;
    }
  }
  std::ranges::sort(links);
  return links;
}

std::vector<size_t> ShortestPaths::AllLinks() const {
  std::vector<size_t> all;
  for (size_t router = 0; router < in_.size(); ++router) {
    // A LAN counts only as the way to somewhere.
    if (!area_.routers[router].pseudonode || !out_[router].empty())
      all.insert(all.end(), in_[router].begin(), in_[router].end());
  }
  std::ranges::sort(all);
  return all;
}

ShortestPaths ShortestPaths::Along(
    std::span<const size_t> targets,
    absl::FunctionRef<bool(size_t)> passes) const {
  std::vector<bool> on_the_way(in_.size());
  for (std::vector<size_t> open(targets.begin(), targets.end());
       !open.empty();) {
    const size_t router = open.back();
    open.pop_back();
    if (on_the_way[router]) continue;
    on_the_way[router] = true;
    for (const size_t link : in_[router])
      open.push_back(area_.links[link].from);
  }
  ShortestPaths part(area_, source_);
  part.metrics_[source_] = 0;
  for (std::vector<size_t> open = {source_}; !open.empty();) {
    const size_t from = open.back();
    open.pop_back();
    for (const size_t link : out_[from]) {
      const size_t to = area_.links[link].to;
      if (!on_the_way[to]) continue;
      if (part.in_[to].empty() && passes(to)) open.push_back(to);
      part.metrics_[to] = metrics_[to];
      part.in_[to].push_back(link);
      part.out_[from].push_back(link);
    }
  }
  part.CountPaths();
  return part;
}

}  // namespace flexls::routing
