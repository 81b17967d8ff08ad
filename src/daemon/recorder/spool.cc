#include "src/daemon/recorder/spool.h"

#include <deque>
#include <utility>

#include "src/core/wire/mutex.h"
#include "src/daemon/recorder/rotating_file.h"

namespace flexls::daemon {

struct Spool::Shared {
  struct Write {
    std::string bytes;
    bool begins_file;
  };

  Shared(const std::string& path, uint64_t max_bytes) : file(path, max_bytes) {}

  RotatingFile file;  // Only the thread uses it.

  Mutex mutex;
  std::deque<Write> writes ABSL_GUARDED_BY(mutex);
  size_t waiting_bytes ABSL_GUARDED_BY(mutex) =
      0;  // Including the write that is under way.
  uint64_t added ABSL_GUARDED_BY(mutex) = 0;
  uint64_t done ABSL_GUARDED_BY(mutex) = 0;
  os::Time last_progress ABSL_GUARDED_BY(mutex);
  absl::Status status ABSL_GUARDED_BY(mutex);
  std::string moved_to ABSL_GUARDED_BY(mutex);
  bool stopping ABSL_GUARDED_BY(mutex) = false;
};

Spool::Spool(const std::string& path, uint64_t max_bytes)
    : shared_(std::make_shared<Shared>(path, max_bytes)),
      thread_(Run, shared_) {}

Spool::~Spool() {
  shared_->mutex.Lock();
  shared_->stopping = true;
  const bool busy = shared_->waiting_bytes != 0;
  shared_->mutex.Unlock();
  shared_->mutex.Notify();
  if (busy) {
    thread_.detach();
  } else {
    thread_.join();
  }
}

void Spool::Add(std::string bytes, bool begins_file) {
  if (bytes.empty()) return;
  {
    const MutexLock lock(shared_->mutex);
    if (shared_->waiting_bytes == 0) shared_->last_progress = os::Clock::now();
    shared_->waiting_bytes += bytes.size();
    ++shared_->added;
    shared_->writes.push_back({std::move(bytes), begins_file});
  }
  shared_->mutex.Notify();
}

Spool::Progress Spool::Drain(os::Duration timeout) const {
  const MutexLock lock(shared_->mutex);
  // Later writes are not waited for, or this might never return on a busy
  // server.
  const uint64_t last = shared_->added;
  while (timeout != os::Duration() && shared_->done < last &&
         os::Clock::now() < shared_->last_progress + timeout) {
    shared_->mutex.Wait(shared_->last_progress + timeout);
  }
  return {shared_->waiting_bytes,
          shared_->waiting_bytes == 0
              ? os::Duration()
              : os::Clock::now() - shared_->last_progress,
          shared_->status};
}

std::string Spool::TakeMovedTo() {
  const MutexLock lock(shared_->mutex);
  return std::exchange(shared_->moved_to, "");
}

void Spool::Run(const std::shared_ptr<Shared>& shared) {
  absl::Status status;
  const MutexLock lock(shared->mutex);
  while (true) {
    while (!shared->stopping && shared->writes.empty()) shared->mutex.Wait();
    if (shared->stopping) return;
    const Shared::Write write = std::move(shared->writes.front());
    shared->writes.pop_front();
    shared->mutex.Unlock();
    if (write.begins_file) {
      status = shared->file.Rotate(write.bytes);
    } else if (status.ok()) {
      status = shared->file.Append(write.bytes);
    }
    shared->mutex.Lock();
    if (write.begins_file) shared->moved_to = shared->file.moved_to();
    shared->status = status;
    shared->waiting_bytes -= write.bytes.size();
    ++shared->done;
    shared->last_progress = os::Clock::now();
    shared->mutex.Notify();
  }
}

}  // namespace flexls::daemon
