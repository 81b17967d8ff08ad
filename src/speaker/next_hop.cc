#include "src/speaker/next_hop.h"

#include <algorithm>
#include <set>
#include <string>

#include "src/core/wire/reader.h"
#include "src/os/link.h"

namespace flexls::speaker {

absl::StatusOr<std::vector<uint8_t>> NextHopFor(const os::Address& local) {
  std::vector<uint8_t> ip = local.ip();
  if (!os::IsLinkLocal(ip)) return ip;

  const std::string host = local.host();  // As in fe80::1%eth0.
  std::set<std::vector<uint8_t>> globals;
  for (const os::LinkAddress& other :
       os::AddressesOf(host.substr(host.find('%') + 1))) {
    const bool is_global =
        other.ip.size() == 16 && !os::IsLinkLocal(other.ip) &&
        !wire::IsZero(Bytes(other.ip).first(15));  // Not ::1.
    if (is_global) globals.insert(other.ip);
  }
  if (globals.empty()) {
    return absl::FailedPreconditionError(
        "a link-local address alone is no next hop; give the interface a "
        "global IPv6 address, or add ,next-hop=IP to its --bgp-peer");
  }
  std::vector<uint8_t> next_hop = *globals.begin();
  std::ranges::copy(ip, std::back_inserter(next_hop));
  return next_hop;
}

}  // namespace flexls::speaker
