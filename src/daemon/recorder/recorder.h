// 'serve --record': a bounded series of files. Each begins with a snapshot of
// all that the sources hold, and so replays alone. If the disk stalls or fails
// it leaves a gap, and begins again when it can.

#ifndef FLEXLS_SRC_DAEMON_RECORDER_RECORDER_H_
#define FLEXLS_SRC_DAEMON_RECORDER_RECORDER_H_

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>

#include "absl/status/status.h"
#include "src/core/wire/mutex.h"
#include "src/daemon/recorder/spool.h"
#include "src/os/log.h"
#include "src/recording/writer.h"
#include "src/service/journal.h"

namespace flexls::daemon {

struct RecorderOptions {
  std::string path;
  uint64_t max_bytes = 0;  // Of all the files together.
  // What may wait in memory for the disk, besides a snapshot.
  size_t max_backlog = 64 << 20;
  std::chrono::milliseconds retry = std::chrono::seconds(10);
};

class Recorder final : public service::Journal {
 public:
  Recorder(RecorderOptions options, os::Log& log);

  // No file is touched before this. Fails for a path that cannot work, but not
  // for a disk that is full, broken or slow.
  absl::Status Start();
  // Fails if the last events did not reach the disk. Note must not follow.
  absl::Status Finish();

  void Note(Tell event, Tell everything) override;
  void Flush() override;
  absl::Status status() const override;

 private:
  void WriteSnapshot(Tell everything, bool new_file)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void Send(bool begins_file) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void SetError(absl::Status error) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);

  const RecorderOptions options_;
  const bool is_stream_;
  os::Log& log_;
  Spool spool_;

  mutable Mutex mutex_;
  bool started_ ABSL_GUARDED_BY(mutex_) = false;
  bool missed_events_ ABSL_GUARDED_BY(mutex_) = false;
  std::string bytes_ ABSL_GUARDED_BY(
      mutex_);  // What `writer_` has made and the spool has yet to get.
  std::optional<recording::Writer> writer_ ABSL_GUARDED_BY(mutex_);
  uint64_t file_bytes_ ABSL_GUARDED_BY(mutex_) = 0;
  uint64_t snapshot_bytes_ ABSL_GUARDED_BY(mutex_) =
      0;  // The size of the last snapshot.
  absl::Status error_ ABSL_GUARDED_BY(mutex_);
  os::Time retry_at_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace flexls::daemon

#endif  // FLEXLS_SRC_DAEMON_RECORDER_RECORDER_H_
