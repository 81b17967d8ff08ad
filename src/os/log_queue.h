// A log that any thread may write, and that a host's event loop reads.

#ifndef FLEXLS_SRC_OS_LOG_QUEUE_H_
#define FLEXLS_SRC_OS_LOG_QUEUE_H_

#include <array>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <optional>
#include <string>
#include <variant>

#include "flexls/diagnostic.h"
#include "src/core/wire/mutex.h"
#include "src/os/descriptor.h"
#include "src/os/log.h"

namespace flexls::os {

class LogQueue final : public Log {
 public:
  // Diagnostics and lines each have this much room, so that a noisy router
  // hides no other event. More are dropped, and a line then says how many.
  static constexpr size_t kRoom = 1000;

  struct Line {
    std::string text;
    bool is_warning = false;
  };
  using Entry = std::variant<Diagnostic, Line>;

  static std::string TextOf(const Entry& entry);

  void Report(const Diagnostic& diagnostic) override { Add(diagnostic); }
  void Warn(const std::string& message) override { Add(Line{message, true}); }
  void Inform(const std::string& message) override { Add(Line{message}); }

  // Signalled while Take has something. A Take that leaves nothing resets it.
  const Event& waiting() const { return waiting_; }
  std::optional<Entry> Take();

 private:
  void Add(Entry entry);

  Mutex mutex_;
  std::deque<Entry> entries_ ABSL_GUARDED_BY(mutex_);
  // How many there are of each kind.
  std::array<size_t, std::variant_size_v<Entry>> counts_
      ABSL_GUARDED_BY(mutex_) = {};
  uint64_t dropped_ ABSL_GUARDED_BY(mutex_) = 0;
  Event waiting_;
};

}  // namespace flexls::os

#endif  // FLEXLS_SRC_OS_LOG_QUEUE_H_
