// A session with its socket. Nothing here waits.

#ifndef FLEXLS_SRC_SPEAKER_CONNECTION_H_
#define FLEXLS_SRC_SPEAKER_CONNECTION_H_

#include <poll.h>

#include <cstdint>
#include <memory>
#include <string>
#include <utility>

#include "src/os/clock.h"
#include "src/os/descriptor.h"
#include "src/speaker/session.h"

namespace flexls::speaker {

enum class Direction : uint8_t { kOutgoing, kIncoming };

class Connection {
 public:
  Connection(os::Descriptor socket, Direction direction,
             std::unique_ptr<Session> session)
      : socket_(std::move(socket)),
        direction_(direction),
        session_(std::move(session)) {}
  Connection(const Connection&) = delete;
  ~Connection();

  Session& session() { return *session_; }
  const Session& session() const { return *session_; }
  bool incoming() const { return direction_ == Direction::kIncoming; }
  // Whether the peer has sent no byte.
  bool silent() const { return silent_; }

  // What to poll for. Each of the next two acts on what poll found.
  pollfd Wait() const;
  void Read(const pollfd& found);
  void Write(const pollfd& found);

  // Once the session has ended: gives a last NOTIFICATION a moment to arrive.
  // Closing while there is something to read would reset the connection, and
  // discard it.
  void BeginClosing(os::Time now);
  // After that, when the connection may be destroyed.
  os::Time close_at() const { return lost_ ? os::Time() : close_at_; }

 private:
  void Receive();
  void Lose(std::string cause);

  os::Descriptor socket_;
  const Direction direction_;
  const std::unique_ptr<Session> session_;
  bool silent_ = true;
  bool lost_ = false;
  os::Time close_at_;
};

}  // namespace flexls::speaker

#endif  // FLEXLS_SRC_SPEAKER_CONNECTION_H_
