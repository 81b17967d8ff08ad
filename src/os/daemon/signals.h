// The signals that stop or reload a daemon, as a descriptor to poll.

#ifndef FLEXLS_SRC_OS_DAEMON_SIGNALS_H_
#define FLEXLS_SRC_OS_DAEMON_SIGNALS_H_

#include <cstdint>

#include "src/os/descriptor.h"

namespace flexls::os {

class Signals {
 public:
  enum class Request : uint8_t {
    kNone,
    kReload,  // SIGHUP
    kStop,    // SIGTERM or SIGINT
  };

  // Blocks them, in this thread and in those that it starts. So a thread that
  // runs already must have blocked them itself.
  Signals();

  bool valid() const { return descriptor_.valid(); }
  int descriptor() const { return descriptor_.get(); }
  // Does not wait.
  Request Take() const;

 private:
  Descriptor descriptor_;
};

}  // namespace flexls::os

#endif  // FLEXLS_SRC_OS_DAEMON_SIGNALS_H_
