// Reads the FILE arguments.

#ifndef FLEXLS_TOOLS_CLI_INPUT_H_
#define FLEXLS_TOOLS_CLI_INPUT_H_

#include <memory>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "src/core/originator/engine.h"
#include "src/lsdb/engine_sink.h"
#include "src/lsdb/sink.h"
#include "src/os/clock.h"
#include "src/os/console.h"
#include "src/sources/files/files.h"
#include "tools/cli/flag_set.h"
#include "tools/cli/flags.h"

namespace flexls::cli {

Flag DeclareFiles(FlagSet& command);
void DeclareInputFlags(FlagSet& command, Flags& flags);

absl::Status ReadFiles(const Flags& flags, lsdb::Sink& sink,
                       os::Console& console,
                       const files::OtherTraffic& other = {});

// Reads them into a new engine, and reports its diagnostics.
absl::StatusOr<std::unique_ptr<originator::Engine>> LoadFiles(
    const Flags& flags, originator::Engine::Derivation derivation,
    os::Console& console, lsdb::OnChanges on_changes,
    const files::OtherTraffic& other = {});

// The same without deriving routes, which Settle does.
absl::StatusOr<std::unique_ptr<originator::Engine>> LoadDatabase(
    const Flags& flags, os::Console& console,
    const files::OtherTraffic& other = {});

// The same up to the final table.
absl::StatusOr<std::unique_ptr<originator::Engine>> LoadTable(
    const Flags& flags, os::Console& console,
    const files::OtherTraffic& other = {});

}  // namespace flexls::cli

#endif  // FLEXLS_TOOLS_CLI_INPUT_H_
