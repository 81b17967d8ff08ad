// The commands that print routes: translate and show.

#include <unistd.h>

#include <algorithm>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "src/analysis/display/printer.h"
#include "src/analysis/path/filters.h"
#include "src/core/bgpls/update_packer.h"
#include "src/core/wire/status.h"
#include "src/os/files.h"
#include "tools/cli/commands.h"
#include "tools/cli/input.h"
#include "tools/cli/moment.h"
#include "tools/cli/remote.h"
#include "tools/cli/tables.h"

namespace flexls::cli {
namespace {

using originator::Engine;

bool IsText(const Flags& flags) {
  return flags.format.empty() || flags.format == "text";
}

absl::Status CheckTerminal(const Flags& flags) {
  if (IsText(flags) || flags.format == "json" || isatty(STDOUT_FILENO) == 0)
    return absl::OkStatus();
  return UsageError(absl::StrCat("--format=", flags.format,
                                 " is binary; send it to a file or a pipe"));
}

std::unique_ptr<display::Printer> MakeFormatPrinter(const Flags& flags,
                                                    os::StandardOutput& out) {
  const display::Output output = [&out](absl::string_view bytes) {
    out.Write(bytes);
  };
  if (IsText(flags)) return display::MakeTextPrinter(output);
  if (flags.format == "json") return display::MakeJsonPrinter(output);
  const size_t size = flags.routes.max_update_size;
  return flags.format == "bgp" ? display::MakeBgpPrinter(output, size)
                               : display::MakePcapPrinter(output, size);
}

// Prints in the --format, and only what --router lets through.
class RoutePrinter {
 public:
  explicit RoutePrinter(const Flags& flags)
      : printer_(MakeFormatPrinter(flags, out_)) {
    if (!flags.router.empty()) filter_.emplace(flags.router);
  }

  absl::Status Table(std::span<const Route> routes) {
    if (!filter_.has_value()) {
      printer_->Table(routes);
      return out_.Flush();
    }
    const std::vector<Route> own = filter_->Select(routes);
    FLEXLS_RETURN_IF_ERROR(CheckRouter());
    for (const Route& route : routes) printer_->Learn(route);
    printer_->Table(own);
    return out_.Flush();
  }

  absl::Status Changes(std::span<const bgpls::RouteChange> changes,
                       os::Micros time) {
    if (!filter_.has_value()) {
      printer_->Changes(changes, time);
      return out_.Flush();
    }
    for (const bgpls::RouteChange& change : changes)
      printer_->Learn(change.route);
    printer_->Changes(filter_->Select(changes), time);
    return out_.Flush();
  }

  absl::Status Mark(void (display::Printer::*mark)()) {
    (printer_.get()->*mark)();
    return out_.Flush();
  }

  absl::Status Flush() { return out_.Flush(); }

  // An error if no route so far has shown the --router.
  absl::Status CheckRouter() const {
    if (!filter_.has_value() || filter_->status().ok()) return absl::OkStatus();
    return UsageError(absl::StrCat("--router: ", filter_->status().message()));
  }

