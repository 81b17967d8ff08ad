#include "tools/cli/reload.h"

#include <map>
#include <set>
#include <utility>

#include "absl/strings/string_view.h"
#include "absl/strings/strip.h"
#include "src/core/wire/status.h"
#include "src/core/wire/text.h"
#include "src/os/files.h"
#include "tools/cli/command_line.h"
#include "tools/cli/commands.h"

namespace flexls::cli {
namespace {

std::vector<std::string> FlagFiles(const Flags& flags) {
  std::vector<std::string> paths;
  absl::string_view previous;
  for (absl::string_view argument : flags.command_line) {
    if (std::exchange(previous, argument) == "--flagfile" ||
        absl::ConsumePrefix(&argument, "--flagfile=")) {
      paths.emplace_back(argument);
    }
  }
  return paths;
}

}  // namespace

absl::Status CheckReadableAgain(const std::vector<std::string>& paths) {
  for (const std::string& path : paths) {
    if (!os::IsStream(path)) continue;
    return os::About(path,
                     absl::FailedPreconditionError("it can be read only once"));
  }
  return absl::OkStatus();
}

absl::StatusOr<Flags> ReadFlagsAgain(const Flags& running) {
  FLEXLS_RETURN_IF_ERROR(CheckReadableAgain(FlagFiles(running)));
  absl::StatusOr<Invocation> parsed = ParseCommandLine(running.command_line);
  if (!parsed.ok()) {  // Without the line that points to --help.
    const absl::string_view message = parsed.status().message();
    return UsageError(message.substr(0, message.find('\n')));
  }
  if (!parsed->help.empty()) return UsageError("the flag file asks for help");
  return std::move(parsed->flags);
}

// Only flag files can differ, and they give each flag as one argument,
// --NAME=VALUE.
std::vector<std::string> ChangedFlags(const Flags& running,
                                      const Flags& fresh) {
  std::map<std::string, int> surplus;
  for (const std::string& argument : running.expanded) ++surplus[argument];
  for (const std::string& argument : fresh.expanded) --surplus[argument];
  std::set<std::string> names;
  for (const auto& [argument, count] : surplus) {
    if (count != 0)
      names.insert(wire::Printable(argument.substr(0, argument.find('='))));
  }
  return {names.begin(), names.end()};
}

}  // namespace flexls::cli
