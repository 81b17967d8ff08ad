#include "src/sources/neighbor/follow.h"

#include <poll.h>

#include <chrono>

#include "src/core/wire/status.h"

namespace flexls::neighbor {
namespace {

constexpr std::chrono::milliseconds kTickInterval{40};
// How often the interface's state, MTU and addresses are read again.
constexpr std::chrono::milliseconds kRefreshInterval{500};
// So that a flood cannot hold up the hellos.
constexpr int kMaxPacketsPerTick = 1000;

struct Followed {
  Socket& socket;
  Session& session;
  os::Time next_refresh;
};

absl::Status Serve(Followed& link, os::Time now) {
  auto& [socket, session, next_refresh] = link;
  if (now >= next_refresh) {
    const absl::StatusOr<Interface> interface = socket.Refresh();
    if (absl::IsPermissionDenied(interface.status())) return interface.status();
    // A router says hello as soon as the link is up, so a link that is down is
    // looked at every time.
    if (interface.ok()) next_refresh = now + kRefreshInterval;
    session.SetInterface(interface, now);
    session.CountDrops(socket.TakeDrops());
  }
  for (int count = 0; count < kMaxPacketsPerTick; ++count) {
    const std::optional<Bytes> packet = socket.Receive();
    if (!packet.has_value()) break;
    session.Receive(*packet, now);
  }
  session.Tick(now);
  for (const std::vector<uint8_t>& packet : session.TakePackets())
    socket.Send(packet);
  return session.refusal();
}

}  // namespace

absl::Status Follow(std::span<const Link> links, Inbox& inbox,
                    absl::FunctionRef<void()> on_start) {
  std::vector<Followed> followed;
  for (const Link& link : links) {
    absl::Status status = link.socket->Refresh().status();
    if (!status.ok() && !absl::IsUnavailable(status)) return status;
    followed.push_back({*link.socket, *link.session});
  }
  on_start();
  for (std::vector<pollfd> sockets;; sockets.clear()) {
    inbox.Run();
    for (Followed& link : followed) {
      FLEXLS_RETURN_IF_ERROR(Serve(link, os::Clock::now()));
      sockets.push_back({.fd = link.socket.descriptor(), .events = POLLIN});
    }
    poll(sockets.data(), sockets.size(), kTickInterval.count());
  }
}

}  // namespace flexls::neighbor
