#include "src/feed/message_queue.h"

#include <utility>

#include "absl/strings/str_cat.h"

namespace flexls::feed {

void MessageQueue::Warn(const std::string& message) {
  const MutexLock lock(mutex_);
  if (messages_.size() >= kMaxMessages) {
    ++dropped_;
    return;
  }
  messages_.push_back(message);
  waiting_.Signal();
}

std::optional<std::string> MessageQueue::Take() {
  const MutexLock lock(mutex_);
  if (messages_.empty()) return std::nullopt;
  std::string message = std::move(messages_.front());
  messages_.pop_front();
  if (!messages_.empty()) return message;
  if (dropped_ == 0) {
    waiting_.Reset();
  } else {
    messages_.push_back(
        absl::StrCat(std::exchange(dropped_, 0), " messages were dropped"));
  }
  return message;
}

}  // namespace flexls::feed
