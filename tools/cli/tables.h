// A whole BGP-LS table, from the FILE arguments or from --server.

#ifndef FLEXLS_TOOLS_CLI_TABLES_H_
#define FLEXLS_TOOLS_CLI_TABLES_H_

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "flexls/types.h"
#include "src/os/console.h"
#include "tools/cli/flag_set.h"
#include "tools/cli/flags.h"

namespace flexls::cli {

enum class Traffic : uint8_t { kIgp, kBgp };

struct Table {
  std::vector<Route> routes;            // In the order of bgpls::ShownBefore.
  std::shared_ptr<const void> storage;  // Keeps their bytes alive.
  bool damaged = false;  // The files lack some of the BGP-LS that was sent.
  bool partial = false;  // Peers that were not chosen have more routers.
  bool from_bgp = false;
  bool lacks_definitions = false;  // --disable-tlvs has left some out whole.
};

// Declares FILE, --server and the flags of both.
void DeclareTable(FlagSet& command, Flags& flags);
// Declares --at and --without.
void DeclareSuppositions(FlagSet& command, Flags& flags);
std::string CheckTable(const Flags& flags);

// Whether there are files, and no flag chooses their BGP-LS.
bool ReadsIgpFiles(const Flags& flags);

// After --without. They point into `table`.
absl::StatusOr<std::vector<Route>> RoutesLeft(const Flags& flags,
                                              const Table& table);

// `preferred` is what to take from files that have both, unless --use says.
absl::StatusOr<Table> LoadRoutes(const Flags& flags, os::Console& console,
                                 Traffic preferred = Traffic::kIgp);

}  // namespace flexls::cli

#endif  // FLEXLS_TOOLS_CLI_TABLES_H_
