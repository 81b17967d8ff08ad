#include "src/daemon/recorder/recorder.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "src/core/wire/text.h"
#include "src/os/files.h"

namespace flexls::daemon {
namespace {

constexpr std::chrono::seconds kStalledAfter(2);
// How long the end of a feed waits for a disk that makes no progress.
constexpr std::chrono::milliseconds kFlushTimeout(500);
// The bound is shared among this many files, so that deleting the oldest loses
// only a part of the history.
constexpr uint64_t kFiles = 4;

absl::Status Stalled() {
  return absl::DeadlineExceededError("writing the recording has stalled");
}

bool IsWrongPath(const absl::Status& status) {
  return absl::IsNotFound(status) || absl::IsPermissionDenied(status) ||
         absl::IsAlreadyExists(status) || absl::IsFailedPrecondition(status) ||
         absl::IsInvalidArgument(status);
}

}  // namespace

Recorder::Recorder(RecorderOptions options, os::Log& log)
    : options_(std::move(options)),
      is_stream_(os::IsStream(options_.path)),
      log_(log),
      spool_(options_.path, options_.max_bytes) {
  writer_.emplace(bytes_).WriteHeader().IgnoreError();
}

absl::Status Recorder::Start() {
  {
    const MutexLock lock(mutex_);
    started_ = true;
    Send(/*begins_file=*/true);
  }
  const absl::Status status = spool_.Drain(kStalledAfter).status;
  if (IsWrongPath(status)) return os::About(options_.path, status);
  const MutexLock lock(mutex_);
  if (!status.ok()) SetError(status);
  return absl::OkStatus();
}

absl::Status Recorder::Finish() {
  const Spool::Progress progress = spool_.Drain(kStalledAfter);
  absl::Status status = progress.status;
  if (progress.waiting_bytes != 0) status.Update(Stalled());
  const MutexLock lock(mutex_);
  if (missed_events_) status.Update(error_);
  return os::About(options_.path, status);
}

void Recorder::Note(Tell event, Tell everything) {
  const MutexLock lock(mutex_);
  if (!started_) {
    event(*writer_, os::TimeOfDay()).IgnoreError();
    return;
  }
  if (const std::string moved = spool_.TakeMovedTo(); !moved.empty())
    log_.Inform("the earlier recording is now " + wire::Printable(moved));
  const Spool::Progress progress = spool_.progress();
  const bool idle = progress.waiting_bytes == 0;
  if (missed_events_) {
    if (idle && os::Clock::now() >= retry_at_)
      WriteSnapshot(everything, !is_stream_ || !progress.status.ok());
    return;
  }
  // A failure counts only once the spool is idle. Until then it may be that of
  // the previous file.
  if (!progress.status.ok() && idle) {
    missed_events_ = true;
    SetError(progress.status);
    return;
  }
  if (progress.waiting_bytes > options_.max_backlog + snapshot_bytes_) {
    missed_events_ = true;
    SetError(Stalled());
    return;
  }
  if (progress.stuck_for >= kStalledAfter) {
    SetError(Stalled());
  } else if (progress.status.ok()) {
    SetError(absl::OkStatus());
  }
  event(*writer_, os::TimeOfDay()).IgnoreError();
  // A file may grow to twice the size of its snapshot. Otherwise, with large
  // databases, nearly every event would begin a new file.
  const uint64_t limit = std::clamp(
      2 * snapshot_bytes_, options_.max_bytes / kFiles, options_.max_bytes);
  if (is_stream_ || file_bytes_ + bytes_.size() <= limit) {
    Send(/*begins_file=*/false);
  } else {
    WriteSnapshot(everything, /*new_file=*/true);
  }
}

void Recorder::WriteSnapshot(Tell everything, bool new_file) {
  bytes_.clear();
  if (new_file) {
    writer_.emplace(bytes_).WriteHeader().IgnoreError();
  } else {
    // A pipe goes on after its gap, so its reader must be told which sources
    // have gone meanwhile.
    std::string ignored;
    recording::Writer present(ignored);
    everything(present, 0).IgnoreError();
    const std::vector<Source> sources = present.sources();
    for (const Source& source : writer_->sources()) {
      if (std::ranges::find(sources, source) == sources.end())
        writer_->Expire(source, os::TimeOfDay()).IgnoreError();
    }
  }
  everything(*writer_, os::TimeOfDay()).IgnoreError();
  missed_events_ = !is_stream_ && bytes_.size() > options_.max_bytes / 2;
  if (missed_events_) {
    SetError(absl::ResourceExhaustedError(absl::StrCat(
        "the databases take ", bytes_.size(),
        " bytes, over half of --record-max-bytes, ", options_.max_bytes)));
    bytes_ = std::string();
    return;
  }
  snapshot_bytes_ = bytes_.size();
  Send(new_file);
}

void Recorder::Send(bool begins_file) {
  file_bytes_ = (begins_file ? 0 : file_bytes_) + bytes_.size();
  spool_.Add(std::exchange(bytes_, std::string()), begins_file);
}

void Recorder::SetError(absl::Status error) {
  if (missed_events_) retry_at_ = os::Clock::now() + options_.retry;
  if (error.code() != error_.code()) {
    if (error.ok()) {
      log_.Inform("recording again");
    } else {
      log_.Warn(absl::StrCat(os::About(options_.path, error).message(),
                             "; routes still flow"));
    }
  }
  error_ = std::move(error);
}

void Recorder::Flush() { spool_.Drain(kFlushTimeout); }

absl::Status Recorder::status() const {
  const MutexLock lock(mutex_);
  return os::About(options_.path, error_);
}

}  // namespace flexls::daemon
