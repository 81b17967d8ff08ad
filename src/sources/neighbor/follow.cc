#include "src/sources/neighbor/follow.h"

#include <chrono>

#include "src/core/wire/status.h"
#include "src/os/socket.h"

namespace flexls::neighbor {
namespace {

constexpr std::chrono::milliseconds kTickInterval{40};
// How often the interface's state, MTU and addresses are read again.
constexpr std::chrono::milliseconds kRefreshInterval{500};
// So that a flood cannot hold up the hellos.
constexpr int kMaxPacketsPerTick = 1000;

}  // namespace

absl::Status Follow(Socket& socket, Session& session,
                    absl::FunctionRef<void()> on_start) {
  absl::StatusOr<Interface> interface = socket.Refresh();
  if (!interface.ok() && !absl::IsUnavailable(interface.status()))
    return interface.status();
  on_start();
  for (os::Time next_refresh;;) {
    os::WaitReadable(socket.descriptor(), os::Clock::now() + kTickInterval);
    const os::Time now = os::Clock::now();
    // A router says hello as soon as the link is up, so a link that is down is
    // looked at every time.
    if (now >= next_refresh || !interface.ok()) {
      next_refresh = now + kRefreshInterval;
      interface = socket.Refresh();
      if (absl::IsPermissionDenied(interface.status()))
        return interface.status();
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
    FLEXLS_RETURN_IF_ERROR(session.refusal());
  }
}

}  // namespace flexls::neighbor
