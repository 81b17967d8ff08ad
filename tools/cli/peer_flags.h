// The BGP flags of 'flexls serve', and the peers that they describe.

#ifndef FLEXLS_TOOLS_CLI_PEER_FLAGS_H_
#define FLEXLS_TOOLS_CLI_PEER_FLAGS_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "src/speaker/peer_options.h"
#include "tools/cli/flag_set.h"
#include "tools/cli/flags.h"

namespace flexls::cli {

void DeclarePeerFlags(FlagSet& command, PeerFlags& flags);

// What is wrong that the declarations cannot express. Empty if all is well.
std::string CheckPeerFlags(const Flags& flags);

// Reads the key files too. No two of the peers have the same endpoint.
absl::StatusOr<std::vector<speaker::PeerOptions>> ParsePeers(
    const Flags& flags);

}  // namespace flexls::cli

#endif  // FLEXLS_TOOLS_CLI_PEER_FLAGS_H_
