// The BGP flags of 'flexls serve', and the peers that they describe.

#ifndef FLEXLS_TOOLS_CLI_PEER_FLAGS_H_
#define FLEXLS_TOOLS_CLI_PEER_FLAGS_H_

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "src/os/socket.h"

// Every command includes this file, and only one needs the speaker.
namespace flexls::speaker {
struct PeerOptions;
}  // namespace flexls::speaker

namespace flexls::cli {

class FlagSet;
struct Flags;

struct PeerFlags {
  std::string router_id;
  std::vector<std::string> peers;
  std::vector<os::Endpoint> listen;
  uint16_t hold_time = 90;
  uint32_t max_rate = 0;
  uint16_t graceful_restart = 0;
  std::optional<uint32_t> send_hold_time;
};

void DeclarePeerFlags(FlagSet& command, PeerFlags& flags);

// What is wrong that the declarations cannot express. Empty if all is well.
std::string CheckPeerFlags(const Flags& flags);

// Reads the key files too. No two of the peers have the same endpoint.
absl::StatusOr<std::vector<speaker::PeerOptions>> ParsePeers(
    const Flags& flags);

}  // namespace flexls::cli

#endif  // FLEXLS_TOOLS_CLI_PEER_FLAGS_H_
