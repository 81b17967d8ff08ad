// The gRPC server of 'flexls serve'.

#ifndef FLEXLS_TOOLS_CLI_LISTENER_H_
#define FLEXLS_TOOLS_CLI_LISTENER_H_

#include <memory>
#include <string>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "grpcpp/server.h"
#include "tools/cli/flags.h"

namespace flexls::cli {

// Refuses plaintext beyond this machine, unless the flags allow it.
absl::Status CheckExposure(const Flags& flags);

struct Listening {
  std::unique_ptr<grpc::Server> server;
  std::string address;  // With the real port, if the flag said 0.
};

// With health checking and reflection.
absl::StatusOr<Listening> Listen(const Flags& flags, grpc::Service& service);

}  // namespace flexls::cli

#endif  // FLEXLS_TOOLS_CLI_LISTENER_H_
