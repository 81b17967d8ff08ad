#include "tools/cli/remote.h"

#include <unistd.h>

#include <csignal>
#include <utility>

#include "absl/strings/match.h"
#include "src/core/wire/status.h"
#include "src/os/files.h"

namespace flexls::cli {
namespace {

absl::Status ReadPem(const std::string& path, std::string& pem) {
  if (path.empty()) return absl::OkStatus();
  absl::StatusOr<std::string> text = os::ReadTextFile(path);
  FLEXLS_RETURN_IF_ERROR(text.status());
  pem = *std::move(text);
  if (absl::StrContains(pem, "-----BEGIN ")) return absl::OkStatus();
  return os::About(path, absl::InvalidArgumentError("it is not a PEM file"));
}

}  // namespace

absl::StatusOr<client::Tls> ReadTls(const Flags& flags) {
  client::Tls tls;
  FLEXLS_RETURN_IF_ERROR(ReadPem(flags.tls_ca, tls.ca));
  FLEXLS_RETURN_IF_ERROR(ReadPem(flags.tls_cert, tls.certificate));
  FLEXLS_RETURN_IF_ERROR(ReadPem(flags.tls_key, tls.key));
  return tls;
}

std::string ServerAddress(const Flags& flags) {
  return flags.server.empty() ? kDefaultAddress : flags.server;
}

absl::StatusOr<client::Client> MakeClient(const Flags& flags) {
  const absl::StatusOr<client::Tls> tls = ReadTls(flags);
  FLEXLS_RETURN_IF_ERROR(tls.status());
  return client::Client(ServerAddress(flags), *tls);
}

absl::Status FetchTable(const Flags& flags, client::RemoteTable& table) {
  const absl::StatusOr<client::Client> client = MakeClient(flags);
  FLEXLS_RETURN_IF_ERROR(client.status());
  return table.Fetch(*client);
}

void ExitOnSignal() {
  for (const int number : {SIGTERM, SIGINT})
    (void)std::signal(number, [](int) { _exit(0); });
}

}  // namespace flexls::cli
