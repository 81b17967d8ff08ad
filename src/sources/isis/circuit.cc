#include "src/sources/isis/circuit.h"

#include <linux/filter.h>
#include <linux/if_ether.h>
#include <linux/if_packet.h>
#include <net/if_arp.h>
#include <netinet/in.h>
#include <sys/socket.h>

#include <algorithm>
#include <array>
#include <cstddef>
#include <iterator>
#include <tuple>

#include "absl/strings/str_cat.h"
#include "src/core/wire/reader.h"
#include "src/core/wire/status.h"
#include "src/os/socket.h"

namespace flexls::isis_feed {
namespace {

using os::SetOption;
using Mac = std::array<uint8_t, ETH_ALEN>;

// RFC 5309 section 4.1 recommends the first; routers use all three.
constexpr std::array<Mac, 3> kGroups = {{{0x09, 0x00, 0x2b, 0, 0, 0x05},
                                         {0x01, 0x80, 0xc2, 0, 0, 0x14},
                                         {0x01, 0x80, 0xc2, 0, 0, 0x15}}};
constexpr std::array<uint8_t, 3> kLlc = {0xfe, 0xfe, 0x03};
constexpr uint16_t kJumboLlc = 0x8870;
constexpr uint16_t kGreOsi = 0x00fe;
constexpr uint16_t kIpv6GreHardware = 823;  // ARPHRD_IP6GRE, which libc lacks.

constexpr sock_filter Load(int field) {
  return {BPF_LD | BPF_W | BPF_ABS, 0, 0,
          static_cast<uint32_t>(SKF_AD_OFF + field)};
}
constexpr sock_filter Jump(uint16_t test, uint32_t value, uint8_t if_true,
                           uint8_t if_false) {
  return {static_cast<uint16_t>(BPF_JMP | BPF_K | test), if_true, if_false,
          value};
}

// Keeps out what this host sends, what belongs to a VLAN on top of the
// interface, and all that is not OSI.
constexpr std::array<sock_filter, 12> kFilter = {{
    Load(SKF_AD_PKTTYPE),
    Jump(BPF_JGE, PACKET_OTHERHOST, 9, 0),
    Load(SKF_AD_VLAN_TAG_PRESENT),
    Jump(BPF_JEQ, 0, 2, 0),
    Load(SKF_AD_VLAN_TAG),
    Jump(BPF_JSET, 0x0fff, 5, 0),
    Load(SKF_AD_PROTOCOL),
    Jump(BPF_JEQ, ETH_P_802_2, 2, 0),
    Jump(BPF_JEQ, kJumboLlc, 1, 0),
    Jump(BPF_JEQ, kGreOsi, 0, 1),
    {BPF_RET | BPF_K, 0, 0, 0xffff},
    {BPF_RET | BPF_K, 0, 0, 0},
}};

}  // namespace

absl::StatusOr<neighbor::Interface> Circuit::Refresh() {
  const absl::StatusOr<os::Link> link = os::LinkOf(interface_);
  // An interface that is made again may get its old index, but needs a new
  // socket all the same.
  if (absl::IsNotFound(link.status())) index_ = 0;
  FLEXLS_RETURN_IF_ERROR(link.status());
  if (link->index != index_) FLEXLS_RETURN_IF_ERROR(Open(*link));
  return neighbor::ReadInterface(interface_,
                                 link->mtu - (is_ethernet_ ? kLlc.size() : 0));
}

absl::Status Circuit::Open(const os::Link& link) {
  is_ethernet_ = link.hardware_type == ARPHRD_ETHER;
  if (!is_ethernet_ && link.hardware_type != ARPHRD_IPGRE &&
      link.hardware_type != kIpv6GreHardware) {
    return absl::InvalidArgumentError(
        absl::StrCat(interface_, " is not an Ethernet, VLAN or GRE interface"));
  }
  // It receives nothing until it is bound, by when the filter is in place.
  os::Descriptor opened(
      socket(AF_PACKET, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0));
  if (!opened.valid())
    return os::LastError(
        "cannot open a packet socket, which needs CAP_NET_RAW");
  std::array filter = kFilter;
  const sockaddr_ll address = {.sll_family = AF_PACKET,
                               .sll_protocol = htons(ETH_P_ALL),
                               .sll_ifindex = link.index};
  bool ok = SetOption(opened, SOL_SOCKET, SO_RCVBUF, kReceiveBufferBytes) &&
            SetOption(opened, SOL_SOCKET, SO_ATTACH_FILTER,
                      sock_fprog{kFilter.size(), filter.data()}) &&
            bind(opened.get(), reinterpret_cast<const sockaddr*>(&address),
                 sizeof address) == 0;
  for (const Mac& group : kGroups) {
    packet_mreq request = {link.index, PACKET_MR_MULTICAST, ETH_ALEN};
    std::ranges::copy(group, std::begin(request.mr_address));
    ok = ok && (!is_ethernet_ ||
                SetOption(opened, SOL_PACKET, PACKET_ADD_MEMBERSHIP, request));
  }
  if (!ok) return os::LastError(absl::StrCat("cannot listen on ", interface_));
  socket_ = std::move(opened);
  index_ = link.index;
  return absl::OkStatus();
}

std::optional<Bytes> Circuit::Receive() {
  const ssize_t size = recv(socket_.get(), buffer_.data(), buffer_.size(), 0);
  if (size < 0) return std::nullopt;
  wire::Reader frame(Bytes(buffer_).first(static_cast<size_t>(size)));
  if (is_ethernet_ && !wire::Equal(frame.Take(kLlc.size()), kLlc))
    return Bytes();
  return frame.rest();
}

void Circuit::Send(Bytes pdu) const {
  // For ETH_P_802_2 the kernel writes the length in place of a type.
  sockaddr_ll address = {
      .sll_family = AF_PACKET,
      .sll_protocol = htons(is_ethernet_ ? ETH_P_802_2 : kGreOsi),
      .sll_ifindex = index_};
  Octets frame(pdu.begin(), pdu.end());
  if (is_ethernet_) {
    frame.insert(frame.begin(), kLlc.begin(), kLlc.end());
    address.sll_halen = ETH_ALEN;
    std::ranges::copy(kGroups.front(), std::begin(address.sll_addr));
  }
  std::ignore =
      sendto(socket_.get(), frame.data(), frame.size(), 0,
             reinterpret_cast<const sockaddr*>(&address), sizeof address);
}

uint64_t Circuit::TakeDrops() {
  tpacket_stats statistics = {};
  socklen_t size = sizeof statistics;
  getsockopt(socket_.get(), SOL_PACKET, PACKET_STATISTICS, &statistics, &size);
  return statistics.tp_drops;
}

}  // namespace flexls::isis_feed
