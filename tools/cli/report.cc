#include "src/analysis/report/report.h"

#include <algorithm>
#include <cstddef>
#include <functional>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/string_view.h"
#include "src/analysis/picture/svg.h"
#include "src/analysis/words/words.h"
#include "src/core/wire/status.h"
#include "src/core/wire/text.h"
#include "src/os/files.h"
#include "tools/cli/commands.h"
#include "tools/cli/report_changes.h"
#include "tools/cli/tables.h"

namespace flexls::cli {
namespace {

absl::Status Report(const Flags& flags, os::Console& console) {
  if (flags.changes) return ReportChanges(flags, console);
  FLEXLS_ASSIGN_OR_RETURN(const Table table, LoadRoutes(flags, console));
  console.SetActivity("analysing");
  FLEXLS_ASSIGN_OR_RETURN(const auto routes, RoutesLeft(flags, table));
  report::Report report = ReportOn(flags, routes, table.from_bgp);
  if (!flags.report.without.empty())
    CompareWithWhole(ReportOn(flags, table.routes, table.from_bgp), report);
  if (report.empty() && !flags.report.area.empty()) {
    return UsageError(
        absl::StrCat("no level or area is called '",
                     wire::Printable(flags.report.area), "'; there are: ",
                     words::Folded(network::BuildAreas(routes), ", ",
                                   std::mem_fn(&network::Area::Title))));
  }
  FLEXLS_ASSIGN_OR_RETURN(const std::string svg, flags.format == "svg"
                                                     ? picture::ToSvg(report)
                                                     : std::string());
  console.SetActivity("");
  os::StandardOutput out;
  if (flags.format == "svg") {
    out.Write(svg);
  } else if (flags.format == "json") {
    out.Write(report::ToJson(
        report, [&](absl::string_view chunk) { out.Write(chunk); },
        flags.report.kept_links));
  } else {
    out.Write(report::ToText(report));
  }
  FLEXLS_RETURN_IF_ERROR(out.Flush());
  if (!flags.strict) return absl::OkStatus();
  // A check of nothing must not pass.
  const auto has_algorithms = [](const report::AreaReport& area) {
    return !area.algorithms.empty();
  };
  if (report.empty() || (flags.report.algorithm != 0 &&
                         std::ranges::none_of(report, has_algorithms))) {
    return absl::NotFoundError("--strict: there is nothing to check");
  }
  if (table.damaged)
    return absl::DataLossError("--strict: the input has lost routes");
  if (table.lacks_definitions) {
    return absl::DataLossError(
        "--strict: --disable-tlvs leaves out definitions that may win");
  }
  if (table.partial) {
    return absl::FailedPreconditionError(
        "--strict: other peers' routers were not checked; check each with "
        "--peer");
  }
  const size_t findings = report::CountFindings(report);
  return findings == 0 ? absl::OkStatus()
                       : absl::FailedPreconditionError(absl::StrCat(
                             "--strict: ", findings, " finding(s)"));
}

void DeclareReport(FlagSet& command, Flags& flags) {
  command.Choice(
      "--format", flags.format,
      "What to print; text is the default, and svg draws one algorithm.",
      {"text", "json", "svg"});
  command.Number("--algorithm", flags.report.algorithm,
                 "Explain only this algorithm.", 128, 255);
  command.Text(
      "--area", "AREA", flags.report.area,
      "Look only at this level or area, as in isis-l2, 49.0001 or 0.0.0.1.");
  command.Switch("--changes", flags.changes,
                 "Print a line when a winner or definition changes, or a "
                 "finding comes or goes. On a server it follows live.");
  DeclareSuppositions(command, flags);
  command.Switch("--kept-links", flags.report.kept_links,
                 "With --format=json, also list the links that each algorithm "
                 "keeps, with their metrics.");
  command.Switch("--strict", flags.strict,
                 "Exit with status 1 on any finding. Hints do not count.");
  DeclareTable(command, flags);
}

std::string CheckReport(const Flags& flags) {
  if (flags.format == "svg" && flags.report.algorithm == 0)
    return "--format=svg needs --algorithm";
  if (flags.report.kept_links && flags.format != "json")
    return "--kept-links needs --format=json";
  if (flags.changes && (flags.format == "svg" || flags.report.kept_links ||
                        flags.strict || !flags.report.without.empty()))
    return "--changes excludes svg, --kept-links, --strict and --without";
  if (flags.changes && !flags.arguments.empty() && !ReadsIgpFiles(flags))
    return "--changes needs a server, or a FILE with LSPs or LSAs";
  return CheckTable(flags);
}

}  // namespace

std::vector<Command> ReportCommands() {
  return {
      {.name = "report",
       .summary =
           "Explain each Flexible Algorithm: definition, routers, pruned links",
       .examples =
           "  flexls report igp.pcap\n"
           "  flexls report --server=127.0.0.1:7179 --strict\n"
           "  flexls report --changes night.pcap\n"
           "  flexls report --strict --without=r1,r2 --without=r4 igp.pcap\n"
           "  flexls report --algorithm=128 --format=svg igp.pcap > 128.svg",
       .declare = DeclareReport,
       .check = CheckReport,
       .run = Report,
       .runs_forever =
           [](const Flags& flags) {
             return flags.changes && flags.arguments.empty();
           },
       .has_own_strict = true}};
}

}  // namespace flexls::cli
