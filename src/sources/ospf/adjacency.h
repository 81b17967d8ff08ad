// The conversation with one router: the neighbor state machine and the database
// exchange of RFC 2328 section 10, which OSPFv3 shares.
//
// The listener describes an empty database, so the router asks it for nothing.
// It takes no part in the election on a LAN, and goes by what each router says
// of itself.
//
// The router must not be Full with the listener alone; real_neighbor.h says
// why. So the packet that would end the exchange is held back until the
// router's LSAs show a real neighbor. If they show none, then or later, the
// listener leaves. It then *visits*: it repeats the exchange up to that packet
// every few seconds.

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
#include "src/sources/neighbor/pace.h"
#include "src/sources/ospf/authenticator.h"
#include "src/sources/ospf/graceful_restart.h"
#include "src/sources/ospf/link.h"
#include "src/sources/ospf/request_list.h"
#include "src/sources/ospf/retransmission.h"
#include "src/sources/ospf/timers.h"
#include "src/sources/packets/ospf.h"

namespace flexls::ospf_feed {

class Adjacency {
 public:
  enum class State : uint8_t {
    kInit,
    kTwoWay,
    kAway,  // Between visits. The listener's hellos do not list the router.
    kExStart,
    kExchange,
    kLoading,
    kFull
  };

  // The copy of each LSA that the router has described or sent.
  using Shown = absl::btree_map<pdu::PduKey, pdu::Version>;

  Adjacency(const Link& link, uint32_t router, neighbor::Pace& pace,
            os::Time now)
      : link_(link),
        router_(router),
        pace_(pace),
        since_(now),
        requests_(link.igp, router) {}

  State state() const { return state_; }
  os::Time since() const { return since_; }
  bool floods() const { return state_ >= State::kExchange; }
  // Whether the router's changes arrive, by flooding or by visits.
  bool is_followed() const { return floods() || visits_; }
  // Whether all its database has arrived too.
  bool is_in_step() const { return is_in_step_; }
  // Whether it accepts the listener, or did before its graceful restart.
  bool IsTwoWay(os::Time now) const {
    return state_ != State::kInit || graceful_restart_.IsHelping(now);
  }
  const Octets& address() const { return address_; }
  // Only on a LAN of OSPFv2 is a neighbor known by its address.
  bool SendsFrom(Bytes source) const;
  // What hellos call the router, if it says that it has that role. Otherwise 0.
  uint32_t AsDesignatedRouter() const;
  uint32_t AsBackupRouter() const;
  bool is_on_lan() const {
    return designated_router_ != 0 || backup_router_ != 0;
  }
  bool takes_opaque_lsas() const;
  // The smaller of the router's and the listener's.
  size_t Mtu() const;
  RequestList& requests() { return requests_; }
  GracefulRestart& graceful_restart() { return graceful_restart_; }

  // Notes the sequence number of an authentic packet, unless it is an old one.
  bool IsReplay(PacketType type, Authenticator::Sequence sequence,
                os::Time now);
  void ReceiveHello(Bytes address, const Hello& hello, os::Time now);
  // Goes back to ExStart if the packet does not fit the exchange.
  void CheckSequence(const Description& description, os::Time now);
  // After CheckSequence. True if it is the next in sequence; then call
  // NoteShown for what it describes, and EndDescription.
  bool ReceiveDescription(const Description& description, os::Time now);
  void NoteShown(const pdu::PduKey& key, const pdu::Version& version);
  // Returns all that was shown, if the router has now described all it has.
  std::optional<Shown> EndDescription(os::Time now);
  // It did not describe an LSA that is held, and that another router may have.
  void NoteDisagreement() { disagrees_ = true; }
  bool disagrees() const { return disagrees_; }
  // The events SeqNumberMismatch and BadLSReq.
  void RestartExchange(os::Time now) { Drop(State::kExStart, now); }
  void ReceiveRequest(Bytes body, os::Time now);
  // From any router on the link.
  void NoteLsa(const pdu::PduKey& key, const pdu::Version& version,
               os::Time now);

  // Begins a visit that is due, and gives up one that is stuck.
  void FollowVisits(os::Time now);
  // Ends the exchange, or leaves. `has_real_neighbor` is by the LSAs so far.
  void StayOrLeave(bool has_real_neighbor, os::Time now);
  // False if the router is to be forgotten, as after the dead interval.
  bool KeepAlive(os::Time now);
  std::vector<Packet> TakePackets(os::Time now);
  // For a state before Exchange. Empty while it is too early to complain.
  std::string WhyStuck(os::Time now) const;

 private:
  uint32_t NameInHellos() const;
  bool IsYielding(os::Time now) const;
  bool IsWanted() const;
  bool Fits(const Description& description) const {
    return description.mtu <= link_.mtu;
  }
  bool IsDuplicate(const Description& description) const;
  bool Negotiate(const Description& description, os::Time now);
  void Enter(State state, os::Time now);
  // Enters a state before Exchange, other than to leave or visit.
  void Drop(State state, os::Time now);
  void Leave(os::Time now);
  void Answer(os::Time now);
  void EndExchange(os::Time now) {
    Enter(requests_.empty() ? State::kFull : State::kLoading, now);
  }
  void Describe(bool more, os::Time now);

  const Link& link_;
  const uint32_t router_;
  neighbor::Pace& pace_;
  State state_ = State::kInit;
  os::Time since_;
  GracefulRestart graceful_restart_;

  // From its packets.
  Octets address_;
  os::Time last_hello_;
  uint32_t designated_router_ = 0;
  uint32_t backup_router_ = 0;
  std::optional<uint16_t> router_mtu_;
  bool has_other_ipv6_mtu_ = false;
  std::array<std::optional<uint64_t>, 5> sequences_;  // By packet type.

  // The exchange.
  Description sent_;
  std::optional<Description> received_;
  bool has_heard_init_ = false;
  bool holds_last_packet_ = false;
  bool answer_is_due_ = false;  // As the slave, like the next.
  os::Time last_answer_;
  Retransmission description_timer_;
  std::optional<Shown> shown_;  // While the router describes.
  bool disagrees_ = false;
  RequestList requests_;
  absl::btree_set<Octets> requested_lsas_;  // By the router.
  os::Time last_progress_;
  bool is_in_step_ = false;

  bool visits_ = false;
  os::Duration absence_ = timers::kShortestAbsence;
};

}  // namespace flexls::ospf_feed

#endif  // FLEXLS_SRC_SOURCES_OSPF_ADJACENCY_H_
