#include "src/sources/neighbor/interface.h"

#include <ifaddrs.h>
#include <netinet/in.h>

#include <cstring>
#include <iterator>

#include "absl/strings/string_view.h"

namespace flexls::neighbor {
namespace {

template <typename T>
T As(const sockaddr* address) {
  T copy;
  std::memcpy(&copy, address, sizeof copy);
  return copy;
}

}  // namespace

Interface ReadInterface(const std::string& name, size_t max_packet) {
  Interface interface = {.max_packet = max_packet};
  ifaddrs* list = nullptr;
  if (getifaddrs(&list) != 0) return interface;
  for (const ifaddrs* entry = list; entry != nullptr; entry = entry->ifa_next) {
    const absl::string_view label = entry->ifa_name;  // "eth0" or "eth0:1".
    if (entry->ifa_addr == nullptr || label.substr(0, label.find(':')) != name)
      continue;
    if (entry->ifa_addr->sa_family == AF_INET) {
      interface.ipv4.push_back(
          {ntohl(As<sockaddr_in>(entry->ifa_addr).sin_addr.s_addr),
           ntohl(As<sockaddr_in>(entry->ifa_netmask).sin_addr.s_addr)});
    } else if (entry->ifa_addr->sa_family == AF_INET6) {
      const in6_addr address = As<sockaddr_in6>(entry->ifa_addr).sin6_addr;
      if (IN6_IS_ADDR_LINKLOCAL(&address))
        interface.ipv6.emplace_back(std::begin(address.s6_addr),
                                    std::end(address.s6_addr));
    }
  }
  freeifaddrs(list);
  return interface;
}

}  // namespace flexls::neighbor
