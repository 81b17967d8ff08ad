// The address of a gRPC server, as people give it.

#ifndef FLEXLS_SRC_RPC_ADDRESS_H_
#define FLEXLS_SRC_RPC_ADDRESS_H_

#include "absl/status/status.h"
#include "absl/strings/string_view.h"

namespace flexls::rpc {

// Whether `address` is unix:PATH or unix-abstract:NAME, and not HOST:PORT.
bool IsUnix(absl::string_view address);

// Whether a client can connect there. gRPC itself would take a path for a host
// name, wrap a port that is too large, and use 443 for a missing one.
absl::Status CheckServerAddress(absl::string_view address);

}  // namespace flexls::rpc

#endif  // FLEXLS_SRC_RPC_ADDRESS_H_
