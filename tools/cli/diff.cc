#include "src/analysis/diff/diff.h"

#include <algorithm>
#include <array>
#include <cstddef>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "absl/strings/string_view.h"
#include "src/core/wire/status.h"
#include "src/core/wire/text.h"
#include "src/os/files.h"
#include "tools/cli/commands.h"
#include "tools/cli/input.h"
#include "tools/cli/remote.h"
#include "tools/cli/tables.h"

namespace flexls::cli {
namespace {

constexpr absl::string_view kServerPrefix = "server:";

std::vector<std::string> Inputs(const Flags& flags) {
  std::vector<std::string> inputs = flags.arguments;
  if (!flags.server.empty() || inputs.size() == 1)
    inputs.push_back(absl::StrCat(kServerPrefix, ServerAddress(flags)));
  return inputs;
}

// From "BOTH" or "A,B".
std::string ForSide(const std::string& value, size_t side) {
  const std::vector<absl::string_view> parts =
      absl::StrSplit(value, absl::MaxSplits(',', 1));
  return std::string(
      absl::StripAsciiWhitespace(side == 0 ? parts.front() : parts.back()));
}

Flags FlagsOfSide(Flags flags, size_t side) {
  const std::string input = Inputs(flags)[side];
  const bool is_server = absl::StartsWith(input, kServerPrefix);
  flags.server = is_server ? input.substr(kServerPrefix.size()) : "";
  flags.arguments.assign(is_server ? 0 : 1, input);
  flags.report.use = absl::AsciiStrToLower(ForSide(flags.report.use, side));
  flags.report.peer = ForSide(flags.report.peer, side);
  return flags;
}

absl::Status Diff(const Flags& flags, os::Console& console) {
  std::array<Table, 2> tables;
  for (size_t side = 0; side < tables.size(); ++side) {
    FLEXLS_ASSIGN_OR_RETURN(tables[side],
                            LoadRoutes(FlagsOfSide(flags, side), console));
  }
  console.SetActivity("comparing");
  const diff::Comparison comparison =
      diff::Compare(tables[0].routes, tables[1].routes);
  const std::vector<std::string> inputs = Inputs(flags);
  const std::string text =
      flags.format == "json"
          ? diff::ToJson(comparison)
          : diff::ToText(comparison, wire::Printable(inputs[0]),
                         wire::Printable(inputs[1]));
  console.SetActivity("");
  FLEXLS_RETURN_IF_ERROR(os::Print(text));
  if (!flags.strict) return absl::OkStatus();
  if (std::ranges::any_of(tables, &Table::damaged))
    return absl::DataLossError("--strict: an input has lost routes");
  if (!comparison.differences.empty()) {
    return absl::FailedPreconditionError(absl::StrCat(
        "--strict: ", comparison.differences.size(), " route(s) differ"));
  }
  return comparison.equal == 0
             ? absl::NotFoundError("--strict: there is nothing to compare")
             : absl::OkStatus();
}

void DeclareDiff(FlagSet& command, Flags& flags) {
  command.Arguments("INPUT",
                    "The two tables. Each is a file, - for standard input, or "
                    "server:ADDR. --server stands for the second.");
  command.TextOrJson();
  command.Switch("--strict", flags.strict,
                 "Exit with status 1 on any difference.");
  command.Text("--use", "KIND[,KIND]", flags.report.use,
               "What to take from a file that has both: igp or bgp. Give one "
               "for both tables, or one for each.");
  command.Text("--peer", "PEER[,PEER]", flags.report.peer,
               "Whose BGP-LS to take, by address or number. Give one for both "
               "tables, or one for each.");
  command.ClientFlags();
  command.RouteFlags();
  DeclareInputFlags(command, flags);
}

std::string CheckDiff(const Flags& flags) {
  const std::vector<std::string> inputs = Inputs(flags);
  if (inputs.size() != 2)
    return "give two inputs: files, server:ADDR, or a file and --server";
  if (inputs[0] == "-" && inputs[1] == "-")
    return "only one input can be standard input";
  for (size_t side = 0; side < inputs.size(); ++side) {
    const std::string use = FlagsOfSide(flags, side).report.use;
    if (!use.empty() && use != "igp" && use != "bgp")
      return "--use takes igp or bgp";
    if (inputs[side] == kServerPrefix) return "server: needs an address";
  }
  return "";
}

}  // namespace

std::vector<Command> DiffCommands() {
  return {{.name = "diff",
           .summary = "Compare two tables, route by route and TLV by TLV",
           .examples =
               "  flexls diff igp.pcap bgp-ls.pcap\n"
               "  flexls diff --strict before.pcap server:127.0.0.1:7179\n"
               "  flexls diff --use=igp,bgp both.pcap both.pcap",
           .declare = DeclareDiff,
           .check = CheckDiff,
           .run = Diff,
           .has_own_strict = true}};
}

}  // namespace flexls::cli
