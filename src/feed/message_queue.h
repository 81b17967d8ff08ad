// A log that any thread may write, and that the host's event loop reads.

#ifndef FLEXLS_SRC_FEED_MESSAGE_QUEUE_H_
#define FLEXLS_SRC_FEED_MESSAGE_QUEUE_H_

#include <cstddef>
#include <cstdint>
#include <deque>
#include <optional>
#include <string>

#include "flexls/diagnostic.h"
#include "src/core/wire/mutex.h"
#include "src/os/descriptor.h"
#include "src/os/log.h"

namespace flexls::feed {

class MessageQueue final : public os::Log {
 public:
  static constexpr size_t kMaxMessages = 1000;

  void Report(const Diagnostic& diagnostic) override {
    Warn(ToString(diagnostic));
  }
  void Warn(const std::string& message) override;
  void Inform(const std::string& message) override { Warn(message); }

  // Readable while Take has something. Negative if it could not be made.
  int descriptor() const { return waiting_.descriptor(); }
  std::optional<std::string> Take();

 private:
  Mutex mutex_;
  std::deque<std::string> messages_ ABSL_GUARDED_BY(mutex_);
  uint64_t dropped_ ABSL_GUARDED_BY(mutex_) = 0;
  os::Event waiting_;
};

}  // namespace flexls::feed

#endif  // FLEXLS_SRC_FEED_MESSAGE_QUEUE_H_
