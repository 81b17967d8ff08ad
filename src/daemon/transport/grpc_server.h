// The gRPC server of 'flexls serve', with TLS, health checking and reflection.

#ifndef FLEXLS_SRC_DAEMON_TRANSPORT_GRPC_SERVER_H_
#define FLEXLS_SRC_DAEMON_TRANSPORT_GRPC_SERVER_H_

#include <chrono>
#include <memory>
#include <span>
#include <string>

#include "absl/status/statusor.h"
#include "grpcpp/impl/service_type.h"
#include "grpcpp/server.h"
#include "src/daemon/transport/acceptor.h"
#include "src/daemon/transport/tls_keys.h"
#include "src/os/log.h"
#include "src/rpc/tls.h"

namespace flexls::daemon {

struct ListenOptions {
  std::string address;  // HOST:PORT or unix:PATH.
  rpc::Tls tls;
  std::chrono::seconds keepalive{};
  // The handlers must enforce it: gRPC's own limit is set higher.
  int max_message_bytes = 0;
};

// For one thread.
class GrpcServer {
 public:
  GrpcServer(const ListenOptions& options, os::Log& log);
  // Ends every call, within a fraction of a second whatever the clients do.
  ~GrpcServer();

  // Returns the address, with the real port if the options said 0.
  absl::StatusOr<std::string> Start(std::span<grpc::Service* const> services);

  TlsKeys& keys() { return keys_; }
  void SetSourcesComplete();

 private:
  const ListenOptions options_;
  TlsKeys keys_;
  std::unique_ptr<grpc::Server> server_;
  std::unique_ptr<Acceptor> acceptor_;
};

}  // namespace flexls::daemon

#endif  // FLEXLS_SRC_DAEMON_TRANSPORT_GRPC_SERVER_H_
