#include "src/sources/isis/csnp_gaps.h"

#include <algorithm>
#include <cstdint>
#include <iterator>
#include <utility>

namespace flexls::isis_feed {
namespace {

// With 20% loss each way, an LSP escapes so many probes once in 3,500 times.
constexpr int kAnswersToCloseGaps = 8;

}  // namespace

CsnpGaps::CsnpGaps(os::Time now) : next_probe_(now + timers::kFirstProbeDelay) {
  gaps_[Range().first] = Range().last;
}

void CsnpGaps::Close(Range range) {
  while (Overlap(range)) {
    const auto gap = std::prev(gaps_.upper_bound(range.last));
    const Range open = {gap->first, gap->second};
    gaps_.erase(gap);
    if (open.first < range.first) gaps_[open.first] = range.first - 1;
    if (open.last > range.last) gaps_[range.last + 1] = open.last;
  }
}

bool CsnpGaps::Overlap(Range range) const {
  const auto after = gaps_.upper_bound(range.last);
  return after != gaps_.begin() && std::prev(after)->second >= range.first;
}

std::vector<Range> CsnpGaps::DueForProbe(os::Time now) const {
  std::vector<Range> due;
  if (now < next_probe_) return due;
  for (const auto& [first, last] : gaps_) due.push_back({first, last});
  return due;
}

void CsnpGaps::NoteProbe(size_t csnp_count, os::Time now) {
  next_probe_ = now + timers::kPausePerCsnp * static_cast<int64_t>(csnp_count) +
                unanswered_pause_.Next();
  awaits_answer_ = true;
}

void CsnpGaps::NoteAnswer(os::Time now) {
  if (!std::exchange(awaits_answer_, false)) return;
  unanswered_pause_.Reset();
  next_probe_ = std::max(next_probe_, now + timers::kProbeInterval);
  if (++answers_without_news_ > kAnswersToCloseGaps) gaps_.clear();
}

void CsnpGaps::NoteNewLsp(LspId id) {
  if (Overlap({id, id})) answers_without_news_ = 0;
}

}  // namespace flexls::isis_feed
