#include "tools/cli/input.h"

#include <string>

#include "absl/strings/str_cat.h"
#include "src/core/wire/status.h"
#include "src/core/wire/text.h"
#include "src/recording/format.h"
#include "src/recording/reader.h"
#include "src/sources/capture/filter.h"
#include "tools/cli/moment.h"

namespace flexls::cli {
namespace {

using originator::Engine;

absl::Status IgnoreChanges(const table::Outcome& /*outcome*/,
                           os::Micros /*time*/) {
  return absl::OkStatus();
}

}  // namespace

Flag DeclareFiles(FlagSet& command) {
  return command.Arguments(
      "FILE",
      "A capture, MRT file, hex text, LSDB text or recording, which may be "
      "compressed, or - for standard input.");
}

void DeclareInputFlags(FlagSet& command, Flags& flags) {
  command.Group("Options");
  command.Checked(
      "--filter", "EXPRESSION",
      "Read only the frames that match, as in tcpdump; for example 'vlan 10'.",
      [&filter = flags.input.filter](const std::string& text) {
        filter = text;
        return capture::Filter(text).Check();
      });
  command.Group("Limits");
  command.Number("--max-fragments", flags.input.max_fragments,
                 "The most IP fragments that wait for reassembly.", 1);
}

absl::Status ReadFiles(const Flags& flags, lsdb::Sink& sink,
                       os::Console& console, const files::OtherTraffic& other) {
  const auto read_binary = [&](std::FILE* file, lsdb::Sink& to, os::Log& log) {
    return recording::ReadBinary(file, to, log,
                                 flags.routes.limits.max_batch_updates);
  };
  const auto read_text = [&](const std::string& text, lsdb::Sink& to,
                             os::Log& log) {
    return recording::ReadText(text, to, log,
                               flags.routes.limits.max_batch_updates);
  };
  const auto read = [&](lsdb::Sink& into) {
    return files::ReadFiles(flags.arguments,
                            {flags.input.max_fragments,
                             {recording::kBinaryStart, read_binary, read_text},
                             flags.input.filter,
                             other},
                            into, console);
  };
  return flags.input.at.has_value() ? ReadUntil(*flags.input.at, sink, read)
                                    : read(sink);
}

absl::StatusOr<std::unique_ptr<Engine>> LoadFiles(
    const Flags& flags, Engine::Derivation derivation, os::Console& console,
    lsdb::OnChanges on_changes, const files::OtherTraffic& other) {
  FLEXLS_ASSIGN_OR_RETURN(std::unique_ptr<Engine> engine,
                          Engine::Create(flags.routes, derivation));
  lsdb::EngineSink sink(*engine, console, on_changes);
  FLEXLS_RETURN_IF_ERROR(ReadFiles(flags, sink, console, other));
  for (const std::string& root : engine->UnmatchedRoots()) {
    console.Warn(absl::StrCat("--root=", wire::Printable(root),
                              " matches no router in this database"));
  }
  return engine;
}

absl::StatusOr<std::unique_ptr<Engine>> LoadDatabase(
    const Flags& flags, os::Console& console,
    const files::OtherTraffic& other) {
  console.SetActivity("reading");
  return LoadFiles(flags, Engine::Derivation::kDeferred, console, IgnoreChanges,
                   other);
}

absl::StatusOr<std::unique_ptr<Engine>> LoadTable(
    const Flags& flags, os::Console& console,
    const files::OtherTraffic& other) {
  FLEXLS_ASSIGN_OR_RETURN(std::unique_ptr<Engine> engine,
                          LoadDatabase(flags, console, other));
  console.SetActivity("translating");
  FLEXLS_RETURN_IF_ERROR(lsdb::EngineSink(*engine, console, IgnoreChanges)
                             .Deliver(engine->Settle(), 0));
  return engine;
}

}  // namespace flexls::cli
