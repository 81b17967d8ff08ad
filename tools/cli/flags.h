// The command line, parsed.

#ifndef FLEXLS_TOOLS_CLI_FLAGS_H_
#define FLEXLS_TOOLS_CLI_FLAGS_H_

#include <string>
#include <vector>

#include "flexls/options.h"
#include "tools/cli/feed_flags.h"
#include "tools/cli/input_flags.h"
#include "tools/cli/report_flags.h"
#include "tools/cli/serve_flags.h"

namespace flexls::cli {

// Each command has only some of them, and declares what they mean.
struct Flags {
  std::vector<std::string> command_line;  // As given, to parse again.
  std::vector<std::string> expanded;      // With what the flag files held.
  std::vector<std::string> arguments;     // Files, or hex.

  Options routes;
  std::string format;
  bool strict = false;
  bool changes = false;
  bool watch = false;
  std::string protocol;
  std::string output;

  std::string server;  // Empty for the default.
  std::string tls_ca;
  std::string tls_cert;
  std::string tls_key;

  InputFlags input;
  ReportFlags report;
  FeedFlags feed;
  ServeFlags serve;
};

}  // namespace flexls::cli

#endif  // FLEXLS_TOOLS_CLI_FLAGS_H_
