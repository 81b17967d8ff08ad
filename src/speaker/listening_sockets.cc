#include "src/speaker/listening_sockets.h"

#include <netinet/in.h>
#include <sys/socket.h>

#include <algorithm>
#include <utility>

#include "src/core/wire/status.h"
#include "src/speaker/tcp.h"

namespace flexls::speaker {
namespace {

// A socket takes only the keys of its own family.
absl::Status InstallKey(const os::Descriptor& socket, const std::string& ip,
                        const std::string& key) {
  const os::Address peer = *os::Address::OfIp(ip);
  if (peer.family() != os::Address::LocalOf(socket).family())
    return absl::OkStatus();
  return SetMd5Key(socket, peer, key);
}

}  // namespace

absl::StatusOr<uint16_t> ListeningSockets::Open(const os::Endpoint& endpoint,
                                                const Md5Keys& keys) {
  FLEXLS_ASSIGN_OR_RETURN(const std::vector<os::Address> addresses,
                          os::Address::Resolve(endpoint));
  FLEXLS_RETURN_IF_ERROR(Add(addresses.front(), 0, keys));
  const os::Descriptor& socket = sockets_.back().descriptor;
  // The sockets of interfaces may share the port from here on. A second server
  // cannot, since it too binds its first socket without this.
  os::EnableOption(socket, SOL_SOCKET, SO_REUSEPORT);
  const os::Address address = os::Address::LocalOf(socket);
  // A link-local address has its interface already.
  if (!os::IsLinkLocal(address.ip())) addresses_.push_back(address);
  return address.port();
}

absl::Status ListeningSockets::SetInterfaces(const std::set<int>& interfaces,
                                             const Md5Keys& keys) {
  std::erase_if(sockets_, [&](const Socket& socket) {
    return socket.interface != 0 && !interfaces.contains(socket.interface);
  });
  absl::Status status;
  for (const int interface : interfaces) {
    if (std::ranges::count(sockets_, interface, &Socket::interface) != 0)
      continue;
    for (const os::Address& address : addresses_)
      status.Update(Add(address, interface, keys));
  }
  return status;
}

absl::Status ListeningSockets::SetKey(const std::string& ip,
                                      const std::string& key) const {
  absl::Status status;
  for (const Socket& socket : sockets_)
    status.Update(InstallKey(socket.descriptor, ip, key));
  return status;
}

absl::Status ListeningSockets::Add(const os::Address& address, int interface,
                                   const Md5Keys& keys) {
  FLEXLS_ASSIGN_OR_RETURN(os::Descriptor socket, BgpSocket(address.family()));
  if (address.family() == AF_INET6)
    os::EnableOption(socket, IPPROTO_IPV6, IPV6_V6ONLY);
  if (interface != 0) {
    os::EnableOption(socket, SOL_SOCKET, SO_REUSEPORT);
    FLEXLS_RETURN_IF_ERROR(BindToInterface(socket, interface));
  }
  KeepSyns(socket);
  for (const auto& [ip, key] : keys)
    FLEXLS_RETURN_IF_ERROR(InstallKey(socket, ip, key));
  FLEXLS_RETURN_IF_ERROR(os::Listen(socket, address));
  sockets_.push_back({std::move(socket), interface});
  return absl::OkStatus();
}

}  // namespace flexls::speaker
