#include "src/core/quirks/route_adapter.h"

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

void RouteAdapter::Adapt(std::span<const bgpls::RouteChange> changes,
                         Pass pass) {
  if (quirks_ == Quirks::kGobgp) return SelectForGobgp3(changes, pass);
  for (const bgpls::RouteChange& change : changes) {
    if (!NoteIfLeftOut(change)) AdaptOne(change, pass);
  }
}

bool RouteAdapter::NoteIfLeftOut(const bgpls::RouteChange& change) {
  if (!LeavesOut(quirks_, change.route.nlri)) return false;
  std::string nlri(wire::AsText(change.route.nlri));
  if (change.withdrawn) {
    left_out_.erase(nlri);
  } else {
    left_out_.insert(std::move(nlri));
  }
  return true;
}

void RouteAdapter::AdaptOne(const bgpls::RouteChange& change, Pass pass) {
  if (quirks_ == Quirks::kNone) return pass(change, change.route);
  out_.Clear();
  AdaptNlri(quirks_, change.route.nlri, out_);
  const size_t nlri_size = out_.size();
  AdaptAttribute(quirks_, change.route.attribute, out_);
  pass(change,
       {out_.bytes().first(nlri_size), out_.bytes().subspan(nlri_size)});
}

void RouteAdapter::SelectForGobgp3(std::span<const bgpls::RouteChange> changes,
                                   Pass pass) {
  std::vector<std::string> unselected;
  for (const bgpls::RouteChange& change : changes) {
    if (NoteIfLeftOut(change)) continue;
    std::string key = Gobgp3Key(change.route.nlri);
    const std::string nlri(wire::AsText(change.route.nlri));
    Candidates& candidates = candidates_[key];
    held_back_ -= candidates.waiting.erase(nlri);
    if (nlri == candidates.selected) {
      AdaptOne(change, pass);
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
    AdaptOne({{wire::AsBytes(best->first), wire::AsBytes(best->second)}}, pass);
    candidates.waiting.erase(best);
    --held_back_;
  }
}

}  // namespace flexls::quirks
