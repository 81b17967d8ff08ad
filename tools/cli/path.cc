#include "src/analysis/path/path.h"

#include <cstdint>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "src/analysis/path/trace.h"
#include "src/analysis/picture/svg.h"
#include "src/core/wire/status.h"
#include "src/os/files.h"
#include "tools/cli/commands.h"
#include "tools/cli/tables.h"

namespace flexls::cli {
namespace {

path::Question QuestionOf(const ReportFlags& flags) {
  path::Question question = {flags.algorithm, flags.from, flags.to, flags.area,
                             flags.topology};
  if (!flags.data_plane.empty()) {
    question.data_plane = flags.data_plane == "ip" ? routing::DataPlane::kIp
                                                   : routing::DataPlane::kSr;
  }
  return question;
}

// For the paths to routers, or the traces to a prefix.
template <typename Answers>
absl::StatusOr<std::string> RenderPaths(
    const Flags& flags, const absl::StatusOr<Answers>& answers) {
  if (!answers.ok()) {
    return UsageError(
        absl::StrCat(answers.status().message(),
                     flags.report.without.empty() ? "" : " (after --without)"));
  }
  if (flags.format == "svg") return picture::ToSvg(*answers);
  return flags.format == "json" ? path::ToJson(*answers)
                                : path::ToText(*answers);
}

absl::Status Path(const Flags& flags, os::Console& console) {
  FLEXLS_ASSIGN_OR_RETURN(const Table table, LoadRoutes(flags, console));
  console.SetActivity("analysing");
  FLEXLS_ASSIGN_OR_RETURN(const auto routes, RoutesLeft(flags, table));
  const std::vector<network::Area> areas = network::BuildAreas(routes);
  if (areas.empty())
    return absl::NotFoundError("the input has no IS-IS or OSPF router");
  const path::Question question = QuestionOf(flags.report);
  FLEXLS_ASSIGN_OR_RETURN(
      const std::string text,
      path::AsksForPrefix(areas, question)
          ? RenderPaths(flags, path::TracePrefix(areas, question))
          : RenderPaths(flags, path::FindPaths(areas, question)));
  console.SetActivity("");
  return os::Print(text);
}

void DeclarePath(FlagSet& command, Flags& flags) {
  ReportFlags& asked = flags.report;
  command.Number("--algorithm", asked.algorithm,
                 "A Flexible Algorithm from 128 to 255, or for comparison 0 or "
                 "1. The default is 0.");
  command
      .Text("--from", "ROUTER", asked.from,
            "The router that computes, by host name or ID.")
      .Required();
  command.Text("--to", "TARGET", asked.to,
               "A router, a prefix or an address. By default the paths go to "
               "all routers.");
  command.Choice("--format", flags.format,
                 "What to print; text is the default.",
                 {"text", "json", "svg"});
  command.Text(
      "--area", "AREA", asked.area,
      "Look only at this level or area, as in isis-l2, 49.0001 or 0.0.0.1.");
  command.OptionalNumber("--topology", asked.topology,
                         "The topology. By default it is each router's own for "
                         "a prefix, or the lowest that carries the algorithm.",
                         decode::kTopologyMask);
  command.Choice("--data-plane", asked.data_plane,
                 "The data plane. By default it is sr, unless the router takes "
                 "part for ip alone.",
                 {"sr", "ip"});
  DeclareSuppositions(command, flags);
  DeclareTable(command, flags);
}

std::string CheckPath(const Flags& flags) {
  if (flags.report.algorithm > 1 &&
      flags.report.algorithm < decode::kFirstFlexAlgorithm) {
    return "--algorithm must be 0, 1, or from 128 to 255";
  }
  return CheckTable(flags);
}

}  // namespace

std::vector<Command> PathCommands() {
  return {
      {.name = "path",
       .summary = "Show the paths that a router computes for an algorithm",
       .examples =
           "  flexls path --algorithm=128 --from=r1 --to=r4 igp.pcap\n"
           "  flexls path --algorithm=128 --from=r1 --to=198.51.100.0/24 "
           "igp.pcap\n"
           "  flexls path --from=r1 --format=json --server=127.0.0.1:7179\n"
           "  flexls path --algorithm=128 --from=r1 --format=svg igp.pcap > "
           "r1.svg",
       .declare = DeclarePath,
       .check = CheckPath,
       .run = Path}};
}

}  // namespace flexls::cli
