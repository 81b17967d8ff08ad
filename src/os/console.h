// Standard error: diagnostics, warnings and progress. Thread-safe.

#ifndef FLEXLS_SRC_OS_CONSOLE_H_
#define FLEXLS_SRC_OS_CONSOLE_H_

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <cstddef>
#include <cstdint>
#include <mutex>
#include <optional>
#include <string>
#include <thread>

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

  void Print(TokenBucket& bucket, const std::string& line);
  // These need the lock.
  void Write(const std::string& text);
  void ReportHeldBack(TokenBucket& bucket);
  void ShowProgress();

  const bool runs_forever_;
  std::optional<LineWriter> writer_;  // If it runs for ever.
  std::atomic<bool> complained_ = false;
  std::atomic<uint64_t> updates_ = 0;

  std::mutex mutex_;
  TokenBucket diagnostics_;
  TokenBucket events_;
  std::string activity_;
  std::string failure_;
  bool progress_shown_ = false;
  bool stopping_ = false;
  std::condition_variable stop_;
  std::thread progress_;
};

}  // namespace flexls::os

#endif  // FLEXLS_SRC_OS_CONSOLE_H_
