// Sends and receives IS-IS PDUs on an Ethernet, VLAN or GRE interface. It needs
// CAP_NET_RAW and no more.

#ifndef FLEXLS_SRC_SOURCES_ISIS_CIRCUIT_H_
#define FLEXLS_SRC_SOURCES_ISIS_CIRCUIT_H_

#include <cstdint>
#include <optional>
#include <string>
#include <utility>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "flexls/types.h"
#include "src/os/descriptor.h"
#include "src/os/link.h"
#include "src/sources/neighbor/follow.h"
#include "src/sources/packets/isis.h"

namespace flexls::isis_feed {

class Circuit final : public neighbor::Socket {
 public:
  explicit Circuit(std::string interface) : interface_(std::move(interface)) {}

  absl::StatusOr<neighbor::Interface> Refresh() override;
  int descriptor() const override { return socket_.get(); }
  std::optional<Bytes> Receive() override;
  void Send(Bytes pdu) const override;
  uint64_t TakeDrops() override;

 private:
  absl::Status Open(const os::Link& link);

  std::string interface_;
  os::Descriptor socket_;
  int index_ = 0;
  bool is_ethernet_ = false;
  Octets buffer_ = Octets(1 << 16);
};

}  // namespace flexls::isis_feed

#endif  // FLEXLS_SRC_SOURCES_ISIS_CIRCUIT_H_
