#include "src/os/link.h"

#include <ifaddrs.h>
#include <net/if.h>
#include <sys/ioctl.h>
#include <sys/socket.h>

#include "absl/status/status.h"
#include "absl/strings/str_cat.h"
#include "src/os/descriptor.h"
#include "src/os/files.h"
#include "src/os/socket.h"

namespace flexls::os {

absl::StatusOr<Link> LinkOf(const std::string& name) {
  const Descriptor probe(socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0));
  if (!probe.valid()) return LastError("cannot open a socket");
  ifreq request = {};
  bool found = name.copy(request.ifr_name, IFNAMSIZ - 1) == name.size();
  const auto ask = [&](uint32_t question) -> const ifreq& {
    found = found && ioctl(probe.get(), question, &request) == 0;
    return request;
  };
  const int flags = ask(SIOCGIFFLAGS).ifr_flags;
  const Link link = {ask(SIOCGIFINDEX).ifr_ifindex,
                     ask(SIOCGIFHWADDR).ifr_hwaddr.sa_family,
                     static_cast<size_t>(ask(SIOCGIFMTU).ifr_mtu)};
  if (!found)
    return absl::NotFoundError(absl::StrCat("there is no interface ", name));
  if ((flags & IFF_UP) == 0)
    return absl::UnavailableError(absl::StrCat(name, " is down"));
  if ((flags & IFF_RUNNING) == 0)
    return absl::UnavailableError(absl::StrCat(name, " is down: no carrier"));
  return link;
}

std::vector<LinkAddress> AllAddresses() {
  std::vector<LinkAddress> addresses;
  ifaddrs* list = nullptr;
  if (getifaddrs(&list) != 0) return addresses;
  for (const ifaddrs* entry = list; entry != nullptr; entry = entry->ifa_next) {
    const absl::string_view label = entry->ifa_name;  // "eth0" or "eth0:1".
    const sockaddr* address = entry->ifa_addr;
    if (address != nullptr &&
        (address->sa_family == AF_INET || address->sa_family == AF_INET6)) {
      addresses.push_back({std::string(label.substr(0, label.find(':'))),
                           IpOf(*address), IpOf(*entry->ifa_netmask)});
    }
  }
  freeifaddrs(list);
  return addresses;
}

std::vector<LinkAddress> AddressesOf(const std::string& name) {
  std::vector<LinkAddress> addresses = AllAddresses();
  std::erase_if(addresses, [&](const LinkAddress& address) {
    return address.interface != name;
  });
  return addresses;
}

bool IsNetworkSettingOff(const std::string& path) {
  return ReadTextFile("/proc/sys/net/" + path).value_or("") == "0\n";
}

}  // namespace flexls::os
