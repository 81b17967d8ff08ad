// What the hub needs of a recorder.

#ifndef FLEXLS_SRC_SERVICE_JOURNAL_H_
#define FLEXLS_SRC_SERVICE_JOURNAL_H_

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "src/lsdb/sink.h"
#include "src/os/clock.h"

namespace flexls::service {

// Thread-safe.
class Journal {
 public:
  using Tell = absl::FunctionRef<absl::Status(lsdb::Sink&, os::Micros now)>;

  virtual ~Journal() = default;

  // Calls `event` to hear what has just happened, or `everything` to hear all
  // that the sources now hold. Never waits for a disk. Due about once a second,
  // even if nothing happens.
  virtual void Note(Tell event, Tell everything) = 0;
  // Gives what has been noted a moment to reach the file.
  virtual void Flush() = 0;
  // Why it is not recording, if it is not.
  virtual absl::Status status() const = 0;
};

}  // namespace flexls::service

#endif  // FLEXLS_SRC_SERVICE_JOURNAL_H_
