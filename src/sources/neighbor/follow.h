// Runs a neighbor that only listens. Its protocol supplies two halves: a Socket
// that moves packets, and a Session that has neither socket nor clock.

#ifndef FLEXLS_SRC_SOURCES_NEIGHBOR_FOLLOW_H_
#define FLEXLS_SRC_SOURCES_NEIGHBOR_FOLLOW_H_

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "flexls/types.h"
#include "src/os/clock.h"
#include "src/sources/neighbor/inbox.h"
#include "src/sources/neighbor/interface.h"

namespace flexls::neighbor {

class Socket {
 public:
  virtual ~Socket() = default;

  // Looks at the interface, and opens it if it is new. UNAVAILABLE while it is
  // down.
  virtual absl::StatusOr<Interface> Refresh() = 0;
  // Readable when Receive has work; -1 before the interface was ever up.
  virtual int descriptor() const = 0;
  // Valid until the next call, and empty for a frame of another protocol.
  // Nothing if no frame waits.
  virtual std::optional<Bytes> Receive() = 0;
  // A failure is a lost packet, which the protocol makes up for.
  virtual void Send(Bytes packet) const = 0;
  // The frames that found no room since the last call.
  virtual uint64_t TakeDrops() = 0;

 protected:
  // Room for a flood. The kernel grants no more than net.core.rmem_max.
  static constexpr int kReceiveBufferBytes = 8 << 20;
};

class Session {
 public:
  virtual ~Session() = default;

  // The interface as it is now, or why it cannot be used. It is called first.
  virtual void SetInterface(absl::StatusOr<Interface> interface,
                            os::Time now) = 0;
  virtual void CountDrops(uint64_t count) = 0;
  virtual void Receive(Bytes packet, os::Time now) = 0;
  // Called after each round of Receive, and at least every 50 ms.
  virtual void Tick(os::Time now) = 0;
  // What to send.
  virtual std::vector<std::vector<uint8_t>> TakePackets() = 0;
  // ALREADY_EXISTS once it has found its own ID in use. It is then over.
  virtual const absl::Status& refusal() const = 0;
};

struct Link {
  Socket* socket;
  Session* session;
};

// Returns only with a session's refusal, or if an interface is missing at the
// start or can never be used. Otherwise it calls `on_start` first, and
// runs the tasks of `inbox` before each round of packets.
absl::Status Follow(std::span<const Link> links, Inbox& inbox,
                    absl::FunctionRef<void()> on_start);

}  // namespace flexls::neighbor

#endif  // FLEXLS_SRC_SOURCES_NEIGHBOR_FOLLOW_H_
