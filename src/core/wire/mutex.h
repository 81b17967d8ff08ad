// std::mutex with the annotations by which clang checks what it guards.
// ThreadSanitizer cannot see into the system's absl::Mutex, so that will not
// do.
//
//   Mutex mutex_;
//   int count_ ABSL_GUARDED_BY(mutex_) = 0;
//   void Add() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);

#ifndef FLEXLS_SRC_CORE_WIRE_MUTEX_H_
#define FLEXLS_SRC_CORE_WIRE_MUTEX_H_

#include <chrono>
#include <condition_variable>
#include <mutex>

#include "absl/base/thread_annotations.h"

namespace flexls {

class ABSL_LOCKABLE Mutex {
 public:
  using Time = std::chrono::steady_clock::time_point;

  void Lock() ABSL_EXCLUSIVE_LOCK_FUNCTION() { mutex_.lock(); }
  void Unlock() ABSL_UNLOCK_FUNCTION() { mutex_.unlock(); }

  // Unlocks until Notify or `deadline`, or now and then for no reason. False if
  // the deadline has passed.
  bool Wait(Time deadline = Time::max()) ABSL_EXCLUSIVE_LOCKS_REQUIRED(this) {
    std::unique_lock lock(mutex_, std::adopt_lock);
    const std::cv_status status = changed_.wait_until(lock, deadline);
    lock.release();  // NOLINT(bugprone-unused-return-value): it stays locked.
    return status == std::cv_status::no_timeout;
  }
  // Wakes all who wait. It needs no lock.
  void Notify() { changed_.notify_all(); }

 private:
  std::mutex mutex_;
  std::condition_variable changed_;
};

class ABSL_SCOPED_LOCKABLE MutexLock {
 public:
  explicit MutexLock(Mutex& mutex) ABSL_EXCLUSIVE_LOCK_FUNCTION(mutex)
      : mutex_(mutex) {
    mutex_.Lock();
  }
  MutexLock(const MutexLock&) = delete;
  MutexLock& operator=(const MutexLock&) = delete;
  ~MutexLock() ABSL_UNLOCK_FUNCTION() { mutex_.Unlock(); }

 private:
  Mutex& mutex_;
};

}  // namespace flexls

#endif  // FLEXLS_SRC_CORE_WIRE_MUTEX_H_
