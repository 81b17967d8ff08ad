// The flags of 'flexls serve'.

#ifndef FLEXLS_TOOLS_CLI_SERVE_FLAGS_H_
#define FLEXLS_TOOLS_CLI_SERVE_FLAGS_H_

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "tools/cli/peer_flags.h"

namespace flexls::cli {

// Of --listen, and of --server in every command.
inline constexpr const char* kDefaultAddress = "127.0.0.1:7179";

struct ServeFlags {
  std::string listen = kDefaultAddress;
  bool allow_plaintext = false;
  uint32_t hold_time = 120;
  uint32_t startup_wait = 120;
  std::vector<std::string> wait_for;
  uint32_t keepalive = 10;
  size_t max_subscribers = 64;
  int max_message_bytes = 4 << 20;
  std::string record;
  uint64_t record_max_bytes = uint64_t{1} << 30;
  std::string metrics;
  PeerFlags bgp;
};

}  // namespace flexls::cli

#endif  // FLEXLS_TOOLS_CLI_SERVE_FLAGS_H_
