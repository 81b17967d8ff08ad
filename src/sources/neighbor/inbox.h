// Lets another thread change a running session, as when it has new keys for it.

#ifndef FLEXLS_SRC_SOURCES_NEIGHBOR_INBOX_H_
#define FLEXLS_SRC_SOURCES_NEIGHBOR_INBOX_H_

#include <functional>
#include <utility>
#include <vector>

#include "src/core/wire/mutex.h"

namespace flexls::neighbor {

// Thread-safe.
class Inbox {
 public:
  using Task = std::function<void()>;

  void Post(Task task) {
    const MutexLock lock(mutex_);
    tasks_.push_back(std::move(task));
  }

  // Runs what has been posted, on the caller's thread.
  void Run() {
    const MutexLock lock(mutex_);
    for (const Task& task : std::exchange(tasks_, {})) task();
  }

 private:
  Mutex mutex_;
  std::vector<Task> tasks_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace flexls::neighbor

#endif  // FLEXLS_SRC_SOURCES_NEIGHBOR_INBOX_H_
