#include "src/analysis/path/obstacles.h"

#include <algorithm>
#include <deque>
#include <limits>
#include <set>
#include <utility>

#include "src/analysis/network/disjoint_sets.h"

namespace flexls::path {

using network::Link;

Obstacles::Obstacles(const routing::Graph& graph,
                     const routing::ShortestPaths& paths, size_t source)
    : graph_(graph), area_(graph.area()), source_(source) {
  const auto reached = [&](size_t router) {
    return paths.Metric(router).has_value();
  };
  network::DisjointSets sets(area_.routers.size());
  for (const Link& link : area_.links) {
    if (link.topology == graph.topology() && !reached(link.from) &&
        !reached(link.to)) {
      sets.Join(link.from, link.to);
    }
  }
  for (size_t i = 0; i < area_.routers.size(); ++i)
    regions_.push_back(sets.Find(i));
  for (size_t i = 0; i < area_.links.size(); ++i) {
    const Link& link = area_.links[i];
    if (link.topology != graph.topology() ||
        reached(link.from) == reached(link.to)) {
      continue;
    }
    // A link that only the far side lists would be a way in, too.
    if (reached(link.from)) {
      entries_[regions_[link.to]].push_back(i);
    } else if (!link.two_way()) {
      entries_[regions_[link.from]].push_back(i);
    }
  }
}

bool Obstacles::Blocks(size_t link) const {
  const size_t from = area_.links[link].from;
  return !graph_.HasLink(link) || (from != source_ && graph_.Overloaded(from));
}

const std::vector<std::string>& Obstacles::AtBorder(size_t router) {
  const auto [entry, is_new] = described_.try_emplace(regions_[router]);
  if (is_new) {
    std::set<std::string> seen;
    for (const size_t link : entries_[regions_[router]]) {
      std::string text = graph_.WhyBlocked(link);
      if (seen.insert(text).second) entry->second.push_back(std::move(text));
    }
  }
  return entry->second;
}

// Breadth first, with a cost of 1 for an obstacle and 0 for any other link.
std::vector<size_t> Obstacles::LeastBlockedPath(size_t router) const {
  constexpr size_t kNone = std::numeric_limits<size_t>::max();
  std::vector<size_t> costs(area_.routers.size(), kNone);
  std::vector<size_t> arrivals(area_.routers.size(), kNone);
  costs[source_] = 0;
  for (std::deque<size_t> open = {source_}; !open.empty();) {
    const size_t from = open.front();
    open.pop_front();
    for (size_t i = area_.routers[from].first_link;
         i < area_.routers[from].end_link; ++i) {
      const Link& link = area_.links[i];
      const size_t cost = costs[from] + (Blocks(i) ? 1 : 0);
      if (link.topology != graph_.topology() || cost >= costs[link.to])
        continue;
      costs[link.to] = cost;
      arrivals[link.to] = i;
      Blocks(i) ? open.push_back(link.to) : open.push_front(link.to);
    }
  }
  std::vector<size_t> way;
  for (; arrivals[router] != kNone; router = area_.links[way.back()].from)
    way.push_back(arrivals[router]);
  std::ranges::reverse(way);
  return way;
}

std::vector<std::string> Obstacles::All(size_t router) {
  std::vector<std::string> all;
  std::set<std::string> seen;
  const auto add = [&](const std::string& text) {
    if (seen.insert(text).second) all.push_back(text);
  };
  for (const size_t link : LeastBlockedPath(router)) {
    if (Blocks(link)) add(graph_.WhyBlocked(link));
  }
  for (const std::string& text : AtBorder(router)) add(text);
  return all;
}

}  // namespace flexls::path
