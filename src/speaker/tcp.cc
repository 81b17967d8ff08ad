#include "src/speaker/tcp.h"

#include <net/if.h>
#include <netinet/in.h>
#include <netinet/ip.h>
#include <netinet/ip6.h>
#include <netinet/tcp.h>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "src/core/wire/status.h"

namespace flexls::speaker {
namespace {

// Every packet leaves with it, so a peer with TTL security needs no setting.
constexpr int kMaxTtl = 255;
// Room for a SYN's IP and TCP headers, with their options.
constexpr size_t kMaxSynSize = 512;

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
  const bool ipv6 = family == AF_INET6;
  FLEXLS_RETURN_IF_ERROR(SetOption(socket, ipv6 ? IPPROTO_IPV6 : IPPROTO_IP,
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

absl::Status DemandTtl(const os::Descriptor& socket, const PeerOptions& peer) {
  if (peer.max_hops == 0) return absl::OkStatus();
  const bool ipv6 = IsIpv6(socket);
  return SetOption(socket, ipv6 ? IPPROTO_IPV6 : IPPROTO_IP,
                   ipv6 ? IPV6_MINHOPCOUNT : IP_MINTTL, MinTtl(peer),
                   "cannot demand a TTL");
}

void KeepSyns(const os::Descriptor& listening) {
  os::EnableOption(listening, IPPROTO_TCP, TCP_SAVE_SYN);
}

absl::Status CheckSynTtl(const os::Descriptor& socket,
                         const PeerOptions& peer) {
  if (peer.max_hops == 0) return absl::OkStatus();
  std::array<uint8_t, kMaxSynSize> syn = {};
  socklen_t size = syn.size();
  if (getsockopt(socket.get(), IPPROTO_TCP, TCP_SAVED_SYN, syn.data(), &size) !=
      0) {
    return os::LastError("cannot read its SYN");
  }
  // Under a flood the kernel answers with SYN cookies, and keeps no SYN. To
  // refuse then would let the flood lock the peer out, so DemandTtl must do.
  if (size == 0) return absl::OkStatus();
  const int ttl =
      syn[IsIpv6(socket) ? offsetof(ip6_hdr, ip6_hlim) : offsetof(iphdr, ttl)];
  if (ttl >= MinTtl(peer)) return absl::OkStatus();
  return absl::PermissionDeniedError(absl::StrCat(
      "its TTL is ", ttl, ", and ttl-security demands ", MinTtl(peer)));
}

}  // namespace flexls::speaker
