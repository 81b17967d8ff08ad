#include "src/service/server.h"

#include <malloc.h>
#include <poll.h>
#include <sys/signalfd.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstddef>
#include <memory>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "src/core/wire/status.h"
#include "src/core/wire/text.h"
#include "src/os/descriptor.h"
#include "src/service/admin/handlers.h"
#include "src/service/handlers.h"
#include "src/service/hub.h"
#include "src/service/metrics/metrics.h"
#include "src/service/peer_set.h"

namespace flexls::service {
namespace {

using Reload = absl::FunctionRef<absl::StatusOr<Reloaded>()>;

// How soon the log names a certificate that expires while the server runs.
constexpr int kDateCheckIntervalMilliseconds = 10'000;

// Every thread started from here on inherits the mask.
os::Descriptor CatchSignals() {
  sigset_t signals;
  sigemptyset(&signals);
  for (const int number : {SIGTERM, SIGINT, SIGHUP})
    sigaddset(&signals, number);
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  return os::Descriptor(signalfd(-1, &signals, SFD_CLOEXEC | SFD_NONBLOCK));
}

void ApplyReload(Reload reload, TlsKeys& keys, PeerSet& peers, os::Log& log) {
  const absl::StatusOr<Reloaded> fresh = reload();
  const absl::Status status =
      fresh.ok() ? keys.Set(fresh->tls) : fresh.status();
  if (!status.ok()) {
    log.Warn(absl::StrCat("not reloaded, so nothing has changed: ",
                          status.message()));
    return;
  }
  peers.Set(fresh->peers);
  if (!fresh->ignored.empty()) {
    log.Warn("only a restart changes " + absl::StrJoin(fresh->ignored, ", "));
  }
  log.Inform("reloaded the peers and keys");
}

// What the main thread waits for.
struct Events {
  os::Descriptor signals = CatchSignals();
  os::Event sources_complete;
};

void RunUntilStopped(const Events& events, Reload reload, GrpcServer& server,
                     PeerSet& peers, os::Log& log) {
  while (true) {
    std::array<pollfd, 2> waits = {
        {{events.signals.get(), POLLIN},
         {events.sources_complete.descriptor(), POLLIN}}};
    poll(waits.data(), waits.size(), kDateCheckIntervalMilliseconds);
    if (waits[1].revents != 0) {
      events.sources_complete.Reset();
      server.SetSourcesComplete();
    }
    signalfd_siginfo signal = {};
    if (read(events.signals.get(), &signal, sizeof signal) > 0) {
      if (signal.ssi_signo != SIGHUP) return;
      ApplyReload(reload, server.keys(), peers, log);
    }
    server.keys().CheckDates();
  }
}

absl::Status Serve(const ServerOptions& options, const Events& events,
                   recording::Recorder* recorder, Reload reload, os::Log& log) {
  const absl::StatusOr<std::unique_ptr<Hub>> hub =
      Hub::Create(options.service, {&log, recorder});
  FLEXLS_RETURN_IF_ERROR(hub.status());
  PeerSet peers(**hub, log);
  const std::unique_ptr<grpc::Service> handlers =
      MakeHandlers(**hub, options.service.max_subscribers,
                   static_cast<size_t>(options.listen.max_message_bytes));
  const std::unique_ptr<grpc::Service> admin = MakeAdminHandlers(**hub, peers);
  GrpcServer server(options.listen, log);
  const absl::StatusOr<std::string> address =
      server.Start(std::array{handlers.get(), admin.get()});
  FLEXLS_RETURN_IF_ERROR(address.status());
  absl::StatusOr<std::unique_ptr<PageServer>> metrics = nullptr;
  if (options.metrics.has_value()) {
    metrics = PageServer::Start(*options.metrics, MetricsPage(**hub, peers));
    if (!metrics.ok()) {
      return absl::UnavailableError(
          absl::StrCat("cannot offer metrics on ", options.metrics->ToString(),
                       ": ", metrics.status().message()));
    }
    log.Inform(absl::StrCat("metrics on port ", (*metrics)->port()));
  }
  // A second server, started by mistake, has failed to listen by this point. So
  // it touches neither the first one's recording nor its peers.
  if (recorder != nullptr) FLEXLS_RETURN_IF_ERROR(recorder->Start());
  peers.Set(options.peers);
  log.Inform("listening on " + wire::Printable(*address));

  RunUntilStopped(events, reload, server, peers, log);
  log.Inform("stopping");
  // Before the feeds end, which could withdraw routes.
  peers.StopForRestart();
  return absl::OkStatus();
}

}  // namespace

absl::Status RunServer(ServerOptions options, Reload reload, os::Log& log) {
  // By default each thread allocates from an arena of its own, which glibc
  // grows a page at a time, with a system call for each. The main arena grows
  // in larger steps, and what one feed frees there, another can use.
  // NOLINTNEXTLINE(concurrency-mt-unsafe): no other thread runs yet.
  mallopt(M_ARENA_MAX, 1);
  const Events events;
  if (!events.signals.valid()) return os::LastError("cannot catch signals");
  options.service.on_complete = [&] { events.sources_complete.Signal(); };
  if (options.record.path.empty())
    return Serve(options, events, nullptr, reload, log);
  recording::Recorder recorder(options.record, log);
  FLEXLS_RETURN_IF_ERROR(Serve(options, events, &recorder, reload, log));
  return recorder.Finish();
}

}  // namespace flexls::service
