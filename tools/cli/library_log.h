// What gRPC and Protobuf would write to standard error.

#ifndef FLEXLS_TOOLS_CLI_LIBRARY_LOG_H_
#define FLEXLS_TOOLS_CLI_LIBRARY_LOG_H_

#include "src/os/log.h"

namespace flexls::cli {

// While it exists, gRPC's lines go to `log`: it has one for every failed
// handshake, so they need the rate limit too. Protobuf's are dropped, since we
// report a damaged message ourselves. Make one in a process.
class LibraryLog {
 public:
  explicit LibraryLog(os::Log& log);
  ~LibraryLog();
};

}  // namespace flexls::cli

#endif  // FLEXLS_TOOLS_CLI_LIBRARY_LOG_H_
