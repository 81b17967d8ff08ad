// report --changes: judges the table of files or a server each time it changes.

#ifndef FLEXLS_TOOLS_CLI_REPORT_CHANGES_H_
#define FLEXLS_TOOLS_CLI_REPORT_CHANGES_H_

#include <span>

#include "absl/status/status.h"
#include "src/analysis/report/report.h"
#include "src/os/console.h"
#include "tools/cli/flags.h"

namespace flexls::cli {

// With --algorithm and --area.
report::Report ReportOn(const Flags& flags, std::span<const Route> routes,
                        bool from_bgp = false);

absl::Status ReportChanges(const Flags& flags, os::Console& console);

}  // namespace flexls::cli

#endif  // FLEXLS_TOOLS_CLI_REPORT_CHANGES_H_