 private:
  os::StandardOutput out_;
  std::unique_ptr<display::Printer> printer_;
  std::optional<path::RouterFilter> filter_;
};

// Progress would garble routes that go to the same terminal.
void StartPrinting(os::Console& console, const char* activity) {
  console.SetActivity(isatty(STDOUT_FILENO) != 0 ? "" : activity);
}

absl::Status PrintTable(const Flags& flags, std::span<const Route> routes,
                        os::Console& console) {
  StartPrinting(console, "writing");
  return RoutePrinter(flags).Table(routes);
}

void Summarize(const Statistics& statistics, os::Console& console) {
  constexpr size_t kMaxKinds = 40;
  std::string text = absl::StrCat(statistics.routes, " route(s) from ",
                                  statistics.pdus, " LSP(s) or LSA(s)");
  size_t kinds = 0;
  for (const auto& [name, count] : statistics.untranslated_tlvs) {
    if (++kinds > kMaxKinds) {
      absl::StrAppend(&text, " and ",
                      statistics.untranslated_tlvs.size() - kMaxKinds,
                      " more types");
      break;
    }
    absl::StrAppend(&text, kinds == 1 ? "; not translated: " : ", ", name, " (",
                    count, ")");
  }
  console.Inform(text);
}

absl::StatusOr<std::unique_ptr<Engine>> PrintChanges(const Flags& flags,
                                                     os::Console& console) {
  StartPrinting(console, "translating");
  RoutePrinter printer(flags);
  absl::StatusOr<std::unique_ptr<Engine>> engine =
      LoadFiles(flags, Engine::Derivation::kEachCall, console,
                [&](const table::Outcome& outcome, os::Micros time) {
                  std::vector<bgpls::RouteChange> changes;
                  for (const bgpls::BlockChange& block : outcome.changes) {
                    Diff(block, [&](const bgpls::RouteChange& change) {
                      changes.push_back(change);
                    });
                  }
                  return printer.Changes(changes, time);
                });
  FLEXLS_RETURN_IF_ERROR(printer.Flush());
  if (engine.ok()) FLEXLS_RETURN_IF_ERROR(printer.CheckRouter());
  return engine;
}

absl::Status Translate(const Flags& flags, os::Console& console) {
  FLEXLS_RETURN_IF_ERROR(CheckTerminal(flags));
  FLEXLS_ASSIGN_OR_RETURN(
      const std::unique_ptr<Engine> engine,
      flags.changes ? PrintChanges(flags, console) : LoadTable(flags, console));
  if (!flags.changes) {
    const std::vector<bgpls::RouteBlock> blocks = engine->Blocks();
    FLEXLS_RETURN_IF_ERROR(
        PrintTable(flags, bgpls::SortedRoutes(blocks), console));
  }
  if (IsText(flags)) Summarize(engine->GetStatistics(), console);
  return absl::OkStatus();
}

// Another producer's routes may have come in larger messages.
absl::Status CheckSizes(const Flags& flags, std::span<const Route> routes) {
  if (IsText(flags) || flags.format == "json") return absl::OkStatus();
  const bgpls::UpdatePacker packer({.max_size = flags.routes.max_update_size});
  if (std::ranges::all_of(
          routes, [&](const Route& route) { return packer.Fits(route); }))
    return absl::OkStatus();
  return absl::OutOfRangeError(
      "a route does not fit into one UPDATE; raise --max-update-size");
}

absl::Status Show(const Flags& flags, os::Console& console) {
  FLEXLS_RETURN_IF_ERROR(CheckTerminal(flags));
  if (!flags.watch) {
    FLEXLS_ASSIGN_OR_RETURN(const Table table,
                            LoadRoutes(flags, console, Traffic::kBgp));
    FLEXLS_RETURN_IF_ERROR(CheckSizes(flags, table.routes));
    return PrintTable(flags, table.routes, console);
  }
  ExitOnSignal();
  FLEXLS_ASSIGN_OR_RETURN(const client::Client client, MakeClient(flags));
  RoutePrinter printer(flags);
  return client.Subscribe(
      false,
      [&](std::span<const bgpls::RouteChange> changes, bool end_of_table) {
        FLEXLS_RETURN_IF_ERROR(printer.Changes(changes, os::TimeOfDay()));
        if (!end_of_table) return absl::OkStatus();
        if (const absl::Status absent = printer.CheckRouter(); !absent.ok())
          console.Warn(absl::StrCat(absent.message(), " so far"));
        return printer.Mark(&display::Printer::EndOfTable);
      },
      [&] { return printer.Mark(&display::Printer::SourcesComplete); });
}

void DeclareOutput(FlagSet& command, Flags& flags) {
  command.Choice("--format", flags.format,
                 "What to write; text is the default, bgp is UPDATE messages, "
                 "and pcap is a capture of those.",
                 {"text", "json", "bgp", "pcap"});
  command.Text("--router", "ROUTER", flags.router,
               "Only the routes of this router, by host name or ID.");
}

void DeclareTranslate(FlagSet& command, Flags& flags) {
  DeclareFiles(command).Required();
  DeclareOutput(command, flags);
  command.Switch("--changes", flags.changes,
                 "Show every change instead of the final table.");
  DeclareMoment(command, flags);
  command.StrictOnFaults();
  command.RouteFlags();
  DeclareInputFlags(command, flags);
}

void DeclareShow(FlagSet& command, Flags& flags) {
  DeclareOutput(command, flags);
  command.Switch("--watch", flags.watch, "Keep printing the server's changes.");
  DeclareTable(command, flags);
}

std::string CheckShow(const Flags& flags) {
  return flags.watch && !flags.arguments.empty()
             ? "--watch needs --server, not a FILE"
             : CheckTable(flags);
}

}  // namespace

std::vector<Command> TranslateCommands() {
  return {
      {.name = "translate",
       .summary = "Turn captures or recordings into a BGP-LS table",
       .examples = "  flexls translate igp.pcap\n"
                   "  flexls translate --changes --format=json igp.pcap\n"
                   "  flexls translate --asn=64496 --format=pcap igp.pcap "
                   "> bgp-ls.pcap",
       .declare = DeclareTranslate,
       .run = Translate},
      {.name = "show",
       .summary = "Print the BGP-LS in a file, or the table of 'flexls serve'",
       .examples = "  flexls show bgp-ls.pcap\n"
                   "  flexls show --server=unix:/tmp/flexls.sock\n"
                   "  flexls show --watch --format=json",
       .declare = DeclareShow,
       .check = CheckShow,
       .run = Show,
       .runs_forever = [](const Flags& flags) { return flags.watch; }}};
}

}  // namespace flexls::cli
