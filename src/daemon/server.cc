#include "src/daemon/server.h"

#include <malloc.h>
#include <poll.h>

#include <chrono>
#include <cstddef>
#include <memory>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "src/core/wire/status.h"
#include "src/core/wire/text.h"
#include "src/daemon/metrics/metrics.h"
#include "src/daemon/peer_set.h"
#include "src/daemon/transport/grpc_server.h"
#include "src/os/daemon/notify.h"
#include "src/os/daemon/signals.h"
#include "src/os/descriptor.h"
#include "src/service/admin.h"
#include "src/service/frontend.h"
#include "src/service/hub.h"

namespace flexls::daemon {
namespace {

using Reload = absl::FunctionRef<absl::StatusOr<Reloaded>()>;

// How soon the log names a certificate that expires while the server runs.
constexpr std::chrono::seconds kDateCheckInterval{10};
// How soon a BGP peer can connect through an interface that has appeared.
constexpr int kInterfaceCheckMilliseconds = 1000;

void ShowStatus(const PeerSet::Named& peer, v1::PeerStatus& message) {
  const speaker::PeerStatus& status = peer.status;
  message.set_address(peer.name);
  message.set_established(status.established);
  message.set_age_seconds(service::Seconds(os::Clock::now() - status.since));
  message.set_last_error(status.last_error);
  message.set_graceful_restart(status.graceful_restart);
  message.set_end_of_rib_sent(status.end_of_rib_sent);
  message.set_routes_left_out(status.routes_left_out);
  message.set_routes_adapted(status.routes_adapted);
  message.set_sessions(status.sessions);
  message.set_updates_sent(status.updates_sent);
}

absl::Status ApplyReload(Reload reload, TlsKeys& keys, PeerSet& peers,
                         os::Log& log) {
  FLEXLS_ASSIGN_OR_RETURN(const Reloaded fresh, reload());
  FLEXLS_RETURN_IF_ERROR(keys.Set(fresh.tls));
  peers.Set(fresh.peers);
  if (!fresh.ignored.empty()) {
    log.Warn("only a restart changes " + absl::StrJoin(fresh.ignored, ", "));
  }
  return absl::OkStatus();
}

// What the main thread waits for, besides the connections of BGP peers.
struct Events {
  os::Signals signals;
  os::Event sources_complete;
};

void RunUntilStopped(const Events& events, Reload reload, GrpcServer& server,
                     PeerSet& peers, os::Log& log) {
  os::Time next_date_check = os::Clock::now() + kDateCheckInterval;
  while (true) {
    peers.FollowInterfaces();
    std::vector<pollfd> waits = {{events.sources_complete.descriptor(), POLLIN},
                                 {events.signals.descriptor(), POLLIN}};
    peers.AppendWaits(waits);
    poll(waits.data(), waits.size(), kInterfaceCheckMilliseconds);
    if (waits[0].revents != 0) {
      events.sources_complete.Reset();
      server.SetSourcesComplete();
    }
    const os::Signals::Request request = events.signals.Take();
    if (request == os::Signals::Request::kStop) return;
    if (request == os::Signals::Request::kReload) {
      os::ReloadAndNotify(
          [&] { return ApplyReload(reload, server.keys(), peers, log); },
          "the peers and keys", log);
    }
    peers.Accept();
    if (os::Clock::now() >= next_date_check) {
      next_date_check = os::Clock::now() + kDateCheckInterval;
      server.keys().CheckDates();
    }
  }
}

absl::Status Serve(const ServerOptions& options, const Events& events,
                   Recorder* recorder, Reload reload, os::Log& log) {
  FLEXLS_ASSIGN_OR_RETURN(
      const std::unique_ptr<service::Hub> hub,
      service::Hub::Create(options.service, {&log, recorder, "--root="}));
  PeerSet peers(*hub, log);
  const auto show_peers = [&](v1::GetStatusResponse& status) {
    for (const PeerSet::Named& peer : peers.Statuses())
      ShowStatus(peer, *status.add_peers());
  };
  service::Frontend frontend(*hub, options.service, log, show_peers);
  GrpcServer server(frontend, log);
  FLEXLS_ASSIGN_OR_RETURN(const std::string address,
                          server.Start(options.listen, options.tls));
  absl::StatusOr<std::unique_ptr<PageServer>> metrics = nullptr;
  if (options.metrics.has_value()) {
    metrics =
        PageServer::Start(*options.metrics, MetricsPage(*hub, peers, log));
    if (!metrics.ok()) {
      return absl::UnavailableError(
          absl::StrCat("cannot offer metrics on ", options.metrics->ToString(),
                       ": ", metrics.status().message()));
    }
    log.Inform(absl::StrCat("metrics on port ", (*metrics)->port()));
  }
  FLEXLS_RETURN_IF_ERROR(peers.Listen(options.bgp_listen, options.peers));
  // A second server, started by mistake, has failed to listen by this point. So
  // it touches neither the first one's recording nor its peers.
  if (recorder != nullptr) FLEXLS_RETURN_IF_ERROR(recorder->Start());
  peers.Set(options.peers);
  os::NotifyReady("listening on " + wire::Printable(address), log);

  RunUntilStopped(events, reload, server, peers, log);
  log.Inform("stopping");
  os::NotifyStopping();
  // Before the feeds end, which could withdraw routes.
  peers.StopForRestart();
  return absl::OkStatus();
}

}  // namespace

absl::Status RunServer(ServerOptions options, Reload reload, os::Log& log) {
  // By default each thread allocates from an arena of its own, which glibc
  // grows a page at a time, with a system call for each. The main arena grows
  // in larger steps, and what one feed frees there, another can use.
  // NOLINTNEXTLINE(concurrency-mt-unsafe): no other thread allocates yet.
  mallopt(M_ARENA_MAX, 1);
  const Events events;
  if (!events.signals.valid()) return os::LastError("cannot catch signals");
  options.service.on_complete = [&] { events.sources_complete.Signal(); };
  if (options.record.path.empty())
    return Serve(options, events, nullptr, reload, log);
  Recorder recorder(options.record, log);
  FLEXLS_RETURN_IF_ERROR(Serve(options, events, &recorder, reload, log));
  return recorder.Finish();
}

}  // namespace flexls::daemon
