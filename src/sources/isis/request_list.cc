#include "src/sources/isis/request_list.h"

#include <algorithm>
#include <iterator>

namespace flexls::isis_feed {
namespace {

constexpr size_t kRequestWindow = 128;

}  // namespace

void RequestList::Add(const LspEntry& lsp, os::Duration lifetime,
                      os::Time now) {
  Missing& missing =
      missing_.try_emplace(lsp.id, Missing{.since = now}).first->second;
  missing.sequence = lsp.version.sequence;
  missing.expires = std::max(missing.expires, now + lifetime);
}

void RequestList::NoteArrival(const LspEntry& lsp) {
  const auto missing = missing_.find(lsp.id);
  if (missing == missing_.end() ||
      missing->second.sequence > lsp.version.sequence) {
    return;
  }
  missing_.erase(missing);
  outstanding_ -= std::min<size_t>(outstanding_, 1);
  round_pause_.Reset();
}

void RequestList::Keep(Range range,
                       const absl::btree_set<LspId>& still_missing) {
  for (auto it = missing_.lower_bound(range.first);
       it != missing_.end() && it->first <= range.last;) {
    it = still_missing.contains(it->first) ? std::next(it) : missing_.erase(it);
  }
}

void RequestList::Age(os::Time now) {
  absl::erase_if(
      missing_, [&](const auto& entry) { return now >= entry.second.expires; });
  has_overdue_ = std::ranges::any_of(missing_, [&](const auto& entry) {
    return now - entry.second.since >= timers::kLspOverdue;
  });
}

std::vector<LspId> RequestList::TakeDue(os::Time now) {
  if (now >= window_expires_) outstanding_ = 0;
  std::vector<LspId> due;
  if (missing_.empty() || now < next_round_ ||
      outstanding_ > kRequestWindow / 2) {
    return due;
  }
  auto next = missing_.lower_bound(round_position_);
  for (; next != missing_.end() && outstanding_ < kRequestWindow; ++next) {
    due.push_back(next->first);
    ++outstanding_;
  }
  window_expires_ = now + timers::kRequestWindowTimeout;
  round_position_ = next == missing_.end() ? 0 : next->first;
  if (next == missing_.end()) {
    next_round_ = now + round_pause_.Next() +
                  timers::kPausePerMissingLsp * std::ssize(missing_);
  }
  return due;
}

bool RequestList::HasAnyIn(Range range) const {
  const auto first = missing_.lower_bound(range.first);
  return first != missing_.end() && first->first <= range.last;
}

}  // namespace flexls::isis_feed
