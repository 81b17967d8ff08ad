// The conversation with one router: the neighbor state machine and the database
// exchange of RFC 2328 section 10, which OSPFv3 shares.
//
// The listener describes an empty database, so the router asks it for nothing.
// It takes no part in the election on a LAN, and goes by what each router says
// of itself.

#ifndef FLEXLS_SRC_SOURCES_OSPF_ADJACENCY_H_
#define FLEXLS_SRC_SOURCES_OSPF_ADJACENCY_H_

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/container/btree_map.h"
#include "absl/container/btree_set.h"
#include "flexls/types.h"
#include "src/core/pdu/pdu.h"
#include "src/os/clock.h"
#include "src/sources/ospf/authenticator.h"
#include "src/sources/ospf/graceful_restart.h"
#include "src/sources/ospf/link.h"
#include "src/sources/ospf/retransmission.h"
#include "src/sources/packets/ospf.h"

namespace flexls::ospf_feed {

class Adjacency {
 public:
  enum class State : uint8_t {
    kInit,
    kTwoWay,
    kExStart,
    kExchange,
    kLoading,
    kFull
  };

  Adjacency(const Link& link, uint32_t router, os::Time now)
      : link_(link), router_(router), since_(now) {}

  State state() const { return state_; }
  bool floods() const { return state_ >= State::kExchange; }
  const Octets& address() const { return address_; }
  // What hellos call the router, if it says that it has that role. Otherwise 0.
  uint32_t AsDesignatedRouter() const;
  uint32_t AsBackupRouter() const;
  bool is_on_lan() const {
    return designated_router_ != 0 || backup_router_ != 0;
  }
  bool takes_opaque_lsas() const;
  // The smaller of the router's and the listener's.
  size_t Mtu() const;
  size_t missing() const { return requests_.size(); }
  GracefulRestart& graceful_restart() { return graceful_restart_; }

  // Notes the sequence number of an authentic packet, unless it is an old one.
  bool IsReplay(PacketType type, Authenticator::Sequence sequence,
                os::Time now);
  void ReceiveHello(Bytes address, const Hello& hello, os::Time now);
  // Goes back to ExStart if the packet does not fit the exchange.
  void CheckSequence(const Description& description, os::Time now);
  // After CheckSequence. True if it is the next in sequence; then call Request
  // for what it describes, and EndDescription.
  bool ReceiveDescription(const Description& description, os::Time now);
  void Request(const pdu::PduKey& key, const pdu::Version& version);
  void EndDescription(os::Time now);
  void ReceiveRequest(Bytes body, os::Time now);
  // From any router on the link.
  void NoteLsa(const pdu::PduKey& key, const pdu::Version& version,
               os::Time now);

  // False if the router is to be forgotten, as after the dead interval.
  bool KeepAlive(os::Time now);
  std::vector<Packet> TakePackets(os::Time now);
  // For a state before Exchange. Empty while it is too early to complain.
  std::string WhyStuck(os::Time now) const;

 private:
  uint32_t NameInHellos() const;
  bool IsYielding(os::Time now) const;
  bool IsDuplicate(const Description& description) const;
  void Enter(State state, os::Time now);
  void Describe(bool more, os::Time now);

  const Link& link_;
  const uint32_t router_;
  State state_ = State::kInit;
  os::Time since_;
  GracefulRestart graceful_restart_;

  // From its packets.
  Octets address_;
  os::Time last_hello_;
  uint32_t designated_router_ = 0;
  uint32_t backup_router_ = 0;
  std::optional<uint16_t> router_mtu_;
  std::array<std::optional<uint64_t>, 5> sequences_;  // By packet type.

  // The exchange.
  Description sent_;
  std::optional<Description> received_;
  bool answer_is_due_ = false;  // As the slave.
  Retransmission description_timer_;
  absl::btree_map<pdu::PduKey, pdu::Version> requests_;
  absl::btree_set<pdu::PduKey> outstanding_;
  Retransmission request_timer_;
  std::vector<Packet> updates_;
};

}  // namespace flexls::ospf_feed

#endif  // FLEXLS_SRC_SOURCES_OSPF_ADJACENCY_H_
