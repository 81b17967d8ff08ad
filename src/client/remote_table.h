// A copy of a server's table.

#ifndef FLEXLS_SRC_CLIENT_REMOTE_TABLE_H_
#define FLEXLS_SRC_CLIENT_REMOTE_TABLE_H_

#include <cstdint>
#include <span>
#include <vector>

#include "absl/status/status.h"
#include "flexls/types.h"
#include "src/client/client.h"

namespace flexls::client {

// In the order of bgpls::ShownBefore.
class RemoteTable {
 public:
  absl::Status Fetch(const Client& client);
  std::span<const Route> routes() const { return routes_; }

 private:
  std::vector<std::vector<uint8_t>> storage_;
  std::vector<Route> routes_;
};

}  // namespace flexls::client

#endif  // FLEXLS_SRC_CLIENT_REMOTE_TABLE_H_
