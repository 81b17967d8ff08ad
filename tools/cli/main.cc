#include <array>
#include <csignal>
#include <cstdio>
#include <exception>
#include <string>
#include <vector>

#include "src/core/wire/status.h"
#include "src/os/daemon/notify.h"
#include "src/os/files.h"
#include "tools/cli/command_line.h"
#include "tools/cli/commands.h"
#include "tools/cli/library_log.h"

namespace flexls::cli {
namespace {

constexpr int kExitFailure = 1;
constexpr int kExitUsage = 2;

// Reports a failure, and returns the exit status.
int Finish(const absl::Status& status, os::Console& console) {
  if (status.ok()) return 0;
  console.SetFailure(std::string(status.message()));
  os::NotifyFailure(status.message());
  return status.GetPayload(kUsageMark).has_value() ? kExitUsage : kExitFailure;
}

absl::Status Run(const Invocation& invocation, os::Console& console) {
  const auto& [command, flags, help] = invocation;
  if (!help.empty()) return os::Print(help);
  const LibraryLog library_log(console);
  FLEXLS_RETURN_IF_ERROR(command.run(flags, console));
  if (flags.strict && console.complained() && !command.has_own_strict)
    return absl::FailedPreconditionError("--strict: the input has faults");
  return absl::OkStatus();
}

int Main(const std::vector<std::string>& arguments) {
  // Each becomes the error of a write, which is reported.
  (void)std::signal(SIGPIPE, SIG_IGN);
  (void)std::signal(SIGXFSZ, SIG_IGN);
  static std::array<char, 1 << 16> output_buffer;
  (void)std::setvbuf(stdout, output_buffer.data(), _IOFBF,
                     output_buffer.size());

  const absl::StatusOr<Invocation> invocation = ParseCommandLine(arguments);
  if (!invocation.ok()) {
    os::Console console(/*runs_forever=*/false, /*max_diagnostics=*/0);
    return Finish(invocation.status(), console);
  }
  const Flags& flags = invocation->flags;
  os::Console console(invocation->command.runs_forever(flags),
                      flags.routes.limits.max_diagnostics);
  return Finish(Run(*invocation, console), console);
}

}  // namespace
}  // namespace flexls::cli

int main(int argc, char** argv) {
  try {
    return flexls::cli::Main({argv + 1, argv + argc});
  } catch (const std::exception& error) {  // Such as running out of memory.
    (void)std::fprintf(stderr, "flexls: %s\n", error.what());
    return flexls::cli::kExitFailure;
  }
}
