#include "src/sources/neighbor/interface.h"

#include "src/core/wire/reader.h"
#include "src/os/link.h"
#include "src/os/socket.h"

namespace flexls::neighbor {

Interface ReadInterface(const std::string& name, size_t max_packet) {
  Interface interface = {.max_packet = max_packet};
  for (const auto& [ip, mask] : os::AddressesOf(name)) {
    if (ip.size() == 4)
      interface.ipv4.push_back(
          {wire::Reader(ip).U32(), wire::Reader(mask).U32()});
    if (os::IsLinkLocal(ip)) interface.ipv6.push_back(ip);
  }
  return interface;
}

}  // namespace flexls::neighbor
