#include "src/sources/frr/ospf_client.h"

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>

#include <array>
#include <cerrno>
#include <string>
#include <thread>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "src/core/wire/status.h"
#include "src/core/wire/text.h"
#include "src/os/backoff.h"
#include "src/sources/frr/ospf_api.h"
#include "src/sources/frr/ospf_database.h"
#include "src/sources/frr/timers.h"

namespace flexls::frr {
namespace {

using os::Clock;

struct Connections {
  os::Descriptor requests;
  os::Descriptor notifications;
};

// Binds `requests` to some port, and `listener` to the next.
absl::Status BindPortPair(const os::Address& local, os::Descriptor& requests,
                          os::Descriptor& listener) {
  absl::Status status;
  for (int attempt = 0; attempt < 20; ++attempt) {
    for (os::Descriptor* descriptor : {&requests, &listener}) {
      FLEXLS_ASSIGN_OR_RETURN(*descriptor, os::StreamSocket(local.family()));
    }
    FLEXLS_RETURN_IF_ERROR(os::Bind(requests, local.WithPort(0)));
    const auto next =
        static_cast<uint16_t>(os::Address::LocalOf(requests).port() + 1);
    status = os::Bind(listener, local.WithPort(next));
    if (status.ok()) break;
  }
  FLEXLS_RETURN_IF_ERROR(status);
  return listen(listener.get(), 1) == 0 ? status
                                        : os::LastError("cannot listen");
}

// Ends the connection if ospfd's host has gone. An ospfd that is only frozen
// keeps it, since its kernel still answers.
void EnableTcpKeepalive(const os::Descriptor& socket) {
  constexpr int kIntervalSeconds = 5;
  constexpr int kProbes = 3;
  os::EnableOption(socket, SOL_SOCKET, SO_KEEPALIVE);
  os::SetOption(socket, IPPROTO_TCP, TCP_KEEPIDLE, kIntervalSeconds);
  os::SetOption(socket, IPPROTO_TCP, TCP_KEEPINTVL, kIntervalSeconds);
  os::SetOption(socket, IPPROTO_TCP, TCP_KEEPCNT, kProbes);
}

absl::StatusOr<Connections> Connect(const os::Endpoint& ospfd) {
  FLEXLS_ASSIGN_OR_RETURN(const std::vector<os::Address> addresses,
                          os::Address::Resolve(ospfd));
  const auto remote =
      std::ranges::find(addresses, AF_INET, &os::Address::family);
  if (remote == addresses.end())
    return absl::InvalidArgumentError("its API is IPv4 only");
  Connections connections;
  os::Descriptor listener;
  FLEXLS_RETURN_IF_ERROR(BindPortPair(os::Address::SourceFor(*remote),
                                      connections.requests, listener));
  const os::Time deadline = Clock::now() + timers::kConnectTimeout;
  FLEXLS_RETURN_IF_ERROR(os::Connect(connections.requests, *remote, deadline));
  if (!os::WaitReadable(listener.get(), deadline)) {
    return absl::DeadlineExceededError(
        "it did not connect back; is a firewall in the way?");
  }
  connections.notifications = os::Accept(listener);
  if (!connections.notifications.valid()) return os::LastError("cannot accept");
  // On one machine, ospfd may call back from another loopback address.
  const std::vector<uint8_t> caller =
      os::Address::RemoteOf(connections.notifications).ip();
  if (caller != remote->ip() && caller[0] != 127) {
    return absl::PermissionDeniedError(
        "another address connected back in its place");
  }
  EnableTcpKeepalive(connections.requests);
  return connections;
}

absl::Status Follow(const Connections& connections, OspfApiSession& session) {
  std::vector<uint8_t> buffer(64 << 10);
  for (;;) {
    // They are tiny, and wait for each other's replies, so they always fit.
    const std::vector<uint8_t> requests = session.TakeRequests();
    if (!requests.empty() &&
        send(connections.requests.get(), requests.data(), requests.size(),
             MSG_NOSIGNAL) != std::ssize(requests)) {
      return os::LastError("cannot send");
    }
    std::array<pollfd, 2> waits = {{{connections.requests.get(), POLLIN},
                                    {connections.notifications.get(), POLLIN}}};
    poll(waits.data(), waits.size(), timers::kTickInterval.count());
    for (const pollfd& wait : waits) {
      if (wait.revents == 0) continue;
      const ssize_t size = recv(wait.fd, buffer.data(), buffer.size(), 0);
      if (size == 0) return absl::UnavailableError("it closed the connection");
      if (size < 0) return os::LastError("cannot receive");
      const Bytes bytes(buffer.data(), static_cast<size_t>(size));
      FLEXLS_RETURN_IF_ERROR(
          wait.fd == connections.requests.get()
              ? session.ReceiveReplies(bytes, Clock::now())
              : session.ReceiveNotifications(bytes, Clock::now()));
    }
    session.Tick(Clock::now());
  }
}

}  // namespace

void FollowOspfd(const os::Endpoint& ospfd, FollowOptions options,
                 lsdb::LiveSink& sink, os::Log& log) {
  os::Backoff backoff(timers::kLongestReconnectPause);
  OspfDatabase database(sink, log, options);
  for (;;) {
    const absl::StatusOr<Connections> connections = Connect(ospfd);
    absl::Status status = connections.status();
    if (status.ok()) {
      const os::Time start = Clock::now();
      OspfApiSession session(database, log, start);
      status = Follow(*connections, session);
      if (Clock::now() - start > timers::kStableConnection) backoff.Reset();
    }
    const std::string reason = wire::Printable(
        absl::StrCat("ospfd at ", ospfd.ToString(), ": ", status.message()));
    database.SetStale(reason);
    log.Warn(absl::StrCat(reason, "; trying again"));
    std::this_thread::sleep_for(backoff.Next());
  }
}

}  // namespace flexls::frr
