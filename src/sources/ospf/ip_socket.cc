#include "src/sources/ospf/ip_socket.h"

#include <linux/sock_diag.h>
#include <netinet/in.h>
#include <netinet/ip.h>
#include <sys/socket.h>

#include <array>
#include <cstddef>
#include <cstring>
#include <tuple>

#include "absl/strings/str_cat.h"
#include "src/core/wire/reader.h"
#include "src/core/wire/status.h"
#include "src/os/link.h"
#include "src/os/socket.h"

namespace flexls::ospf_feed {
namespace {

using os::SetOption;

// RFC 2328 A.1.
constexpr int kIpProtocol = 89;
constexpr int kPrecedence = IPTOS_PREC_INTERNETCONTROL;

template <typename T>
T Load(Bytes bytes) {
  T value;
  std::memcpy(&value, bytes.data(), sizeof value);
  return value;
}

// Room for a packet's addresses and its TTL.
struct alignas(cmsghdr) Control {
  std::array<uint8_t, CMSG_SPACE(sizeof(in6_pktinfo)) + CMSG_SPACE(sizeof(int))>
      bytes = {};
  size_t size = 0;

  template <typename T>
  void Append(int level, int type, const T& data) {
    const cmsghdr header = {.cmsg_len = CMSG_LEN(sizeof data),
                            .cmsg_level = level,
                            .cmsg_type = type};
    std::memcpy(&bytes[size], &header, sizeof header);
    std::memcpy(&bytes[size + CMSG_LEN(0)], &data, sizeof data);
    size += CMSG_SPACE(sizeof data);
  }
};

bool JoinIpv4(const os::Descriptor& socket, int index) {
  const ip_mreqn group = {
      .imr_multiaddr = Load<in_addr>(AllSpfRouters(Igp::kOspfv2)),
      .imr_ifindex = index};
  return SetOption(socket, IPPROTO_IP, IP_ADD_MEMBERSHIP, group) &&
         SetOption(socket, IPPROTO_IP, IP_MULTICAST_LOOP, 0) &&
         SetOption(socket, IPPROTO_IP, IP_MULTICAST_ALL, 0) &&
         SetOption(socket, IPPROTO_IP, IP_TOS, kPrecedence);
}

bool JoinIpv6(const os::Descriptor& socket, int index) {
  const ipv6_mreq group = {Load<in6_addr>(AllSpfRouters(Igp::kOspfv3)),
                           static_cast<unsigned>(index)};
  return SetOption(socket, IPPROTO_IPV6, IPV6_JOIN_GROUP, group) &&
         SetOption(socket, IPPROTO_IPV6, IPV6_MULTICAST_LOOP, 0) &&
         SetOption(socket, IPPROTO_IPV6, IPV6_RECVPKTINFO, 1) &&
         SetOption(socket, IPPROTO_IPV6, IPV6_RECVHOPLIMIT, 1) &&
         SetOption(socket, IPPROTO_IPV6, IPV6_TCLASS, kPrecedence);
}

template <typename Address>
void SendTo(const os::Descriptor& socket, Address destination, Control& control,
            Bytes payload) {
  iovec data = {const_cast<uint8_t*>(payload.data()), payload.size()};
  const msghdr message = {.msg_name = &destination,
                          .msg_namelen = sizeof destination,
                          .msg_iov = &data,
                          .msg_iovlen = 1,
                          .msg_control = control.bytes.data(),
                          .msg_controllen = control.size};
  std::ignore = sendmsg(socket.get(), &message, MSG_DONTROUTE);
}

}  // namespace

absl::StatusOr<neighbor::Interface> IpSocket::Refresh() {
  const absl::StatusOr<os::Link> link = os::LinkOf(interface_);
  // An interface that comes back may have lost the socket's multicast group.
  if (!link.ok()) index_ = 0;
  FLEXLS_RETURN_IF_ERROR(link.status());
  if (link->index != index_) FLEXLS_RETURN_IF_ERROR(Open(link->index));
  return neighbor::ReadInterface(interface_, link->mtu);
}

absl::Status IpSocket::Open(int index) {
  const bool is_v2 = igp_ == Igp::kOspfv2;
  os::Descriptor opened(socket(is_v2 ? AF_INET : AF_INET6,
                               SOCK_RAW | SOCK_NONBLOCK | SOCK_CLOEXEC,
                               kIpProtocol));
  if (!opened.valid())
    return os::LastError("cannot open a raw socket, which needs CAP_NET_RAW");
  const bool is_bound =
      setsockopt(opened.get(), SOL_SOCKET, SO_BINDTODEVICE, interface_.c_str(),
                 static_cast<socklen_t>(interface_.size())) == 0;
  // What came before it was bound may be from another interface.
  while (is_bound && recv(opened.get(), nullptr, 0, 0) >= 0) continue;
  if (!is_bound ||
      !SetOption(opened, SOL_SOCKET, SO_RCVBUF, kReceiveBufferBytes) ||
      !(is_v2 ? JoinIpv4(opened, index) : JoinIpv6(opened, index))) {
    return os::LastError(absl::StrCat("cannot listen on ", interface_));
  }
  socket_ = std::move(opened);
  index_ = index;
  drops_ = 0;
  return absl::OkStatus();
}

std::optional<Bytes> IpSocket::Receive() {
  sockaddr_in6 source = {};
  Control control;
  iovec data = {buffer_.data(), buffer_.size()};
  msghdr message = {.msg_name = &source,
                    .msg_namelen = sizeof source,
                    .msg_iov = &data,
                    .msg_iovlen = 1,
                    .msg_control = control.bytes.data(),
                    .msg_controllen = control.bytes.size()};
  const ssize_t size = recvmsg(socket_.get(), &message, 0);
  if (size < 0) return std::nullopt;
  const Bytes packet = Bytes(buffer_).first(static_cast<size_t>(size));
  if (igp_ == Igp::kOspfv3) {
    const auto arrival = os::ControlData<in6_pktinfo>(message, IPV6_PKTINFO);
    const auto hop_limit = os::ControlData<int>(message, IPV6_HOPLIMIT);
    datagram_ =
        WriteDatagram({source.sin6_addr.s6_addr, arrival.ipi6_addr.s6_addr,
                       packet, static_cast<uint8_t>(hop_limit)});
  } else {
    // The kernel has checked the header of IPv4, and leaves it in place.
    datagram_ = WriteDatagram({packet.subspan(12, 4), packet.subspan(16, 4),
                               packet.subspan(size_t{4} * (packet[0] & 0x0fU)),
                               packet[8]});
  }
  return datagram_;
}

// It fixes the source address, which the checksum or the digest may cover.
void IpSocket::Send(Bytes packet) const {
  const auto [source, destination, payload, ttl] = ReadDatagram(igp_, packet);
  Control control;
  if (igp_ == Igp::kOspfv2) {
    control.Append(IPPROTO_IP, IP_PKTINFO,
                   in_pktinfo{.ipi_ifindex = index_,
                              .ipi_spec_dst = Load<in_addr>(source)});
    control.Append(IPPROTO_IP, IP_TTL, int{ttl});
    SendTo(socket_,
           sockaddr_in{.sin_family = AF_INET,
                       .sin_addr = Load<in_addr>(destination)},
           control, payload);
  } else {
    control.Append(
        IPPROTO_IPV6, IPV6_PKTINFO,
        in6_pktinfo{Load<in6_addr>(source), static_cast<unsigned>(index_)});
    control.Append(IPPROTO_IPV6, IPV6_HOPLIMIT, int{ttl});
    SendTo(socket_,
           sockaddr_in6{.sin6_family = AF_INET6,
                        .sin6_addr = Load<in6_addr>(destination)},
           control, payload);
  }
}

uint64_t IpSocket::TakeDrops() {
  std::array<uint32_t, SK_MEMINFO_VARS> memory = {};
  socklen_t size = sizeof memory;
  if (getsockopt(socket_.get(), SOL_SOCKET, SO_MEMINFO, memory.data(), &size) !=
      0)
    return 0;
  const uint32_t before = std::exchange(drops_, memory[SK_MEMINFO_DROPS]);
  return drops_ - before;
}

}  // namespace flexls::ospf_feed
