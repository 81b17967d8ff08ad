#include "tools/cli/command_line.h"

#include <algorithm>
#include <numeric>
#include <sstream>

#include "CLI/CLI.hpp"
#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "flexls/flexls.h"
#include "src/core/originator/check_options.h"
#include "src/core/wire/status.h"
#include "src/core/wire/text.h"
#include "tools/cli/flag_values.h"
#include "tools/cli/help.h"

namespace flexls::cli {
namespace {

constexpr const char* kVersion = "flexls " FLEXLS_VERSION;

absl::Status Usage(const std::string& command, absl::string_view message) {
  return UsageError(absl::StrCat(wire::Printable(message), "\nTry 'flexls ",
                                 command, command.empty() ? "" : " ",
                                 "--help'."));
}

std::vector<Command> AllCommands() {
  std::vector<Command> all;
  for (const std::vector<Command>& group :
       {TranslateCommands(), TlvCommands(), ConvertCommands(), ReportCommands(),
        PathCommands(), DiffCommands(), ServeCommands(), FeedCommands(),
        StatusCommands()}) {
    all.insert(all.end(), group.begin(), group.end());
  }
  return all;
}

absl::Status AskForCommand(const std::vector<Command>& commands) {
  const auto append_name = [](std::string* out, const Command& command) {
    *out += command.name;
  };
  return Usage("",
               "give a command: " + absl::StrJoin(commands, ", ", append_name));
}

// How many letters must be added, dropped or replaced to make one the other.
size_t EditDistance(absl::string_view a, absl::string_view b) {
  std::vector<size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), size_t{0});
  for (const char letter : a) {
    size_t diagonal = row[0]++;
    for (size_t i = 1; i < row.size(); ++i) {
      const size_t replaced = diagonal + (letter == b[i - 1] ? 0 : 1);
      diagonal = row[i];
      row[i] = std::min({replaced, row[i] + 1, row[i - 1] + 1});
    }
  }
  return row.back();
}

absl::Status CheckCommand(const std::vector<Command>& commands,
                          const std::string& typed) {
  if (std::ranges::count(commands, typed, &Command::name) != 0)
    return absl::OkStatus();
  const std::string word = absl::AsciiStrToLower(typed);
  const auto distance = [&](const Command& command) {
    return absl::StartsWith(command.name, word) && !word.empty()
               ? 0
               : EditDistance(word, command.name);
  };
  const Command& nearest = *std::ranges::min_element(commands, {}, distance);
  if (2 * distance(nearest) > word.size()) return AskForCommand(commands);
  return Usage("", absl::StrCat("there is no command '", typed,
                                "'; did you mean '", nearest.name, "'?"));
}

}  // namespace

absl::StatusOr<Invocation> ParseCommandLine(
    const std::vector<std::string>& arguments) {
  Flags flags;
  flags.command_line = arguments;
  CLI::App app(
      "Translate IS-IS and OSPF databases, Flexible Algorithm included, into "
      "BGP-LS",
      "flexls");
  app.set_help_flag("-h,--help", "Print this help.");
  app.set_version_flag("--version", kVersion, "Print the version.");
  app.require_subcommand(0, 1);
  app.formatter_fn(HelpText);
  const std::vector<Command> commands = AllCommands();
  for (const Command& command : commands) {
    FlagSet declarations(
        *app.add_subcommand(command.name, command.summary)
             ->footer(absl::StrCat("Examples:\n", command.examples)),
        flags);
    command.declare(declarations, flags);
  }
  app.footer(
      "Examples:\n  flexls translate igp.pcap\n  flexls report igp.pcap\n  "
      "flexls help serve\n\n"
      "Exit status: 0 if the input was read, 1 on failure, 2 on wrong usage.");

  absl::StatusOr<std::vector<std::string>> expanded =
      ExpandFlagFiles(arguments);
  if (!expanded.ok()) return Usage("", expanded.status().message());
  flags.expanded = *expanded;
  if (!expanded->empty() && expanded->front() == "help") {
    expanded->erase(expanded->begin());
    expanded->emplace_back("--help");
  }
  if (!expanded->empty() && !expanded->front().starts_with('-'))
    FLEXLS_RETURN_IF_ERROR(CheckCommand(commands, expanded->front()));
  std::ranges::reverse(*expanded);  // As the library wants them.
  const auto name = [&] {
    return app.get_subcommands().empty()
               ? ""
               : app.get_subcommands().front()->get_name();
  };
  try {
    app.parse(*expanded);
  } catch (const CLI::ParseError& error) {
    if (error.get_exit_code() != 0) return Usage(name(), error.what());
    std::ostringstream help;
    app.exit(error, help);
    return Invocation{.help = help.str()};
  }
  const auto command = std::ranges::find(commands, name(), &Command::name);
  if (command == commands.end()) return AskForCommand(commands);
  std::string objection = command->check(flags);
  if (objection.empty())
    objection = std::string(originator::CheckOptions(flags.routes).message());
  if (!objection.empty()) return Usage(name(), objection);
  return Invocation{*command, std::move(flags)};
}

}  // namespace flexls::cli
