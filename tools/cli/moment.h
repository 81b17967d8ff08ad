// --at: the files as they were at one moment.

#ifndef FLEXLS_TOOLS_CLI_MOMENT_H_
#define FLEXLS_TOOLS_CLI_MOMENT_H_

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "src/lsdb/sink.h"
#include "tools/cli/flag_set.h"
#include "tools/cli/flags.h"

namespace flexls::cli {

Flag DeclareMoment(FlagSet& command, Flags& flags);

// Calls `read` with a sink that passes on to `sink` what came up to `moment`.
absl::Status ReadUntil(os::Micros moment, lsdb::Sink& sink,
                       absl::FunctionRef<absl::Status(lsdb::Sink&)> read);

}  // namespace flexls::cli

#endif  // FLEXLS_TOOLS_CLI_MOMENT_H_
