// The RPCs of flexls.v1.LinkStateService, on a Hub.

#ifndef FLEXLS_SRC_SERVICE_HANDLERS_H_
#define FLEXLS_SRC_SERVICE_HANDLERS_H_

#include <chrono>
#include <cstddef>
#include <limits>
#include <memory>

#include "flexls/service.h"
#include "grpcpp/impl/service_type.h"
#include "src/service/hub.h"

namespace flexls::service {

struct CallLimits {
  size_t max_subscribers = 0;
  size_t max_batch_updates = 0;
  // Unlike gRPC's own limit, this one leaves a trace in the hub.
  size_t max_message_bytes = std::numeric_limits<size_t>::max();
  // How long a feed may take to name its source.
  std::chrono::milliseconds source_timeout = 2 * ListenOptions().keepalive;
};

// Each stream has a thread, so a stalled one blocks nothing else. `limits` must
// outlive the result, and may change until its server starts.
std::unique_ptr<grpc::Service> MakeHandlers(Hub& hub, const CallLimits& limits);

}  // namespace flexls::service

#endif  // FLEXLS_SRC_SERVICE_HANDLERS_H_
