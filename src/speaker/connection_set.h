// The connections to one peer. Either side may open one, so there can be
// several until one is established (RFC 4271 section 6.8).

#ifndef FLEXLS_SRC_SPEAKER_CONNECTION_SET_H_
#define FLEXLS_SRC_SPEAKER_CONNECTION_SET_H_

#include <poll.h>

#include <cstddef>
#include <list>
#include <memory>
#include <span>
#include <vector>

#include "absl/functional/function_ref.h"
#include "src/os/clock.h"
#include "src/os/descriptor.h"
#include "src/speaker/connection.h"
#include "src/speaker/session.h"

namespace flexls::speaker {

// Beyond this many, a new connection takes the place of an old one.
inline constexpr size_t kMaxConnections = 16;

class ConnectionSet {
 public:
  void Add(os::Descriptor socket, Direction direction,
           std::unique_ptr<Session> session);

  // Appends what to poll for. Transfer takes the same entries back.
  void AppendWaits(std::vector<pollfd>& waits) const;
  // Reads, settles collisions, and writes.
  void Transfer(std::span<const pollfd> found);
  // Runs the timers, and returns when they are next due.
  os::Time Tick(os::Time now);
  // Calls `on_end` once for each connection whose session has ended.
  void Retire(absl::FunctionRef<void(const Connection&)> on_end);

  void ForEachSession(absl::FunctionRef<void(Session&)> visit);
  // There is at most one. Null if there is none.
  Session* Established();
  bool AnyOpenReceived() const;
  bool AnyOutgoing() const;
  bool empty() const { return open_.empty() && closing_.empty(); }

 private:
  void ResolveCollision(Connection& newer);
  void EndAllBut(const Connection& established);

  // Each with the oldest first.
  std::list<Connection> open_;
  std::list<Connection> closing_;
};

}  // namespace flexls::speaker

#endif  // FLEXLS_SRC_SPEAKER_CONNECTION_SET_H_
