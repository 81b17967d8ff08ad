#include "src/rpc/address.h"

#include <algorithm>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "src/core/wire/text.h"
#include "src/os/socket.h"

namespace flexls::rpc {
namespace {

bool IsHostAndPort(absl::string_view text) {
  const absl::StatusOr<os::Endpoint> endpoint = os::ParseEndpoint(text, 0);
  return endpoint.ok() && endpoint->port != 0 &&
         text.find_first_of("/ \t\r\n") == absl::string_view::npos;
}

// The forms are those of gRPC's doc/naming.md.
bool IsServerAddress(absl::string_view address) {
  const absl::string_view scheme = address.substr(0, address.find(':'));
  absl::string_view rest =
      absl::StripPrefix(address.substr(scheme.size()), ":");
  if (IsUnix(address)) {
    // After two slashes comes an authority, which a socket cannot have.
    if (absl::ConsumePrefix(&rest, "//") && !absl::StartsWith(rest, "/"))
      return false;
    return !rest.empty() && os::Address::Unix(rest).ok();
  }
  if (scheme == "vsock" || scheme == "xds") return true;
  if (scheme != "dns" && scheme != "ipv4" && scheme != "ipv6")
    return IsHostAndPort(address);
  const std::vector<absl::string_view> endpoints =
      absl::StrSplit(rest.substr(rest.rfind('/') + 1), ',');
  return std::ranges::all_of(endpoints, IsHostAndPort);
}

}  // namespace

bool IsUnix(absl::string_view address) {
  return absl::StartsWith(address, "unix:") ||
         absl::StartsWith(address, "unix-abstract:");
}

absl::Status CheckServerAddress(absl::string_view address) {
  if (IsServerAddress(address)) return absl::OkStatus();
  return absl::InvalidArgumentError(absl::StrCat(
      "the server must be HOST:PORT with a port from 1 to 65535, or unix:PATH "
      "with a path of 1 to 107 bytes, not '",
      wire::Printable(address), "'"));
}

}  // namespace flexls::rpc
