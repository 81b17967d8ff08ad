// What the commands that talk to a server share.

#ifndef FLEXLS_TOOLS_CLI_REMOTE_H_
#define FLEXLS_TOOLS_CLI_REMOTE_H_

#include <string>

#include "absl/status/statusor.h"
#include "src/client/client.h"
#include "src/client/remote_table.h"
#include "tools/cli/flags.h"

namespace flexls::cli {

// The contents of the --tls files.
absl::StatusOr<rpc::Tls> ReadTls(const Flags& flags);

std::string ServerAddress(const Flags& flags);

absl::StatusOr<client::Client> MakeClient(const Flags& flags);

absl::Status FetchTable(const Flags& flags, client::RemoteTable& table);

// For a command that has nothing to put away: SIGTERM and SIGINT mean success.
void ExitOnSignal();

}  // namespace flexls::cli

#endif  // FLEXLS_TOOLS_CLI_REMOTE_H_
