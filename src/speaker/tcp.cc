#include "src/speaker/tcp.h"

#include <net/if.h>
#include <netinet/in.h>
#include <netinet/ip.h>
#include <netinet/tcp.h>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <set>
#include <vector>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "src/core/wire/status.h"
#include "src/os/link.h"

namespace flexls::speaker {
namespace {

// Every packet leaves with it, so a peer with TTL security needs no setting.
constexpr int kMaxTtl = 255;
// RFC 4271 appendix E.
constexpr int kPrecedence = IPTOS_PREC_INTERNETCONTROL;
// With a hold time of 0, only TCP's probes find that the peer has rebooted.
// They get a reset then. Silence is borne for as long as the kernel allows,
// since such a session is meant to outlast an outage.
constexpr int kProbeIntervalSeconds = 60;
constexpr int kMaxUnansweredProbes = 127;

// A neighbor, one hop away, has lost none of its TTL.
int MinTtl(const PeerOptions& peer) { return kMaxTtl + 1 - peer.max_hops; }

absl::Status SetOption(const os::Descriptor& socket, int level, int option,
                       int value, const char* failure) {
  if (!os::SetOption(socket, level, option, value))
    return os::LastError(failure);
  return absl::OkStatus();
}

bool IsIpv6(const os::Descriptor& socket) {
  return os::Address::LocalOf(socket).family() == AF_INET6;
}

}  // namespace

absl::StatusOr<os::Descriptor> BgpSocket(int family) {
  FLEXLS_ASSIGN_OR_RETURN(os::Descriptor socket, os::StreamSocket(family));
  os::EnableOption(socket, IPPROTO_TCP, TCP_NODELAY);
  // Keeps unsent routes out of the kernel's buffer. In our queue, changes
  // coalesce, and the send hold timer can see that the peer does not read.
  os::EnableOption(socket, IPPROTO_TCP, TCP_NOTSENT_LOWAT);
  os::EnableOption(socket, SOL_SOCKET, SO_KEEPALIVE);
  os::SetOption(socket, IPPROTO_TCP, TCP_KEEPIDLE, kProbeIntervalSeconds);
  os::SetOption(socket, IPPROTO_TCP, TCP_KEEPINTVL, kProbeIntervalSeconds);
  os::SetOption(socket, IPPROTO_TCP, TCP_KEEPCNT, kMaxUnansweredProbes);
  const bool ipv6 = family == AF_INET6;
  const int level = ipv6 ? IPPROTO_IPV6 : IPPROTO_IP;
  os::SetOption(socket, level, ipv6 ? IPV6_TCLASS : IP_TOS, kPrecedence);
  FLEXLS_RETURN_IF_ERROR(SetOption(socket, level,
                                   ipv6 ? IPV6_UNICAST_HOPS : IP_TTL, kMaxTtl,
                                   "cannot set the TTL"));
  return socket;
}

absl::Status SetMd5Key(const os::Descriptor& socket, const os::Address& peer,
                       const std::string& key) {
  tcp_md5sig signature = {.tcpm_addr = peer.storage(),
                          .tcpm_keylen = static_cast<uint16_t>(key.size())};
  std::copy_n(key.begin(), std::min(key.size(), kMaxMd5KeySize),
              std::begin(signature.tcpm_key));
  if (!os::SetOption(socket, IPPROTO_TCP, TCP_MD5SIG, signature))
    return os::LastError("cannot set the TCP MD5 key");
  return absl::OkStatus();
}

int InterfaceIndex(const std::string& name) {
  int index = static_cast<int>(if_nametoindex(name.c_str()));
  return index != 0 || absl::SimpleAtoi(name, &index) ? index : 0;
}

absl::Status BindToInterface(const os::Descriptor& socket, int index) {
  return SetOption(socket, SOL_SOCKET, SO_BINDTOIFINDEX, index,
                   "cannot bind to the interface");
}

int BoundInterface(const os::Descriptor& socket) {
  int index = 0;
  socklen_t size = sizeof index;
  getsockopt(socket.get(), SOL_SOCKET, SO_BINDTOIFINDEX, &index, &size);
  return index;
}

// The route's source address gives its interface away, unless several have it.
bool IsRoutedThroughItsInterface(const PeerOptions& peer) {
  const std::optional<os::Address> remote =
      os::Address::OfIp(peer.endpoint.host);
  if (!remote.has_value()) return false;
  if (os::IsLinkLocal(remote->ip())) return true;
  const std::vector<uint8_t> source =
      os::Address::SourceFor(remote->WithPort(kPort)).ip();
  std::set<std::string> owners;
  for (const os::LinkAddress& address : os::AllAddresses()) {
    if (address.ip == source) owners.insert(address.interface);
  }
  return owners == std::set{peer.Interface()};
}

absl::Status DemandTtl(const os::Descriptor& socket, const PeerOptions& peer) {
  if (peer.max_hops == 0) return absl::OkStatus();
  const bool ipv6 = IsIpv6(socket);
  return SetOption(socket, ipv6 ? IPPROTO_IPV6 : IPPROTO_IP,
                   ipv6 ? IPV6_MINHOPCOUNT : IP_MINTTL, MinTtl(peer),
                   "cannot demand a TTL");
}

Arrival ArrivalOf(const os::Descriptor& socket) {
  const bool ipv6 = IsIpv6(socket);
  const int level = ipv6 ? IPPROTO_IPV6 : IPPROTO_IP;
  os::EnableOption(socket, level, ipv6 ? IPV6_RECVPKTINFO : IP_PKTINFO);
  os::EnableOption(socket, level, ipv6 ? IPV6_RECVHOPLIMIT : IP_RECVTTL);
  alignas(cmsghdr) std::array<uint8_t, CMSG_SPACE(sizeof(in6_pktinfo)) +
                                           CMSG_SPACE(sizeof(int))>
      items = {};
  socklen_t size = items.size();
  if (getsockopt(socket.get(), level,
                 ipv6 ? IPV6_2292PKTOPTIONS : IP_PKTOPTIONS, items.data(),
                 &size) != 0)
    return {};
  const msghdr message = {.msg_control = items.data(), .msg_controllen = size};
  if (!ipv6) {
    return {os::ControlData<in_pktinfo>(message, IP_PKTINFO).ipi_ifindex,
            os::ControlData<int>(message, IP_TTL)};
  }
  const auto packet = os::ControlData<in6_pktinfo>(message, IPV6_PKTINFO);
  return {static_cast<int>(packet.ipi6_ifindex),
          os::ControlData<int>(message, IPV6_HOPLIMIT)};
}

absl::Status CheckTtl(const Arrival& arrival, const PeerOptions& peer) {
  if (peer.max_hops == 0 || arrival.ttl >= MinTtl(peer))
    return absl::OkStatus();
  return absl::PermissionDeniedError(absl::StrCat(
      "its TTL is ", arrival.ttl, ", and ttl-security demands ", MinTtl(peer)));
}

}  // namespace flexls::speaker
