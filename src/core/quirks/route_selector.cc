#include "src/core/quirks/route_selector.h"

#include <algorithm>
#include <optional>
#include <utility>
#include <vector>

#include "src/core/bgpls/nlri.h"
#include "src/core/quirks/quirks.h"
#include "src/core/wire/reader.h"

namespace flexls::quirks {
namespace {

// If a router is at both levels, we prefer level 2, the backbone.
bool IsLevel1(const std::string& nlri) {
  const std::optional<bgpls::ParsedNlri> parsed =
      bgpls::ParseNlri(wire::AsBytes(nlri));
  return parsed.has_value() && parsed->protocol == ProtocolId::kIsisLevel1;
}

}  // namespace

void RouteSelector::Filter(
    std::span<const bgpls::RouteChange> changes,
    absl::FunctionRef<void(const bgpls::RouteChange&)> pass) {
  std::vector<std::string> unselected;
  for (const bgpls::RouteChange& change : changes) {
    std::string key = Gobgp3Key(change.route.nlri);
    const std::string nlri(wire::AsText(change.route.nlri));
    Candidates& candidates = candidates_[key];
    held_back_ -= candidates.waiting.erase(nlri);
    if (nlri == candidates.selected) {
      pass(change);
      if (change.withdrawn) candidates.selected.clear();
    } else if (!change.withdrawn) {
      candidates.waiting.emplace(nlri, wire::AsText(change.route.attribute));
      ++held_back_;
    }
    if (candidates.selected.empty()) unselected.push_back(std::move(key));
  }
  for (const std::string& key : unselected) {
    Candidates& candidates = candidates_[key];
    if (!candidates.selected.empty()) continue;
    const auto best = std::ranges::min_element(
        candidates.waiting, {},
        [](const auto& route) { return IsLevel1(route.first); });
    if (best == candidates.waiting.end()) {
      candidates_.erase(key);
      continue;
    }
    candidates.selected = best->first;
    pass({{wire::AsBytes(best->first), wire::AsBytes(best->second)}});
    candidates.waiting.erase(best);
    --held_back_;
  }
}

}  // namespace flexls::quirks
