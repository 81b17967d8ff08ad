// The commands. An error ends the program with status 1, or with 2 if it is a
// UsageError.

#ifndef FLEXLS_TOOLS_CLI_COMMANDS_H_
#define FLEXLS_TOOLS_CLI_COMMANDS_H_

#include "absl/status/status.h"
#include "absl/strings/string_view.h"
#include "tools/cli/console.h"
#include "tools/cli/flags.h"

namespace flexls::cli {

absl::Status Translate(const Flags& flags, Console& console);
absl::Status Show(const Flags& flags, Console& console);
absl::Status Tlv(const Flags& flags, Console& console);
absl::Status Convert(const Flags& flags, Console& console);
absl::Status Report(const Flags& flags, Console& console);
absl::Status Serve(const Flags& flags, Console& console);
absl::Status Feed(const Flags& flags, Console& console);

// Marked by a payload, since any code may also come from a file or a server.
inline constexpr absl::string_view kUsageMark = "flexls/usage";

inline absl::Status UsageError(absl::string_view message) {
  absl::Status status = absl::InvalidArgumentError(message);
  status.SetPayload(kUsageMark, {});
  return status;
}

}  // namespace flexls::cli

#endif  // FLEXLS_TOOLS_CLI_COMMANDS_H_
