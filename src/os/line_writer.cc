#include "src/os/line_writer.h"

#include <poll.h>
#include <unistd.h>

#include <cerrno>
#include <chrono>
#include <cstddef>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/string_view.h"
#include "src/core/wire/mutex.h"
#include "src/os/clock.h"
#include "src/os/signals_blocked.h"

namespace flexls::os {
namespace {

constexpr size_t kMaxQueuedBytes = 64 << 10;
// How long the last lines may delay the end of the process.
constexpr std::chrono::seconds kLastLinesTimeout{1};

// After an error there is nobody to tell, so the rest is lost.
void WriteWhole(int descriptor, absl::string_view text) {
  while (!text.empty()) {
    // A line at a time, so that other writers to a pipe cannot split one.
    const size_t newline = text.find('\n');
    const ssize_t size =
        write(descriptor, text.data(),
              newline == absl::string_view::npos ? text.size() : newline + 1);
    if (size < 0 && errno != EAGAIN && errno != EINTR) return;
    if (size >= 0) {
      text.remove_prefix(static_cast<size_t>(size));
    } else {
      pollfd wait = {descriptor, POLLOUT};
      poll(&wait, 1, -1);
    }
  }
}

}  // namespace

struct LineWriter::Queue {
  Mutex mutex;
  std::string text ABSL_GUARDED_BY(mutex);
  uint64_t dropped ABSL_GUARDED_BY(mutex) = 0;
  uint64_t dropped_reported ABSL_GUARDED_BY(mutex) = 0;
  bool stopping ABSL_GUARDED_BY(mutex) = false;
  bool finished ABSL_GUARDED_BY(mutex) = false;

  void Drain(int descriptor) {
    const MutexLock lock(mutex);
    while (true) {
      while (!stopping && text.empty()) mutex.Wait();
      if (text.empty()) break;
      // Lines are dropped only while `text` is full, so the gap is at its end.
      std::string taken = std::exchange(text, "");
      if (const uint64_t count =
              dropped - std::exchange(dropped_reported, dropped)) {
        absl::StrAppend(&taken, "flexls: ", count,
                        " line(s) dropped, since nobody read the log\n");
      }
      mutex.Unlock();
      WriteWhole(descriptor, taken);
      mutex.Lock();
    }
    finished = true;
    mutex.Notify();
  }
};

LineWriter::LineWriter(int descriptor) : queue_(std::make_shared<Queue>()) {
  const SignalsBlocked blocked;
  thread_ = std::thread(&Queue::Drain, queue_, descriptor);
}

LineWriter::~LineWriter() {
  const MutexLock lock(queue_->mutex);
  queue_->stopping = true;
  queue_->mutex.Notify();
  const Time deadline = Clock::now() + kLastLinesTimeout;
  while (!queue_->finished && queue_->mutex.Wait(deadline)) continue;
  if (queue_->finished) {
    thread_.join();
  } else {
    thread_.detach();
  }
}

void LineWriter::Write(const std::string& line) {
  const MutexLock lock(queue_->mutex);
  if (queue_->text.size() >= kMaxQueuedBytes) {
    ++queue_->dropped;
    return;
  }
  queue_->text += line;
  queue_->mutex.Notify();
}

uint64_t LineWriter::dropped() const {
  const MutexLock lock(queue_->mutex);
  return queue_->dropped;
}

}  // namespace flexls::os
