#include "tools/cli/tables.h"

#include <algorithm>
#include <cstddef>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "src/analysis/path/filters.h"
#include "src/analysis/readers/collector.h"
#include "src/core/bgpls/code_points.h"
#include "src/core/bgpls/route_block.h"
#include "src/core/wire/status.h"
#include "src/core/wire/text.h"
#include "src/sources/files/files.h"
#include "tools/cli/commands.h"
#include "tools/cli/input.h"
#include "tools/cli/moment.h"
#include "tools/cli/remote.h"

namespace flexls::cli {
namespace {

// Puts the name of the input in front of each message.
class NamedLog final : public os::Log {
 public:
  NamedLog(const Flags& flags, os::Log& log)
      : name_(wire::Printable(absl::StrJoin(flags.arguments, ", ")) + ": "),
        log_(log) {}

  void Report(const Diagnostic& diagnostic) override {
    log_.Report(diagnostic);
  }
  void Warn(const std::string& message) override { log_.Warn(name_ + message); }
  void Inform(const std::string& message) override {
    log_.Inform(name_ + message);
  }

 private:
  std::string name_;
  os::Log& log_;
};

files::OtherTraffic TrafficFor(readers::Collector& collector) {
  return {
      .on_tcp =
          [&](const os::TcpSegment& tcp) { return collector.AddSegment(tcp); },
      .on_mrt =
          [&](const files::MrtRecord& record) {
            return collector.AddMrt(record.type, record.subtype,
                                    record.message);
          },
      .on_stream = [&](Bytes bytes) { return collector.AddStream(bytes); },
      .on_gap = [&] { return collector.AddGap(); }};
}

absl::StatusOr<Table> PeerTable(
    const Flags& flags, const std::shared_ptr<readers::Collector>& collector,
    os::Log& log) {
  const readers::Peers& peers = collector->peers();
  if (peers.empty()) {
    const std::string why = peers.WhyEmpty();
    log.Warn(absl::StrCat("there is no BGP-LS", why.empty() ? "" : ": ", why));
    return Table();
  }
  absl::StatusOr<readers::Selection> selection =
      peers.Select(flags.report.peer, log);
  if (!selection.ok()) return UsageError(selection.status().message());
  return Table{std::move(selection->routes), collector, selection->damaged,
               selection->partial, /*from_bgp=*/true};
}

bool LacksDefinitions(const Flags& flags, const originator::Engine& engine) {
  const TlvSet& disabled = flags.routes.disabled_tlvs;
  return (disabled.Contains(bgpls::kDefinition) ||
          disabled.Contains(bgpls::kUnsupported)) &&
         std::ranges::any_of(engine.GetStatistics().incomplete_definitions,
                             &IncompleteDefinition::left_out);
}

absl::StatusOr<Table> FileTable(const Flags& flags, os::Console& console,
                                Traffic preferred) {
  const bool igp_only = flags.report.use == "igp" || flags.input.at.has_value();
  const bool bgp_only =
      !igp_only && (flags.report.use == "bgp" || !flags.report.peer.empty());
  const auto collector = std::make_shared<readers::Collector>(
      readers::Limits{.max_routes = flags.routes.limits.max_routes,
                      .max_bytes = flags.routes.limits.max_source_bytes});
  files::OtherTraffic other;
  // Warnings about files without LSPs or LSAs, given if BGP-LS is absent too.
  std::vector<std::string> without_igp;
  if (!igp_only) {
    other = TrafficFor(*collector);
    other.skip_igp = bgp_only;
    other.on_end = [&, file = size_t{0}](const std::string& no_igp) mutable {
      const std::string& path = flags.arguments[file++];
      if (!no_igp.empty())
        without_igp.push_back(
            absl::StrCat(wire::Printable(path), ": ", no_igp));
    };
  }
  FLEXLS_ASSIGN_OR_RETURN(const std::unique_ptr<originator::Engine> engine,
                          LoadTable(flags, console, other));
  FLEXLS_RETURN_IF_ERROR(collector->Finish());
  const auto blocks =
      std::make_shared<std::vector<bgpls::RouteBlock>>(engine->Blocks());
  const bool has_igp = !std::ranges::all_of(*blocks, &bgpls::RouteBlock::empty);
  const auto igp_table = [&] {
    return Table{.routes = bgpls::SortedRoutes(*blocks),
                 .storage = blocks,
                 .lacks_definitions = LacksDefinitions(flags, *engine)};
  };

  NamedLog log(flags, console);
  if (bgp_only) return PeerTable(flags, collector, log);
  if (collector->peers().empty()) {
    for (const std::string& warning : without_igp) console.Warn(warning);
    return has_igp || igp_only ? igp_table() : PeerTable(flags, collector, log);
  }
  if (!has_igp) return PeerTable(flags, collector, log);
  if (preferred == Traffic::kBgp) {
    log.Inform("using its BGP-LS; --use=igp takes its LSPs and LSAs instead");
    return PeerTable(flags, collector, log);
  }
  log.Inform("using its LSPs and LSAs; --use=bgp takes its BGP-LS instead");
  return igp_table();
}

}  // namespace

void DeclareTable(FlagSet& command, Flags& flags) {
  const Flag files = DeclareFiles(command);
  command
      .Choice("--use", flags.report.use,
              "Whether to take the LSPs and LSAs or the BGP-LS from a file "
              "that has both.",
              {"igp", "bgp"})
      .Needs(files);
  command
      .Text("--peer", "PEER", flags.report.peer,
            "Whose BGP-LS to take, by address or number. By default it is the "
            "largest table.")
      .Needs(files);
  command.ClientFlags().Excludes(files);
  command.RouteFlags();
  DeclareInputFlags(command, flags);
}

void DeclareSuppositions(FlagSet& command, Flags& flags) {
  DeclareMoment(command, flags);
  command.List("--without", "ROUTER[,ROUTER]", flags.report.without,
               "Take out this router, or the links between these two. It may "
               "be repeated.");
}

bool ReadsIgpFiles(const Flags& flags) {
  return !flags.arguments.empty() && flags.report.use != "bgp" &&
         flags.report.peer.empty();
}

absl::StatusOr<std::vector<Route>> RoutesLeft(const Flags& flags,
                                              const Table& table) {
  if (flags.report.without.empty()) return table.routes;
  absl::StatusOr<std::vector<Route>> rest =
      path::Without(table.routes, flags.report.without);
  if (rest.ok()) return rest;
  return UsageError(absl::StrCat("--without: ", rest.status().message()));
}

std::string CheckTable(const Flags& flags) {
  if (flags.report.use == "igp" && !flags.report.peer.empty())
    return "--peer is for BGP-LS, which --use=igp leaves out";
  if (flags.input.at.has_value() && !ReadsIgpFiles(flags))
    return "--at needs a FILE with LSPs or LSAs";
  return "";
}

absl::StatusOr<Table> LoadRoutes(const Flags& flags, os::Console& console,
                                 Traffic preferred) {
  if (!flags.arguments.empty()) return FileTable(flags, console, preferred);
  console.SetActivity("fetching");
  const auto remote = std::make_shared<client::RemoteTable>();
  FLEXLS_RETURN_IF_ERROR(FetchTable(flags, *remote));
  return Table{{remote->routes().begin(), remote->routes().end()}, remote};
}

}  // namespace flexls::cli
