// The Feed calls that have not yet named their source. Each has a thread, and
// max_sources does not count it, so their number and their time are bounded
// here.

#ifndef FLEXLS_SRC_SERVICE_LOBBY_H_
#define FLEXLS_SRC_SERVICE_LOBBY_H_

#include <chrono>
#include <cstdint>
#include <map>
#include <memory>

#include "absl/functional/function_ref.h"
#include "grpcpp/server_context.h"
#include "src/core/wire/mutex.h"

namespace flexls::service {

// It must be owned by a shared_ptr, since gRPC's timers may outlive the server.
class Lobby : public std::enable_shared_from_this<Lobby> {
 public:
  // Runs `read`. The call is ended, which makes `read` return, if that takes
  // longer than `patience`, or if too many newer calls wait. Its client gets
  // UNAVAILABLE, on which a feeder tries again.
  void Await(grpc::ServerContext& call, std::chrono::milliseconds patience,
             absl::FunctionRef<void()> read);

 private:
  uint64_t Enter(grpc::ServerContext& call);
  void Dismiss(uint64_t ticket, const char* why)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);

  Mutex mutex_;
  uint64_t last_ticket_ ABSL_GUARDED_BY(mutex_) = 0;
  std::map<uint64_t, grpc::ServerContext*> waiting_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace flexls::service

#endif  // FLEXLS_SRC_SERVICE_LOBBY_H_
