// Lets another thread change a running session, as when it has new keys for it.

#ifndef FLEXLS_SRC_SOURCES_NEIGHBOR_INBOX_H_
#define FLEXLS_SRC_SOURCES_NEIGHBOR_INBOX_H_

#include <functional>
#include <mutex>
#include <utility>
#include <vector>

namespace flexls::neighbor {

// Thread-safe.
class Inbox {
 public:
  using Task = std::function<void()>;

  void Post(Task task) {
    const std::lock_guard lock(mutex_);
    tasks_.push_back(std::move(task));
  }

  // Runs what has been posted, on the caller's thread.
  void Run() {
    const std::lock_guard lock(mutex_);
    for (const Task& task : std::exchange(tasks_, {})) task();
  }

 private:
  std::mutex mutex_;
  std::vector<Task> tasks_;
};

}  // namespace flexls::neighbor

#endif  // FLEXLS_SRC_SOURCES_NEIGHBOR_INBOX_H_
