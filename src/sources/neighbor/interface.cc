#include "src/sources/neighbor/interface.h"

#include <algorithm>

#include "src/core/wire/reader.h"
#include "src/os/link.h"
#include "src/os/socket.h"

namespace flexls::neighbor {

bool Interface::HasAddress(Bytes address) const {
  if (address.size() == 4)
    return std::ranges::count(ipv4, wire::Reader(address).U32(),
                              &Ipv4::address) != 0;
  return std::ranges::any_of(
      ipv6, [&](Bytes own) { return wire::Equal(own, address); });
}

Interface ReadInterface(const std::string& name, size_t max_packet) {
  Interface interface = {.max_packet = max_packet};
  for (const auto& [owner, ip, mask] : os::AllAddresses()) {
    interface.host_addresses.push_back(ip);
    if (owner != name) continue;
    if (ip.size() == 4)
      interface.ipv4.push_back(
          {wire::Reader(ip).U32(), wire::Reader(mask).U32()});
    if (os::IsLinkLocal(ip)) interface.ipv6.push_back(ip);
  }
  for (const std::string& scope : {std::string("all"), name}) {
    interface.filters_sources |=
        !os::IsNetworkSettingOff("ipv4/conf/" + scope + "/rp_filter");
  }
  return interface;
}

}  // namespace flexls::neighbor
