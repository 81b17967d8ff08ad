// What the server and the feeders do alike when they read their files again.

#ifndef FLEXLS_TOOLS_CLI_RELOAD_H_
#define FLEXLS_TOOLS_CLI_RELOAD_H_

#include <string>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "tools/cli/flags.h"

namespace flexls::cli {

// Fails for a pipe. A second read would block or find nothing, and an empty
// flag file would remove every peer.
absl::Status CheckReadableAgain(const std::vector<std::string>& paths);

// The same command line, with what its flag files hold now.
absl::StatusOr<Flags> ReadFlagsAgain(const Flags& running);

// The printable names of the flags that differ.
std::vector<std::string> ChangedFlags(const Flags& running, const Flags& fresh);

}  // namespace flexls::cli

#endif  // FLEXLS_TOOLS_CLI_RELOAD_H_
