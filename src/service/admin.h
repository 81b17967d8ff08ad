// The RPCs of flexls.v1.AdminService.

#ifndef FLEXLS_SRC_SERVICE_ADMIN_H_
#define FLEXLS_SRC_SERVICE_ADMIN_H_

#include <cstdint>
#include <functional>
#include <memory>

#include "flexls/v1/admin.pb.h"
#include "grpcpp/impl/service_type.h"
#include "src/service/hub.h"

namespace flexls::service {

// As a status gives a time: rounded down, and never below 0.
uint64_t Seconds(os::Duration time);

// All but the BGP peers.
v1::GetStatusResponse StatusOf(const Hub& hub);

// Adds the BGP peers to a status.
using ShowPeers = std::function<void(v1::GetStatusResponse&)>;

std::unique_ptr<grpc::Service> MakeAdminHandlers(Hub& hub,
                                                 ShowPeers show_peers);

}  // namespace flexls::service

#endif  // FLEXLS_SRC_SERVICE_ADMIN_H_
