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
  FLEXLS_RETURN_IF_ERROR(
      Add(addresses.front(), 0, /*shares_port=*/false, keys));
  const os::Address address = os::Address::LocalOf(sockets_.back().descriptor);
  // A link-local address has its interface already.
  if (!os::IsLinkLocal(address.ip())) addresses_.push_back(address);
  return address.port();
}

absl::Status ListeningSockets::SetInterfaces(
    const std::map<int, bool>& interfaces, const Md5Keys& keys) {
  std::erase_if(sockets_, [&](const Socket& socket) {
    const auto wanted = interfaces.find(socket.interface);
    if (wanted == interfaces.end()) return socket.interface != 0;
    return socket.shares_port && !wanted->second;
  });
  absl::Status status;
  for (const auto& [interface, is_routed_elsewhere] : interfaces) {
    if (std::ranges::count(sockets_, interface, &Socket::interface) != 0)
      continue;
    for (const os::Address& address : addresses_) {
      // The port is free only in a VRF that the socket for any does not hear.
      const bool is_vrf =
          Add(address, interface, /*shares_port=*/false, keys).ok();
      if (is_vrf || !is_routed_elsewhere) continue;
      AllowSharing(true);
      status.Update(Add(address, interface, /*shares_port=*/true, keys));
      AllowSharing(false);
    }
  }
  return status;
}

// While it is allowed, any process of the same user can bind the port too.
void ListeningSockets::AllowSharing(bool allow) const {
  for (const Socket& socket : sockets_)
    os::SetOption(socket.descriptor, SOL_SOCKET, SO_REUSEPORT, int{allow});
}

absl::Status ListeningSockets::SetKey(const std::string& ip,
                                      const std::string& key) const {
  absl::Status status;
  for (const Socket& socket : sockets_)
    status.Update(InstallKey(socket.descriptor, ip, key));
  return status;
}

absl::Status ListeningSockets::Add(const os::Address& address, int interface,
                                   bool shares_port, const Md5Keys& keys) {
  FLEXLS_ASSIGN_OR_RETURN(os::Descriptor socket, BgpSocket(address.family()));
  if (address.family() == AF_INET6)
    os::EnableOption(socket, IPPROTO_IPV6, IPV6_V6ONLY);
  if (shares_port) os::EnableOption(socket, SOL_SOCKET, SO_REUSEPORT);
  if (interface != 0)
    FLEXLS_RETURN_IF_ERROR(BindToInterface(socket, interface));
  for (const auto& [ip, key] : keys)
    FLEXLS_RETURN_IF_ERROR(InstallKey(socket, ip, key));
  FLEXLS_RETURN_IF_ERROR(os::Listen(socket, address));
  sockets_.push_back({std::move(socket), interface, shares_port});
  return absl::OkStatus();
}

}  // namespace flexls::speaker
