#include "src/daemon/recorder/spool.h"

#include <condition_variable>
#include <deque>
#include <mutex>
#include <utility>

#include "src/daemon/recorder/rotating_file.h"

namespace flexls::daemon {

struct Spool::Shared {
  struct Write {
    std::string bytes;
    bool begins_file;
  };

  Shared(const std::string& path, uint64_t max_bytes) : file(path, max_bytes) {}

  RotatingFile file;  // Only the thread uses it.

  std::mutex mutex;
  std::condition_variable changed;
  std::deque<Write> writes;
  size_t waiting_bytes = 0;  // Including the write that is under way.
  uint64_t added = 0;
  uint64_t done = 0;
  os::Time last_progress;
  absl::Status status;
  std::string moved_to;
  bool stopping = false;
};

Spool::Spool(const std::string& path, uint64_t max_bytes)
    : shared_(std::make_shared<Shared>(path, max_bytes)),
      thread_(Run, shared_) {}

Spool::~Spool() {
  std::unique_lock lock(shared_->mutex);
  shared_->stopping = true;
  const bool busy = shared_->waiting_bytes != 0;
  lock.unlock();
  shared_->changed.notify_all();
  if (busy) {
    thread_.detach();
  } else {
    thread_.join();
  }
}

void Spool::Add(std::string bytes, bool begins_file) {
  if (bytes.empty()) return;
  {
    const std::lock_guard lock(shared_->mutex);
    if (shared_->waiting_bytes == 0) shared_->last_progress = os::Clock::now();
    shared_->waiting_bytes += bytes.size();
    ++shared_->added;
    shared_->writes.push_back({std::move(bytes), begins_file});
  }
  shared_->changed.notify_all();
}

Spool::Progress Spool::Drain(os::Duration timeout) const {
  std::unique_lock lock(shared_->mutex);
  // Later writes are not waited for, or this might never return on a busy
  // server.
  const uint64_t last = shared_->added;
  while (timeout != os::Duration() && shared_->done < last &&
         os::Clock::now() < shared_->last_progress + timeout) {
    shared_->changed.wait_until(lock, shared_->last_progress + timeout);
  }
  return {shared_->waiting_bytes,
          shared_->waiting_bytes == 0
              ? os::Duration()
              : os::Clock::now() - shared_->last_progress,
          shared_->status};
}

std::string Spool::TakeMovedTo() {
  const std::lock_guard lock(shared_->mutex);
  return std::exchange(shared_->moved_to, "");
}

void Spool::Run(const std::shared_ptr<Shared>& shared) {
  absl::Status status;
  std::unique_lock lock(shared->mutex);
  while (true) {
    shared->changed.wait(
        lock, [&] { return shared->stopping || !shared->writes.empty(); });
    if (shared->stopping) return;
    const Shared::Write write = std::move(shared->writes.front());
    shared->writes.pop_front();
    lock.unlock();
    if (write.begins_file) status = shared->file.Rotate();
    if (status.ok()) status = shared->file.Append(write.bytes);
    lock.lock();
    if (write.begins_file) shared->moved_to = shared->file.moved_to();
    shared->status = status;
    shared->waiting_bytes -= write.bytes.size();
    ++shared->done;
    shared->last_progress = os::Clock::now();
    shared->changed.notify_all();
  }
}

}  // namespace flexls::daemon
