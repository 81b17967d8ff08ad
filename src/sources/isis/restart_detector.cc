#include "src/sources/isis/restart_detector.h"

#include <algorithm>

#include "absl/container/btree_set.h"
#include "src/sources/isis/timers.h"
#include "src/sources/packets/lsp_items.h"

namespace flexls::isis_feed {

void RestartDetector::Remember(const Databases& databases, SystemId router) {
  remembered_ = Summarize(databases, router);
  remembered_lsps_.clear();
  for (const auto& [level, database] : databases) {
    for (const auto& [key, lsp] : database.lsps()) {
      if (!lsp.removed() && key.router != listener_)
        remembered_lsps_.emplace_back(key, lsp.expires);
    }
  }
}

void RestartDetector::OnNewAdjacency() {
  waiting_since_.reset();
  suspects_restart_ = false;
}

RestartDetector::Summary RestartDetector::Summarize(const Databases& databases,
                                                    SystemId router) const {
  Summary summary = {.router = router};
  for (const auto& [level, database] : databases) AddLevel(database, summary);
  return summary;
}

void RestartDetector::AddLevel(const Database& database,
                               Summary& summary) const {
  const NodeId router = summary.router << 8;
  absl::btree_set<NodeId> listed_by_router;
  absl::btree_set<NodeId> listing_router;
  for (const auto& [key, lsp] : database.lsps()) {
    const NodeId node = IdOf(key) >> 8;
    if (node == router) summary.bytes += lsp.bytes.size();
    if (IdOf(key) == FirstLspOf(summary.router))
      summary.sequences += lsp.version.sequence;
    summary.has_other_lsps |= key.router != summary.router && !lsp.removed() &&
                              !IsListenerLsp(lsp.bytes);
    ForEachNeighbor(lsp.bytes, [&](NodeId neighbor) {
      if (node == router) listed_by_router.insert(neighbor);
      if (neighbor == router) listing_router.insert(node);
    });
  }
  summary.lists_listener &= listed_by_router.erase(listener_ << 8) != 0;
  absl::erase_if(listed_by_router, [&](NodeId node) {
    const Database::Lsp* lsp = database.Find(node << 8);
    return lsp != nullptr && IsListenerLsp(lsp->bytes);
  });
  summary.has_neighbors |= !listed_by_router.empty();
  summary.has_one_way_links |= listed_by_router != listing_router;
  summary.last_change = std::max(summary.last_change, database.last_change());
}

bool RestartDetector::LacksRememberedLsp(const Databases& databases,
                                         os::Time now) const {
  return std::ranges::any_of(remembered_lsps_, [&](const auto& remembered) {
    const auto& [key, expires] = remembered;
    const auto database = databases.find(key.scope);
    return now < expires && database != databases.end() &&
           database->second.Find(IdOf(key)) == nullptr;
  });
}

bool RestartDetector::HasSettled(const Databases& databases, SystemId router,
                                 bool had_listener_lsp, os::Time now) {
  waiting_since_ = waiting_since_.value_or(now);
  const os::Duration waited = now - *waiting_since_;
  if (waited >= timers::kLongestRestart) return true;
  if (now < next_check_) return false;
  next_check_ = now + timers::kRestartCheckInterval;

  const Summary summary = Summarize(databases, router);
  const bool known = remembered_.has_value() && remembered_->router == router;
  const Summary before = known ? *remembered_ : Summary{.has_neighbors = true};
  // A router that has been alone all along holds the listener's LSP from an
  // earlier adjacency, and nobody else's.
  const bool newly_alone = !summary.has_neighbors && before.has_neighbors &&
                           (summary.has_other_lsps || !had_listener_lsp);
  const bool lacks_network = newly_alone || LacksRememberedLsp(databases, now);
  suspects_restart_ |= lacks_network || summary.sequences < before.sequences ||
                       (summary.has_one_way_links && !summary.lists_listener);
  // Without this wait, the router's link to the listener would be withdrawn
  // and announced again whenever the adjacency flaps.
  if (!suspects_restart_)
    return summary.lists_listener || waited >= timers::kListenerLinkWait;
  const os::Duration calm = summary.bytes < before.bytes
                                ? timers::kRestartCalmIfShrunk
                                : timers::kRestartCalm;
  return !lacks_network && !summary.has_one_way_links &&
         summary.lists_listener && now - summary.last_change >= calm;
}

}  // namespace flexls::isis_feed
