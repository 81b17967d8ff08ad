#include "src/core/bgpls/route_queue.h"

#include <utility>

namespace flexls::bgpls {

std::vector<RouteChange> RouteQueue::Portion::Changes() const {
  std::vector<RouteChange> changes;
  for (const Entry& entry : blocks) {
    Diff(entry.change, [&](const RouteChange& change) {
      if (change.withdrawn || !entry.resend) changes.push_back(change);
    });
    if (!entry.resend) continue;
    entry.change.after.ForEach(
        [&](const Route& route) { changes.push_back({route}); });
  }
  return changes;
}

RouteQueue::RouteQueue(std::span<const RouteBlock> table,
                       std::function<void()> wake, bool complete)
    : wake_(std::move(wake)), complete_(complete) {
  index_.reserve(table.size());
  for (const RouteBlock& block : table)
    FindOrAppend({.change = {.after = block}, .in_table = true});
}

std::pair<RouteQueue::Place, bool> RouteQueue::FindOrAppend(
    const Entry& entry) {
  const auto found = index_.find(entry.change.key());
  if (found != index_.end()) return {*found, false};
  const auto place = entries_.insert(entries_.end(), entry);
  index_.insert(place);
  return {place, true};
}

void RouteQueue::Push(std::span<const BlockChange> changes) {
  if (changes.empty()) return;
  {
    const MutexLock lock(mutex_);
    index_.reserve(changes.size());
    for (const BlockChange& change : changes) {
      const auto [entry, is_new] = FindOrAppend({.change = change});
      if (is_new) continue;
      if (!entry->resend && entry->change.before == change.after) {
        index_.erase(entry);
        entries_.erase(entry);
      } else {
        entry->change.after = change.after;
      }
    }
  }
  wake_();
}

void RouteQueue::MarkComplete() {
  {
    const MutexLock lock(mutex_);
    if (std::exchange(complete_, true)) return;
    for (Entry& entry : entries_) entry.before_complete = true;
  }
  wake_();
}

RouteQueue::Portion RouteQueue::Take(size_t max_bytes) {
  const MutexLock lock(mutex_);
  Portion portion;
  for (size_t bytes = 0;;) {
    if (!table_ended_ && (entries_.empty() || !entries_.front().in_table)) {
      table_ended_ = portion.ends_table = true;
    }
    if (table_ended_ && complete_ && !completion_taken_ &&
        (entries_.empty() || !entries_.front().before_complete)) {
      completion_taken_ = portion.completes = true;
    }
    if (portion.ends_table || portion.completes) break;
    if (entries_.empty() || bytes >= max_bytes) break;
    const BlockChange& change = entries_.front().change;
    bytes += change.before.byte_count() + change.after.byte_count();
    index_.erase(change.key());
    portion.blocks.push_back(std::move(entries_.front()));
    entries_.pop_front();
  }
  // Gives back what a whole table's worth of entries took.
  if (index_.empty()) index_.clear();
  return portion;
}

void RouteQueue::Resend(std::span<const RouteBlock> table) {
  const MutexLock lock(mutex_);
  for (const RouteBlock& block : table) {
    const Place entry = FindOrAppend({.change = {block, block}}).first;
    // A block that the reader has never had goes out whole anyway.
    entry->resend = !entry->change.before.empty();
  }
}

size_t RouteQueue::pending_blocks() const {
  const MutexLock lock(mutex_);
  return entries_.size();
}

}  // namespace flexls::bgpls
