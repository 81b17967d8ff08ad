// The text of --help. The man page and the shell completion are made from it,
// so its layout must not change with the version of CLI11, as CLI11's own does.

#ifndef FLEXLS_TOOLS_CLI_HELP_H_
#define FLEXLS_TOOLS_CLI_HELP_H_

#include <string>

#include "CLI/CLI.hpp"

namespace flexls::cli {

// For CLI::App::formatter_fn. `name` is "flexls", or "flexls COMMAND".
std::string HelpText(const CLI::App* app, const std::string& name,
                     CLI::AppFormatMode mode);

}  // namespace flexls::cli

#endif  // FLEXLS_TOOLS_CLI_HELP_H_
