#include "src/os/console.h"

#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <utility>

#include "absl/strings/str_cat.h"

namespace flexls::os {
namespace {

constexpr double kBurst = 100;
constexpr double kLinesPerSecond = 5;
constexpr std::chrono::milliseconds kProgressInterval(250);
constexpr const char* kClearLine = "\r\x1b[K";

}  // namespace

Console::Console(bool runs_forever, size_t max_diagnostics)
    : runs_forever_(runs_forever),
      diagnostics_{runs_forever ? kBurst
                                : static_cast<double>(max_diagnostics)},
      events_{kBurst} {
  if (runs_forever) writer_.emplace(STDERR_FILENO);
  if (!runs_forever && isatty(STDERR_FILENO) != 0)
    progress_ = std::thread([this] { ShowProgress(); });
}

Console::~Console() {
  {
    const MutexLock lock(mutex_);
    stopping_ = true;
    Write("");
    ReportHeldBack(diagnostics_);
    ReportHeldBack(events_);
    Write(failure_);
  }
  mutex_.Notify();
  if (progress_.joinable()) progress_.join();
}

void Console::Report(const Diagnostic& diagnostic) {
  complained_ = true;
  const MutexLock lock(mutex_);
  Print(diagnostics_, ToString(diagnostic));
}

void Console::Warn(const std::string& message) {
  complained_ = true;
  const MutexLock lock(mutex_);
  Print(events_, "warning: " + message);
}

void Console::Inform(const std::string& message) {
  const MutexLock lock(mutex_);
  Print(events_, message);
}

void Console::SetFailure(const std::string& message) {
  const MutexLock lock(mutex_);
  failure_ = absl::StrCat("flexls: ", message, "\n");
}

void Console::Omit(uint64_t count) {
  complained_ = true;
  const MutexLock lock(mutex_);
  diagnostics_.held_back += count;
}

void Console::Print(TokenBucket& bucket, const std::string& line) {
  if (runs_forever_) {
    const Time now = Clock::now();
    const std::chrono::duration<double> idle =
        now - std::exchange(bucket.refilled, now);
    bucket.lines =
        std::min(kBurst, bucket.lines + idle.count() * kLinesPerSecond);
  }
  if (bucket.lines < 1) {
    ++bucket.held_back;
    return;
  }
  bucket.lines -= 1;
  if (runs_forever_) ReportHeldBack(bucket);
  Write(absl::StrCat("flexls: ", line, "\n"));
}

void Console::ReportHeldBack(TokenBucket& bucket) {
  if (const uint64_t count = std::exchange(bucket.held_back, 0)) {
    Write(absl::StrCat("flexls: ", count, " more ",
                       &bucket == &events_ ? "message" : "diagnostic",
                       "(s) not shown\n"));
  }
}

void Console::Write(const std::string& text) {
  const std::string whole =
      (std::exchange(progress_shown_, false) ? kClearLine : "") + text;
  if (whole.empty()) return;
  if (writer_.has_value()) {
    writer_->Write(whole);
  } else {
    (void)std::fputs(whole.c_str(), stderr);
  }
}

void Console::SetActivity(std::string activity) {
  const MutexLock lock(mutex_);
  activity_ = std::move(activity);
  Write("");
}

void Console::ShowProgress() {
  const Time start = Clock::now();
  const MutexLock lock(mutex_);
  while (!stopping_) {
    mutex_.Wait(Clock::now() + kProgressInterval);
    const int64_t seconds =
        std::chrono::floor<std::chrono::seconds>(Clock::now() - start).count();
    if (stopping_ || seconds == 0 || activity_.empty()) continue;
    Write(absl::StrCat(
        "flexls: ", activity_, ", ", seconds, " s",
        updates_ == 0 ? "" : absl::StrCat(", ", updates_.load(), " updates")));
    progress_shown_ = true;
  }
}

}  // namespace flexls::os
