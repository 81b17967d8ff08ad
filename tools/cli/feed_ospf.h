// The flags of 'flexls feed --ospf' and '--ospfv3'.

#ifndef FLEXLS_TOOLS_CLI_FEED_OSPF_H_
#define FLEXLS_TOOLS_CLI_FEED_OSPF_H_

#include <array>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "src/sources/ospf/instance.h"
#include "tools/cli/flag_set.h"
#include "tools/cli/flags.h"

namespace flexls::cli {

// Returns --ospf and --ospfv3.
std::array<Flag, 2> DeclareOspfFlags(FlagSet& command, OspfFlags& flags);

// What is wrong with them, or nothing.
std::string CheckOspfFlags(const OspfFlags& flags);

// One for each interface and version. It reads the key file.
absl::StatusOr<std::vector<ospf_feed::Config>> OspfConfigs(
    const FeedFlags& flags);

}  // namespace flexls::cli

#endif  // FLEXLS_TOOLS_CLI_FEED_OSPF_H_
