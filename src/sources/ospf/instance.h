// The listener in one OSPF instance on one link. It is one source.
//
//   Instance     hellos, and which router a packet is from
//     Admission  which hellos count, and what they say of the link
//     Adjacency  for each router: its state, the exchange, the requests
//     Database   the LSAs of all of them, and what the feed is told
//     OwnLsa     the one LSA that the listener originates

#ifndef FLEXLS_SRC_SOURCES_OSPF_INSTANCE_H_
#define FLEXLS_SRC_SOURCES_OSPF_INSTANCE_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"
#include "flexls/update.h"
#include "src/lsdb/feed.h"
#include "src/lsdb/live_sink.h"
#include "src/os/clock.h"
#include "src/os/log.h"
#include "src/sources/neighbor/interface.h"
#include "src/sources/neighbor/pace.h"
#include "src/sources/neighbor/warnings.h"
#include "src/sources/ospf/adjacency.h"
#include "src/sources/ospf/admission.h"
#include "src/sources/ospf/authenticator.h"
#include "src/sources/ospf/database.h"
#include "src/sources/ospf/link.h"
#include "src/sources/ospf/own_lsa.h"
#include "src/sources/packets/ospf.h"

namespace flexls::ospf_feed {

struct Config {
  Igp igp = Igp::kOspfv2;
  std::string interface;
  uint32_t router_id = 0;
  Authenticator keys;
  bool whole_database = false;  // Also what the router cannot reach.
};

class Instance {
 public:
  Instance(const Config& config, uint8_t id, lsdb::LiveSink& sink,
           os::Log& log);

  void SetInterface(const neighbor::Interface& interface, os::Time now);
  // Drops every adjacency, until SetInterface.
  void SetDown(std::string reason);
  // For a whole packet of this instance.
  void Receive(const Datagram& datagram, const Header& header, os::Time now);
  // Why a packet was dropped. For a hello, that explains a missing adjacency.
  void NoteFault(PacketType type, const absl::Status& fault, os::Time now);
  // `is_unused` is true if the routers on the link run other instances.
  void Tick(bool is_unused, os::Time now);
  void ReplaceKeys(const Authenticator& fresh) { keys_.ReplaceKeys(fresh); }
  // Signed datagrams.
  std::vector<Octets> TakePackets(os::Micros unix_time);

  lsdb::Feed& feed() { return feed_; }
  const absl::Status& refusal() const { return refusal_; }

 private:
  // Null unless the packet is from a neighbor.
  Adjacency* SenderOf(const Datagram& datagram, const Header& header);
  // False if the packet is to be dropped.
  bool Authenticate(Authenticator& keys, const Datagram& datagram,
                    const Header& header, os::Time now);
  void ReceiveHello(const Datagram& datagram, const Header& header,
                    os::Time now);
  void ReceiveDescription(const Header& header, Adjacency& adjacency,
                          os::Time now);
  void Reconcile(Adjacency& adjacency, const Adjacency::Shown& shown);
  void ReceiveLsa(uint32_t sender, Bytes bytes, os::Time now);
  void ReceiveAcknowledgment(Bytes body);
  size_t CountFollowed() const;
  // Closes the database if no router is followed any longer.
  void FollowAdjacencies(absl::string_view loss);
  void Refuse(absl::string_view evidence);
  void TickAdjacencies(os::Time now);
  void Send(os::Time now);
  void SendHello();
  void SendFlooding(os::Time now);
  void ExplainAbsence(bool is_unused, os::Time now);
  Octets SourceAddress() const;

  const uint8_t id_;
  const std::string interface_name_;
  const std::string name_;  // For the log.
  os::Log& log_;
  neighbor::Warnings warnings_;
  Authenticator keys_;
  lsdb::Feed feed_;
  Link link_;
  neighbor::Interface interface_;
  std::optional<os::Time> up_since_;

  neighbor::Pace pace_;
  Adjacencies adjacencies_;
  Admission admission_;
  Database database_;
  OwnLsa own_lsa_;
  bool was_heard_ = false;  // Even if the hello was of no use.
  std::string why_down_;
  absl::Status refusal_;

  os::Time next_hello_;
  Octets acknowledgments_;
  std::vector<Packet> outgoing_;
};

}  // namespace flexls::ospf_feed

#endif  // FLEXLS_SRC_SOURCES_OSPF_INSTANCE_H_
