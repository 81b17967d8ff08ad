// Accepts the connections of a gRPC server, on a thread of its own, and closes
// those of clients that have stopped reading.
//
// gRPC cannot close such a connection: its ping, and even its GOAWAY, wait
// behind the write that is stuck. Nor does it hand out the sockets that it has
// accepted. So we accept them, and keep a second descriptor of each.

#ifndef FLEXLS_SRC_SERVICE_ACCEPTOR_H_
#define FLEXLS_SRC_SERVICE_ACCEPTOR_H_

#include <chrono>
#include <functional>
#include <list>
#include <string>
#include <thread>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "src/os/descriptor.h"
#include "src/os/log.h"
#include "src/os/socket.h"

namespace flexls::service {

class Acceptor {
 public:
  // Takes ownership of `socket`, which `listening` has accepted.
  using Handler = std::function<void(int listening, int socket)>;

  // Closes a connection once data has waited unread for `send_timeout`.
  Acceptor(std::chrono::seconds send_timeout, os::Log& log)
      : send_timeout_(send_timeout), log_(log) {}
  // Closes every connection.
  ~Acceptor();

  // Returns `address`, with the real port if it said 0.
  absl::StatusOr<std::string> Listen(const std::string& address);
  void Start(Handler handler);

 private:
  struct Connection {
    os::Descriptor socket;
    int unread_bytes = 0;
    os::Time last_progress = os::Clock::now();
  };

  absl::Status ListenUnix(absl::string_view address);
  absl::Status ListenTcp(os::Endpoint& endpoint);
  void Run(const Handler& handler);
  // False if it has ended, or is ended by this call.
  bool KeepOpen(Connection& connection) const;

  const std::chrono::seconds send_timeout_;
  os::Log& log_;
  std::vector<os::Descriptor> listening_;
  std::string socket_file_;  // Empty if we have made none.
  std::list<Connection> connections_;
  os::Event stop_;
  std::thread thread_;
};

}  // namespace flexls::service

#endif  // FLEXLS_SRC_SERVICE_ACCEPTOR_H_
