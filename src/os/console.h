// Standard error: diagnostics, warnings and progress. Thread-safe.

#ifndef FLEXLS_SRC_OS_CONSOLE_H_
#define FLEXLS_SRC_OS_CONSOLE_H_

#include <atomic>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <thread>

#include "src/core/wire/mutex.h"
#include "src/os/clock.h"
#include "src/os/line_writer.h"
#include "src/os/log.h"

namespace flexls::os {

class Console final : public Log {
 public:
  // A command that ends shows up to `max_diagnostics`. One that runs for ever
  // shows a burst, then a few lines a second, and never waits for its reader.
  Console(bool runs_forever, size_t max_diagnostics);
  // Says how many lines were held back.
  ~Console() override;

  void Report(const Diagnostic& diagnostic) override;
  void Warn(const std::string& message) override;
  void Inform(const std::string& message) override;
  void Omit(uint64_t count) override;
  void CountUpdates(size_t count) override { updates_ += count; }
  uint64_t dropped_lines() const override {
    return writer_.has_value() ? writer_->dropped() : 0;
  }

  // Why the command failed. It is the last line, and no rate holds it back.
  void SetFailure(const std::string& message);

  // Whether there was any diagnostic or warning.
  bool complained() const { return complained_; }

  // Shown on a terminal, once the command has run for a second. Empty for none.
  void SetActivity(std::string activity);

 private:
  // How many lines may still be printed. Diagnostics have a bucket of their
  // own, so that a noisy router hides no other event.
  struct TokenBucket {
    double lines;
    Time refilled = Clock::now();
    uint64_t held_back = 0;
  };

  void Print(TokenBucket& bucket, const std::string& line)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void Write(const std::string& text) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void ReportHeldBack(TokenBucket& bucket)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void ShowProgress();

  const bool runs_forever_;
  std::optional<LineWriter> writer_;  // If it runs for ever.
  std::atomic<bool> complained_ = false;
  std::atomic<uint64_t> updates_ = 0;

  Mutex mutex_;
  TokenBucket diagnostics_ ABSL_GUARDED_BY(mutex_);
  TokenBucket events_ ABSL_GUARDED_BY(mutex_);
  std::string activity_ ABSL_GUARDED_BY(mutex_);
  std::string failure_ ABSL_GUARDED_BY(mutex_);
  bool progress_shown_ ABSL_GUARDED_BY(mutex_) = false;
  bool stopping_ ABSL_GUARDED_BY(mutex_) = false;
  std::thread progress_;
};

}  // namespace flexls::os

#endif  // FLEXLS_SRC_OS_CONSOLE_H_
