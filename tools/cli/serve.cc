#include <chrono>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/string_view.h"
#include "src/core/wire/status.h"
#include "src/daemon/server.h"
#include "src/os/socket.h"
#include "src/rpc/address.h"
#include "tools/cli/commands.h"
#include "tools/cli/peer_flags.h"
#include "tools/cli/reload.h"
#include "tools/cli/remote.h"

namespace flexls::cli {
namespace {

absl::Status CheckLocal(const char* flag, const std::string& address,
                        bool allowed, const char* advice) {
  const absl::StatusOr<os::Endpoint> endpoint = os::ParseEndpoint(address, 0);
  if (!endpoint.ok() || endpoint->ToString() != address) {
    return UsageError(absl::StrCat(flag, ": '", address,
                                   "' is not HOST:PORT or [IPV6]:PORT"));
  }
  if (allowed || os::IsLoopback(endpoint->host)) return absl::OkStatus();
  return UsageError(absl::StrCat(flag, "=", address,
                                 " is open to other machines; give ", advice));
}

// Refuses plaintext beyond this machine, unless the flags allow it.
absl::Status CheckExposure(const Flags& flags) {
  if (!rpc::IsUnix(flags.serve.listen)) {
    FLEXLS_RETURN_IF_ERROR(
        CheckLocal("--listen", flags.serve.listen,
                   flags.serve.allow_plaintext || !flags.tls_cert.empty(),
                   "--tls-cert and --tls-key, or --allow-plaintext"));
  }
  if (flags.serve.metrics.empty()) return absl::OkStatus();
  return CheckLocal("--metrics", flags.serve.metrics,
                    flags.serve.allow_plaintext, "--allow-plaintext");
}

// Whether a reload carries out a change of this flag.
bool IsReloaded(absl::string_view name) {
  if (name == "--bgp-listen" || name == "--bgp-ls-id") return false;
  return absl::StartsWith(name, "--bgp-") || absl::StartsWith(name, "--tls-") ||
         name == "--router-id" || name == "--graceful-restart";
}

absl::StatusOr<daemon::Reloaded> ReadPeersAndKeys(const Flags& flags) {
  FLEXLS_ASSIGN_OR_RETURN(std::vector<speaker::PeerOptions> peers,
                          ParsePeers(flags));
  FLEXLS_ASSIGN_OR_RETURN(rpc::Tls tls, ReadTls(flags));
  return daemon::Reloaded{std::move(peers), std::move(tls)};
}

absl::StatusOr<daemon::Reloaded> Reload(const Flags& running) {
  FLEXLS_RETURN_IF_ERROR(
      CheckReadableAgain({running.tls_ca, running.tls_cert, running.tls_key}));
  FLEXLS_ASSIGN_OR_RETURN(Flags fresh, ReadFlagsAgain(running));
  FLEXLS_RETURN_IF_ERROR(CheckExposure(fresh));
  // The peers are checked against the flags that are in force, such as --asn,
  // since only a restart changes those.
  fresh.routes = running.routes;
  fresh.serve.bgp.listen = running.serve.bgp.listen;
  if (const std::string objection = CheckPeerFlags(fresh); !objection.empty())
    return UsageError(objection + ", which only a restart changes");
  FLEXLS_ASSIGN_OR_RETURN(daemon::Reloaded reloaded, ReadPeersAndKeys(fresh));
  reloaded.ignored = ChangedFlags(running, fresh);
  std::erase_if(reloaded.ignored, IsReloaded);
  return reloaded;
}

absl::Status Serve(const Flags& flags, os::Console& console) {
  FLEXLS_RETURN_IF_ERROR(CheckExposure(flags));
  FLEXLS_ASSIGN_OR_RETURN(const daemon::Reloaded read, ReadPeersAndKeys(flags));
  const ServeFlags& serve = flags.serve;
  daemon::ServerOptions options = {
      .service = {.routes = flags.routes,
                  .hold_time = std::chrono::seconds(serve.hold_time),
                  .max_subscribers = serve.max_subscribers,
                  .startup_wait = std::chrono::seconds(serve.startup_wait),
                  .wait_for = serve.wait_for},
      .listen = {.address = serve.listen,
                 .keepalive = std::chrono::seconds(serve.keepalive),
                 .max_message_bytes = serve.max_message_bytes},
      .tls = read.tls,
      .peers = read.peers,
      .bgp_listen = serve.bgp.listen,
      .record = {serve.record, serve.record_max_bytes}};
  if (!serve.metrics.empty())
    options.metrics = *os::ParseEndpoint(serve.metrics, 0);
  return daemon::RunServer(
      std::move(options), [&] { return Reload(flags); }, console);
}

void DeclareServe(FlagSet& command, Flags& flags) {
  command.Text("--listen", "ADDR", flags.serve.listen,
               "The gRPC address, as HOST:PORT or unix:PATH.");
  command.Number("--hold-time", flags.serve.hold_time,
                 "The seconds for which a stale source keeps its routes.");
  command.Number("--startup-wait", flags.serve.startup_wait,
                 "The most seconds that End-of-RIB waits for the sources.");
  command.List(
      "--wait-for", "NAME", flags.serve.wait_for,
      "Wait for this source, instead of all that connect. May be repeated.");
  command.Number("--keepalive", flags.serve.keepalive,
                 "The seconds between pings, and the wait for each answer.", 1,
                 3600);
  command.Text("--record", "FILE", flags.serve.record,
               "Write all that is fed to a binary recording.");
  command.Number(
      "--record-max-bytes", flags.serve.record_max_bytes,
      "The most bytes in the recording and its earlier files together.", 4096);
  command.Text("--metrics", "HOST:PORT", flags.serve.metrics,
               "Offer Prometheus metrics there, at /metrics.");
  command.Group("Security");
  const Flag certificate = command.Identity("Use TLS with this certificate.");
  command
      .Text("--tls-ca", "FILE", flags.tls_ca,
            "Require client certificates from this authority.")
      .Needs(certificate);
  command.Switch(
      "--allow-plaintext", flags.serve.allow_plaintext,
      "Allow listening without TLS on an address that is not local.");
  DeclarePeerFlags(command, flags.serve.bgp);
  command.RouteFlags();
  command.Number("--max-subscribers", flags.serve.max_subscribers,
                 "The most gRPC subscribers.");
  command.Number("--max-message-bytes", flags.serve.max_message_bytes,
                 "The most bytes in one gRPC message.", 1024);
}

std::string CheckServe(const Flags& flags) {
  for (const std::string& name : flags.serve.wait_for) {
    if (name.empty()) return "--wait-for needs the name of a source";
  }
  return CheckPeerFlags(flags);
}

}  // namespace

std::vector<Command> ServeCommands() {
  return {{.name = "serve",
           .summary =
               "Take feeds over gRPC; give BGP-LS to subscribers and BGP peers",
           .examples = "  flexls serve --listen=unix:/tmp/flexls.sock\n"
                       "  flexls serve --asn=64496 --router-id=192.0.2.1 "
                       "--bgp-peer=192.0.2.9\n"
                       "  flexls serve --flagfile=/etc/flexls/serve.flags",
           .declare = DeclareServe,
           .check = CheckServe,
           .run = Serve,
           .runs_forever = [](const Flags&) { return true; }}};
}

}  // namespace flexls::cli
