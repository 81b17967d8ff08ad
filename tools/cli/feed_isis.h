// The flags of 'flexls feed --isis'.

#ifndef FLEXLS_TOOLS_CLI_FEED_ISIS_H_
#define FLEXLS_TOOLS_CLI_FEED_ISIS_H_

#include <string>

#include "absl/status/statusor.h"
#include "src/sources/isis/session.h"
#include "tools/cli/flag_set.h"
#include "tools/cli/flags.h"

namespace flexls::cli {

// Returns --isis.
Flag DeclareIsisFlags(FlagSet& command, IsisFlags& flags);

// What is wrong with them. Empty if all is well.
std::string CheckIsisFlags(const IsisFlags& flags);

// Reads the key files.
absl::StatusOr<isis_feed::Config> IsisConfig(const IsisFlags& flags);
// The same for a reload, which cannot read a pipe.
absl::StatusOr<isis_feed::Config> IsisConfigAgain(const IsisFlags& flags);

}  // namespace flexls::cli

#endif  // FLEXLS_TOOLS_CLI_FEED_ISIS_H_
