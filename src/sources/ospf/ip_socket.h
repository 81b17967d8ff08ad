// Sends and receives OSPF packets on any interface that has IP. It needs
// CAP_NET_RAW and no more.

#ifndef FLEXLS_SRC_SOURCES_OSPF_IP_SOCKET_H_
#define FLEXLS_SRC_SOURCES_OSPF_IP_SOCKET_H_

#include <cstdint>
#include <optional>
#include <string>
#include <utility>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "flexls/types.h"
#include "flexls/update.h"
#include "src/os/descriptor.h"
#include "src/sources/neighbor/follow.h"
#include "src/sources/packets/ospf.h"

namespace flexls::ospf_feed {

// Packets are datagrams, as in WriteDatagram.
class IpSocket final : public neighbor::Socket {
 public:
  IpSocket(Igp igp, std::string interface)
      : igp_(igp), interface_(std::move(interface)) {}

  absl::StatusOr<neighbor::Interface> Refresh() override;
  int descriptor() const override { return socket_.get(); }
  std::optional<Bytes> Receive() override;
  void Send(Bytes packet) const override;
  uint64_t TakeDrops() override;

 private:
  absl::Status Open(int index);

  const Igp igp_;
  const std::string interface_;
  os::Descriptor socket_;
  int index_ = 0;
  uint32_t drops_ = 0;
  Octets buffer_ = Octets(1 << 16);
  Octets datagram_;
};

}  // namespace flexls::ospf_feed

#endif  // FLEXLS_SRC_SOURCES_OSPF_IP_SOCKET_H_
