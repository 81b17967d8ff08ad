#include "tools/cli/remote.h"

#include <unistd.h>

#include <csignal>
#include <utility>

#include "absl/strings/match.h"
#include "src/core/wire/status.h"
#include "src/os/files.h"
#include "src/rpc/address.h"

namespace flexls::cli {
namespace {

absl::Status ReadPem(const std::string& path, std::string& pem) {
  if (path.empty()) return absl::OkStatus();
  FLEXLS_ASSIGN_OR_RETURN(pem, os::ReadTextFile(path));
  if (absl::StrContains(pem, "-----BEGIN ")) return absl::OkStatus();
  return os::About(path, absl::InvalidArgumentError("it is not a PEM file"));
}

}  // namespace

absl::StatusOr<rpc::Tls> ReadTls(const Flags& flags) {
  rpc::Tls tls;
  FLEXLS_RETURN_IF_ERROR(ReadPem(flags.tls_ca, tls.ca));
  FLEXLS_RETURN_IF_ERROR(ReadPem(flags.tls_cert, tls.certificate));
  FLEXLS_RETURN_IF_ERROR(ReadPem(flags.tls_key, tls.key));
  return tls;
}

std::string ServerAddress(const Flags& flags) {
  return flags.server.empty() ? kDefaultAddress : flags.server;
}

absl::StatusOr<client::Client> MakeClient(const Flags& flags) {
  FLEXLS_RETURN_IF_ERROR(rpc::CheckServerAddress(ServerAddress(flags)));
  FLEXLS_ASSIGN_OR_RETURN(const rpc::Tls tls, ReadTls(flags));
  return client::Client(ServerAddress(flags), tls);
}

absl::Status FetchTable(const Flags& flags, client::RemoteTable& table) {
  FLEXLS_ASSIGN_OR_RETURN(const client::Client client, MakeClient(flags));
  return table.Fetch(client);
}

void ExitOnSignal() {
  for (const int number : {SIGTERM, SIGINT})
    (void)std::signal(number, [](int) { _exit(0); });
}

}  // namespace flexls::cli
