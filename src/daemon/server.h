// Starts and stops the parts of 'flexls serve'. The order matters: a failed
// start must not reach a BGP peer, and a stop must not withdraw a route.

#ifndef FLEXLS_SRC_DAEMON_SERVER_H_
#define FLEXLS_SRC_DAEMON_SERVER_H_

#include <optional>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "flexls/service.h"
#include "src/daemon/recorder/recorder.h"
#include "src/os/log.h"
#include "src/os/socket.h"
#include "src/rpc/tls.h"
#include "src/speaker/peer_options.h"

namespace flexls::daemon {

struct ServerOptions {
  ServiceOptions service;
  ListenOptions listen;  // Its credentials are made from `tls`.
  rpc::Tls tls;
  std::vector<speaker::PeerOptions> peers;
  std::vector<os::Endpoint> bgp_listen;
  std::optional<os::Endpoint> metrics;
  RecorderOptions record;  // With no path, nothing is recorded.
};

// What can change while the server runs.
struct Reloaded {
  std::vector<speaker::PeerOptions> peers;
  rpc::Tls tls;
  std::vector<std::string> ignored;  // Changed flags that need a restart.
};

// Runs until SIGTERM or SIGINT, and calls `reload` at each SIGHUP. Any thread
// that runs already must have blocked those signals.
absl::Status RunServer(ServerOptions options,
                       absl::FunctionRef<absl::StatusOr<Reloaded>()> reload,
                       os::Log& log);

}  // namespace flexls::daemon

#endif  // FLEXLS_SRC_DAEMON_SERVER_H_
