// Writes to a RotatingFile on a thread of its own, so that no caller waits for
// it.

#ifndef FLEXLS_SRC_DAEMON_RECORDER_SPOOL_H_
#define FLEXLS_SRC_DAEMON_RECORDER_SPOOL_H_

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <thread>

#include "absl/status/status.h"
#include "src/os/socket.h"

namespace flexls::daemon {

// Thread-safe.
class Spool {
 public:
  struct Progress {
    size_t waiting_bytes = 0;
    os::Duration stuck_for{};
    // That of the last write. After a failure, the spool drops what it is given
    // until a new file begins.
    absl::Status status;
  };

  Spool(const std::string& path, uint64_t max_bytes);
  // Drops what is waiting. If the thread is writing, it is left to end alone,
  // since the disk may never answer.
  ~Spool();

  void Add(std::string bytes, bool begins_file);
  // Returns once all is written, or the disk has been stuck for `timeout`.
  Progress Drain(os::Duration timeout) const;
  Progress progress() const { return Drain({}); }
  // The new name of the file that was last moved aside. Empty if there has been
  // none since the last call.
  std::string TakeMovedTo();

 private:
  struct Shared;

  static void Run(const std::shared_ptr<Shared>& shared);

  std::shared_ptr<Shared> shared_;
  std::thread thread_;
};

}  // namespace flexls::daemon

#endif  // FLEXLS_SRC_DAEMON_RECORDER_SPOOL_H_
