// The TLS files of a feeder that runs for ever. They are read for each
// connection, so that a renewed certificate needs no signal.

#ifndef FLEXLS_TOOLS_CLI_TLS_FILES_H_
#define FLEXLS_TOOLS_CLI_TLS_FILES_H_

#include <string>
#include <utility>

#include "absl/status/status.h"
#include "src/client/client.h"
#include "src/core/wire/mutex.h"
#include "src/os/log.h"
#include "tools/cli/flags.h"

namespace flexls::cli {

// Thread-safe.
class TlsFiles {
 public:
  // `first` is what they held at the start. `flags` must outlive it.
  TlsFiles(const Flags& flags, rpc::Tls first, os::Log& log)
      : flags_(flags), log_(log), good_(std::move(first)) {}

  // An error changes nothing.
  absl::Status Read();
  // What they hold now. If that is bad, as it is halfway through a renewal, it
  // warns and gives what they held when they were last good.
  rpc::Tls Current();

 private:
  const Flags& flags_;
  os::Log& log_;
  Mutex mutex_;
  rpc::Tls good_ ABSL_GUARDED_BY(mutex_);
  absl::Status warned_of_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace flexls::cli

#endif  // FLEXLS_TOOLS_CLI_TLS_FILES_H_
