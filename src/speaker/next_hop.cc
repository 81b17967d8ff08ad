#include "src/speaker/next_hop.h"

#include <net/if.h>
#include <netinet/in.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <set>

#include "src/os/link.h"

namespace flexls::speaker {
namespace {

bool IsGlobalIpv6(const std::vector<uint8_t>& ip) {
  in6_addr address = {};
  if (ip.size() != sizeof address) return false;
  std::memcpy(&address, ip.data(), sizeof address);
  return !IN6_IS_ADDR_LINKLOCAL(&address) && !IN6_IS_ADDR_LOOPBACK(&address);
}

}  // namespace

absl::StatusOr<std::vector<uint8_t>> NextHopFor(const os::Address& local) {
  std::vector<uint8_t> ip = local.ip();
  if (!os::IsLinkLocal(ip)) return ip;

  sockaddr_in6 scoped = {};
  std::memcpy(&scoped, local.get(), sizeof scoped);
  std::array<char, IF_NAMESIZE> interface = {};
  if_indextoname(scoped.sin6_scope_id, interface.data());
  std::set<std::vector<uint8_t>> globals;
  for (const os::LinkAddress& other : os::AddressesOf(interface.data())) {
    if (IsGlobalIpv6(other.ip)) globals.insert(other.ip);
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
