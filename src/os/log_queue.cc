#include "src/os/log_queue.h"

#include <utility>

#include "absl/strings/str_cat.h"

namespace flexls::os {

std::string LogQueue::TextOf(const Entry& entry) {
  const Line* line = std::get_if<Line>(&entry);
  return line != nullptr ? line->text
                         : ToString(*std::get_if<Diagnostic>(&entry));
}

void LogQueue::Add(Entry entry) {
  const MutexLock lock(mutex_);
  if (counts_[entry.index()] == kRoom) {
    ++dropped_;
    return;
  }
  ++counts_[entry.index()];
  entries_.push_back(std::move(entry));
  waiting_.Signal();
}

std::optional<LogQueue::Entry> LogQueue::Take() {
  const MutexLock lock(mutex_);
  std::optional<Entry> entry;
  if (!entries_.empty()) {
    entry = std::move(entries_.front());
    entries_.pop_front();
    --counts_[entry->index()];
  } else if (dropped_ != 0) {
    entry = Line{absl::StrCat(dropped_, " messages were dropped"), true};
    dropped_ = 0;
  }
  if (entries_.empty() && dropped_ == 0) waiting_.Reset();
  return entry;
}

}  // namespace flexls::os
