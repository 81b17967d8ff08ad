// The gRPC server of 'flexls serve', with TLS, health checking and reflection.

#ifndef FLEXLS_SRC_DAEMON_TRANSPORT_GRPC_SERVER_H_
#define FLEXLS_SRC_DAEMON_TRANSPORT_GRPC_SERVER_H_

#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "flexls/service.h"
#include "grpcpp/server.h"
#include "src/daemon/transport/tls_keys.h"
#include "src/os/log.h"
#include "src/rpc/tls.h"
#include "src/service/frontend.h"

namespace flexls::daemon {

// For one thread.
class GrpcServer {
 public:
  GrpcServer(service::Frontend& frontend, os::Log& log)
      : frontend_(frontend), keys_(log) {}
  ~GrpcServer() {
    if (server_ != nullptr) frontend_.Shutdown(*server_);
  }

  // Makes the credentials from `tls`. Returns the address, with the real port
  // if the options said 0.
  absl::StatusOr<std::string> Start(ListenOptions options, const rpc::Tls& tls);

  TlsKeys& keys() { return keys_; }
  void SetSourcesComplete();

 private:
  service::Frontend& frontend_;
  TlsKeys keys_;
  std::unique_ptr<grpc::Server> server_;
};

}  // namespace flexls::daemon

#endif  // FLEXLS_SRC_DAEMON_TRANSPORT_GRPC_SERVER_H_
