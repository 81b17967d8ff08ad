// 'flexls status' and 'flexls drop'. Each returns what to print.
// docs/operating.md describes the JSON.

#ifndef FLEXLS_TOOLS_CLI_ADMIN_CALLS_H_
#define FLEXLS_TOOLS_CLI_ADMIN_CALLS_H_

#include <string>

#include "absl/status/statusor.h"
#include "src/client/client.h"

namespace flexls::client {

absl::StatusOr<std::string> StatusText(const Client& client);
absl::StatusOr<std::string> StatusJson(const Client& client);

// `igp` is "isis", "ospfv2", "ospfv3", or empty for all.
absl::StatusOr<std::string> DropSource(const Client& client,
                                       const std::string& name,
                                       const std::string& igp);

}  // namespace flexls::client

#endif  // FLEXLS_TOOLS_CLI_ADMIN_CALLS_H_
