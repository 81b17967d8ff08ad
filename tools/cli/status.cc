#include "absl/status/status.h"

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "src/core/wire/status.h"
#include "src/os/files.h"
#include "tools/cli/admin_calls.h"
#include "tools/cli/commands.h"
#include "tools/cli/remote.h"

namespace flexls::cli {
namespace {

absl::Status Print(const absl::StatusOr<std::string>& text) {
  return text.ok() ? os::Print(*text) : text.status();
}

absl::Status ShowStatus(const Flags& flags, os::Console& /*console*/) {
  FLEXLS_ASSIGN_OR_RETURN(const client::Client client, MakeClient(flags));
  return Print(flags.format == "json" ? client::StatusJson(client)
                                      : client::StatusText(client));
}

absl::Status Drop(const Flags& flags, os::Console& /*console*/) {
  FLEXLS_ASSIGN_OR_RETURN(const client::Client client, MakeClient(flags));
  return Print(
      client::DropSource(client, flags.arguments.front(), flags.protocol));
}

void DeclareStatus(FlagSet& command, Flags& /*flags*/) {
  command.TextOrJson();
  command.ClientFlags();
}

void DeclareDrop(FlagSet& command, Flags& flags) {
  command
      .Arguments("NAME", "The name of the source, as 'flexls status' shows it.")
      .Required();
  command.Choice("--igp", flags.protocol, "Drop only the source of this IGP.",
                 {"isis", "ospfv2", "ospfv3"});
  command.ClientFlags();
}

std::string CheckDrop(const Flags& flags) {
  return flags.arguments.size() == 1
             ? ""
             : "give one NAME, in quotes if it has spaces";
}

}  // namespace

std::vector<Command> StatusCommands() {
  return {
      {.name = "status",
       .summary = "Say how a server's sources and BGP peers are",
       .examples =
           "  flexls status\n"
           "  flexls status --server=unix:/tmp/flexls.sock --format=json",
       .declare = DeclareStatus,
       .run = ShowStatus},
      {.name = "drop",
       .summary = "Make a server forget a source and withdraw its routes",
       .examples = "  flexls drop file\n"
                   "  flexls drop --server=unix:/tmp/flexls.sock --igp=isis "
                   "'r1 eth0'",
       .declare = DeclareDrop,
       .check = CheckDrop,
       .run = Drop}};
}

}  // namespace flexls::cli
