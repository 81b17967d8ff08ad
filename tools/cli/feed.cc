#include <unistd.h>

#include <array>
#include <chrono>
#include <list>
#include <memory>
#include <set>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "src/client/replay.h"
#include "src/core/wire/status.h"
#include "src/core/wire/text.h"
#include "src/daemon/transport/tls_keys.h"
#include "src/lsdb/batch_builder.h"
#include "src/sources/capture/live.h"
#include "src/sources/frr/ospf_api.h"
#include "src/sources/frr/ospf_client.h"
#include "src/sources/isis/circuit.h"
#include "src/sources/neighbor/follow.h"
#include "src/sources/ospf/ip_socket.h"
#include "src/sources/ospf/session.h"
#include "tools/cli/commands.h"
#include "tools/cli/feed_isis.h"
#include "tools/cli/feed_ospf.h"
#include "tools/cli/input.h"
#include "tools/cli/live_feeder.h"
#include "tools/cli/reload.h"
#include "tools/cli/remote.h"

namespace flexls::cli {
namespace {

// Two machines that feed one server must not take each other's place.
std::string LiveName(const Flags& flags, const std::string& what) {
  std::array<char, 65> host = {};
  gethostname(host.data(), host.size() - 1);
  return flags.feed.name.empty()
             ? wire::Printable(absl::StrCat(host.data(), " ", what))
             : flags.feed.name;
}

absl::Status FeedFiles(const Flags& flags, const client::Client& client,
                       os::Console& console) {
  client::Replay replay(client, flags.feed.name, console);
  if (flags.changes) {
    console.SetActivity("feeding");
    FLEXLS_RETURN_IF_ERROR(ReadFiles(flags, replay, console));
    return replay.Finish();
  }
  FLEXLS_ASSIGN_OR_RETURN(const std::unique_ptr<originator::Engine> engine,
                          LoadDatabase(flags, console));
  console.SetActivity("feeding");
  absl::Status status;
  engine->ForEachSource(
      [&](const Source& source, const pdu::Contents& contents) {
        if (!status.ok()) return;
        status = SendInBatches(
            source.igp, contents, lsdb::Batching::kSnapshot,
            [&](const Batch& batch) { return replay.Apply(source, batch, 0); });
        status.Update(replay.Finish());
      });
  return status;
}

absl::Status FeedFromOspfd(const Flags& flags, const rpc::Tls& tls,
                           os::Console& console) {
  const absl::StatusOr<os::Endpoint> ospfd =
      os::ParseEndpoint(flags.feed.frr_ospf, frr::kOspfApiPort);
  if (!ospfd.ok())
    return UsageError(absl::StrCat("--frr-ospf: ", ospfd.status().message()));
  LiveFeeder feeder(flags, tls, LiveName(flags, "ospfd " + ospfd->ToString()),
                    console);
  feeder.Start("following ospfd at " + wire::Printable(ospfd->ToString()));
  frr::FollowOspfd(*ospfd,
                   {std::chrono::seconds(flags.feed.complete_after),
                    flags.feed.whole_database},
                   feeder.sink(), console);
}

absl::Status FeedFromInterfaces(const Flags& flags, const rpc::Tls& tls,
                                os::Console& console) {
  const std::string names = absl::StrJoin(flags.feed.interfaces, ",");
  LiveFeeder feeder(flags, tls, LiveName(flags, names), console);
  return capture::FollowInterfaces(
      {.interfaces = flags.feed.interfaces,
       .max_fragments = flags.input.max_fragments,
       .complete_after = flags.feed.complete_after * os::kSecond,
       .filter = flags.input.filter},
      feeder.sink(), console, [&] {
        feeder.Start(absl::StrCat(
            "listening on ", wire::Printable(names),
            "; the database is complete once every router has flooded"));
      });
}

absl::Status Listen(std::span<const neighbor::Link> links,
                    const std::string& interfaces, const std::string& id,
                    LiveFeeder& feeder, const LiveFeeder::ReadKeys& read_keys) {
  const absl::Status status = neighbor::Follow(links, feeder.inbox(), [&] {
    feeder.Start(
        absl::StrCat("listening on ", wire::Printable(interfaces), " as ", id),
        read_keys);
  });
  // As a usage error, so that a service manager does not try it again.
  return absl::IsAlreadyExists(status) ? UsageError(status.message()) : status;
}

absl::Status FeedFromIsisRouter(const Flags& flags, const rpc::Tls& tls,
                                os::Console& console) {
  const std::string& interface = flags.feed.isis.interface;
  FLEXLS_ASSIGN_OR_RETURN(isis_feed::Config config,
                          IsisConfig(flags.feed.isis));
  LiveFeeder feeder(flags, tls, LiveName(flags, "isis " + interface), console);
  config.whole_database = flags.feed.whole_database;
  const std::string system_id = wire::SystemIdText(config.net.system);
  isis_feed::Circuit circuit(interface);
  isis_feed::Session session(std::move(config), feeder.sink(), console);
  const neighbor::Link link = {&circuit, &session};
  const auto read_keys = [&]() -> absl::StatusOr<neighbor::Inbox::Task> {
    FLEXLS_ASSIGN_OR_RETURN(const auto fresh, IsisConfigAgain(flags.feed.isis));
    return [&session, fresh] { session.ReplaceKeys(fresh); };
  };
  return Listen({&link, 1}, interface, system_id, feeder, read_keys);
}

absl::Status FeedFromOspfRouters(const Flags& flags, const rpc::Tls& tls,
                                 os::Console& console) {
  FLEXLS_ASSIGN_OR_RETURN(const auto configs, OspfConfigs(flags.feed));
  LiveFeeder feeder(flags, tls, LiveName(flags, "ospf"), console);
  std::list<ospf_feed::IpSocket> sockets;
  std::list<ospf_feed::Session> sessions;
  std::vector<neighbor::Link> links;
  std::set<std::string> interfaces;
  for (const ospf_feed::Config& config : configs) {
    links.push_back({&sockets.emplace_back(config.igp, config.interface),
                     &sessions.emplace_back(config, os::TimeOfDay(),
                                            feeder.sink(), console)});
    interfaces.insert(config.interface);
  }
  const auto read_keys = [&]() -> absl::StatusOr<neighbor::Inbox::Task> {
    FLEXLS_RETURN_IF_ERROR(CheckReadableAgain({flags.feed.ospf.key.file}));
    FLEXLS_ASSIGN_OR_RETURN(const auto fresh, OspfConfigs(flags.feed));
    return [&sessions, fresh] {
      auto config = fresh.begin();
      for (ospf_feed::Session& session : sessions)
        session.ReplaceKeys(*config++);
    };
  };
  return Listen(links, absl::StrJoin(interfaces, ", "),
                flags.feed.ospf.router_id, feeder, read_keys);
}

absl::Status Feed(const Flags& flags, os::Console& console) {
  FLEXLS_ASSIGN_OR_RETURN(const rpc::Tls tls, ReadTls(flags));
  if (!flags.arguments.empty())
    return FeedFiles(flags, client::Client(ServerAddress(flags), tls), console);
  FLEXLS_RETURN_IF_ERROR(daemon::CheckTls(tls));
  if (!flags.feed.isis.interface.empty())
    return FeedFromIsisRouter(flags, tls, console);
  if (flags.feed.ospf.has_interface())
    return FeedFromOspfRouters(flags, tls, console);
  return flags.feed.frr_ospf.empty() ? FeedFromInterfaces(flags, tls, console)
                                     : FeedFromOspfd(flags, tls, console);
}

void DeclareFeed(FlagSet& command, Flags& flags) {
  const Flag files = DeclareFiles(command);
  const Flag interfaces = command.List(
      "--interface", "IF", flags.feed.interfaces,
      "Capture IS-IS and OSPF flooding on this interface. May be repeated.");
  const Flag ospfd = command
                         .Text("--frr-ospf", "HOST[:PORT]", flags.feed.frr_ospf,
                               "Follow FRR's ospfd, which must run with -a.")
                         .Excludes(files)
                         .Excludes(interfaces.Excludes(files));
  command.Text("--name", "NAME", flags.feed.name,
               "The name of the source. A feed replaces an earlier one of the "
               "same name.");
  command
      .Switch("--changes", flags.changes,
              "Replay the files' history, not only their final state.")
      .Needs(files);
  const Flag complete_after =
      command
          .Number("--complete-after", flags.feed.complete_after,
                  "The seconds after which a capture is taken to have heard "
                  "every LSP and LSA.")
          .Excludes(files);
  command.StrictOnFaults().Needs(files);
  command
      .Switch("--whole-database", flags.feed.whole_database,
              "Also export the routers that the router cannot reach.")
      .Excludes(files)
      .Excludes(interfaces);
  const Flag isis = DeclareIsisFlags(command, flags.feed.isis);
  const auto [ospfv2, ospfv3] = DeclareOspfFlags(command, flags.feed.ospf);
  for (const Flag& neighbor :
       {isis.Excludes(ospfv2).Excludes(ospfv3), ospfv2, ospfv3})
    neighbor.Excludes(files)
        .Excludes(interfaces)
        .Excludes(ospfd)
        .Excludes(complete_after);
  command.ClientFlags();
  DeclareInputFlags(command, flags);
  command.BatchLimit();
}

std::string CheckFeed(const Flags& flags) {
  if (flags.arguments.empty() && flags.feed.interfaces.empty() &&
      flags.feed.frr_ospf.empty() && flags.feed.isis.interface.empty() &&
      !flags.feed.ospf.has_interface()) {
    return "give a FILE, --interface or --frr-ospf, or --isis, --ospf or "
           "--ospfv3";
  }
  if (!flags.input.filter.empty() && flags.arguments.empty() &&
      flags.feed.interfaces.empty())
    return "--filter needs a FILE or --interface";
  if (wire::Printable(flags.feed.name) != flags.feed.name)
    return "--name must be printable ASCII without backslashes";
  if (std::string fault = CheckOspfFlags(flags.feed.ospf); !fault.empty())
    return fault;
  return flags.feed.isis.interface.empty() ? ""
                                           : CheckIsisFlags(flags.feed.isis);
}

}  // namespace

std::vector<Command> FeedCommands() {
  return {{.name = "feed",
           .summary = "Send a link-state database to 'flexls serve'",
           .examples =
               "  flexls feed --server=unix:/tmp/flexls.sock igp.pcap\n"
               "  flexls feed --isis=eth1 --net=49.0001.0000.0000.00ff.00\n"
               "  flexls feed --ospf=eth1 --router-id=192.0.2.255\n"
               "  flexls feed --frr-ospf=127.0.0.1\n"
               "  flexls feed --interface=eth0",
           .declare = DeclareFeed,
           .check = CheckFeed,
           .run = Feed,
           .runs_forever = [](const Flags& flags) {
             return flags.arguments.empty();
           }}};
}

}  // namespace flexls::cli
