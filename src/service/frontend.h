// The gRPC side of a hub: its two services, and how their server is set up and
// stopped. flexls::Service and 'flexls serve' are both built on it.

#ifndef FLEXLS_SRC_SERVICE_FRONTEND_H_
#define FLEXLS_SRC_SERVICE_FRONTEND_H_

#include <cstddef>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "flexls/service.h"
#include "src/os/log.h"
#include "src/service/acceptor.h"
#include "src/service/admin.h"
#include "src/service/handlers.h"
#include "src/service/hub.h"

namespace flexls::service {

class Frontend {
 public:
  Frontend(Hub& hub, const ServiceOptions& options, os::Log& log,
           ShowPeers show_peers = nullptr);

  grpc::Service* link_state_service() { return link_state_.get(); }
  grpc::Service* admin_service() { return admin_.get(); }

  // As in flexls::Service.
  absl::StatusOr<std::string> Configure(grpc::ServerBuilder& builder,
                                        const ListenOptions& options);
  void Shutdown(grpc::Server& server);

 private:
  absl::StatusOr<std::string> AddPort(grpc::ServerBuilder& builder,
                                      const ListenOptions& options);

  Hub& hub_;
  os::Log& log_;
  CallLimits limits_;
  const std::unique_ptr<grpc::Service> link_state_;
  const std::unique_ptr<grpc::Service> admin_;
  std::vector<std::unique_ptr<Acceptor>> acceptors_;
};

}  // namespace flexls::service

#endif  // FLEXLS_SRC_SERVICE_FRONTEND_H_
