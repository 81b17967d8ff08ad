// OSPF routers as RFC 2328 and 5340 have them, on a link with the listener, in
// simulated time. Each checks the promises of docs/neighbors.md on every
// packet.

#ifndef FLEXLS_TESTS_SOURCES_OSPF_MODEL_H_
#define FLEXLS_TESTS_SOURCES_OSPF_MODEL_H_

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <functional>
#include <list>
#include <map>
#include <optional>
#include <random>
#include <set>
#include <string>
#include <vector>

#include "src/os/clock.h"
#include "src/sources/ospf/session.h"
#include "tests/support/bytes.h"
#include "tests/support/lab.h"
#include "tests/support/recorder.h"

namespace flexls::test {

inline constexpr uint32_t kListenerId = 0x80;
inline constexpr uint32_t kFarId = 2;

struct Habits {
  Igp igp = Igp::kOspfv2;
  uint32_t id = 1;  // Above kListenerId, the router is the master.
  // On a LAN, the IDs of the designated router and its backup.
  uint32_t designated = 0;
  uint32_t backup = 0;
  uint32_t area = 0;
  unsigned options = 0x02;  // 0 for a stub area, and 0x08 for an NSSA.
  uint8_t instance = 0;
  unsigned hello_interval = 1;
  unsigned dead_interval = 20;
  unsigned mtu = 1500;
  bool gives_mtu_as_0 = false;
  int pace_milliseconds = 0;  // Between two updates.
  bool has_ttl_security = false;
  // Even as the master, it answers a repeated description with its own.
  bool answers_duplicates = false;
  // It also says hello there, and has no neighbor.
  bool has_second_area = false;
  bool has_second_subnet = false;  // In OSPFv2.
  size_t headers_per_packet = 50;
  size_t lsas_per_update = 20;
  std::string method = "none";
  std::string key = "key";
};

class ModelRouter {
 public:
  enum class State : uint8_t { kDown, kExStart, kExchange, kFull };

  explicit ModelRouter(const Habits& given);

  // Installs and floods.
  void Originate(const Change& lsa);
  // An inter-area prefix of the far router.
  Change Prefix(uint32_t number, uint32_t sequence = 1, unsigned age = 1) const;
  Change RouterLsa(uint32_t router, const std::vector<uint32_t>& neighbors,
                   bool on_lan);
  void SetNeighbors(const std::vector<uint32_t>& neighbors);
  // Forgets the listener. The database stays.
  void Restart();
  bool is_busy() const { return !updates_.empty(); }
  void SetKey(const std::string& key);

  void Receive(Bytes datagram, os::Time now);
  std::vector<std::vector<uint8_t>> Tick(os::Time now);

  Habits habits;
  std::map<Hex, Change> lsdb;  // By type, ID and router.
  State state = State::kDown;
  bool is_silent = false;
  bool is_restarting = false;  // Gracefully, so it originates nothing.
  bool got_own_lsa = false;    // The listener described its Router-LSA.
  std::set<Hex> withheld;      // It describes these, and never sends them.
  std::set<Hex> unacknowledged;
  uint32_t designated_in_hello = 0;  // In the listener's last.
  bool listed_in_hello = false;
  size_t packets_heard = 0;
  size_t lsas_requested = 0;
  size_t times_full = 0;
  unsigned ttl_heard = 0;
  std::set<Hex> said;  // The body of each different packet.

  Hex KeyOf(Bytes lsa) const;
  // A packet of its own, to be altered by a test.
  struct Envelope {
    uint32_t area;
    std::vector<uint8_t> source;
    std::vector<uint8_t> destination;
  };
  Envelope envelope() const;
  std::vector<uint8_t> Packet(unsigned type, const Hex& body,
                              const Envelope& envelope);
  Hex HelloBody(bool lists_listener) const;
  const Hex& last_description() const { return last_description_; }

 private:
  bool is_v2() const { return habits.igp == Igp::kOspfv2; }
  uint32_t NameOf(uint32_t router) const;
  void Enter(State next);
  void OriginateOwn();
  void Send(unsigned type, const Hex& body);
  void SendHellos();
  void SendUpdates(const std::set<Hex>& keys);
  void Describe(unsigned flags);
  void ReceiveHello(Bytes body);
  void ReceiveDescription(Bytes body);
  void ReceiveUpdate(Bytes lsa);

  ospf_feed::Authenticator keys_;
  os::Time now_;
  os::Time next_hello_;
  os::Time next_retransmission_;
  std::optional<os::Time> last_hello_;
  std::optional<uint64_t> last_sequence_;
  std::vector<uint32_t> neighbors_ = {kFarId};
  uint32_t next_sequence_ = 0x80000001;
  uint32_t description_sequence_ = 1000;
  std::vector<Hex> summary_;
  Hex last_description_;
  bool sent_more_ = true;
  std::optional<uint64_t> last_received_;
  std::set<Hex> to_flood_;
  std::deque<Hex> updates_;
  os::Time next_update_;
  std::vector<std::vector<uint8_t>> outbox_;
};

// The link, the listener, and the table that it feeds.
class OspfBench final : private lsdb::LiveSink {
 public:
  explicit OspfBench(const Habits& habits, const std::string& keys = "key");

  ModelRouter& router() { return routers.front(); }
  void RestartListener();
  // Fails the test if the listener sends more than time and news account for.
  void Run(os::Duration time);
  void Hear(Bytes datagram) { session.value().Receive(datagram, now); }
  // False if the source is not complete within `limit`.
  bool RunUntilComplete(os::Duration limit = std::chrono::seconds(5));
  // What the first router's own database comes to.
  Table Truth();
  size_t PrefixCount() const;
  // "syncing: the reason", for the router's instance.
  std::string Status() { return Status(router().habits.instance); }
  std::string Status(uint32_t instance);

  std::list<ModelRouter> routers;
  std::optional<ospf_feed::Session> session;
  neighbor::Interface interface;
  Lab lab;
  Recorder log;
  unsigned loss_percent = 0;
  std::minstd_rand random;
  // Every route that the table has ever lost.
  std::set<Hex> withdrawn;
  // What the routers sent, for a replay.
  std::vector<std::vector<uint8_t>> wire;
  std::vector<std::vector<uint8_t>> sent;  // By the listener.
  // Called with each packet of a router. False loses it.
  std::function<bool(Bytes)> passes = [](Bytes) { return true; };
  os::Time now = os::Time() + std::chrono::hours(1);

 private:
  void Apply(const Source& source, const Batch& batch) override;
  void AbandonSnapshot(const Source& source) override;
  void NoteGap(const Source& /*source*/) override {}
  void SetCondition(const Source& source,
                    const lsdb::Condition& condition) override {
    conditions_[source.igp_instance] = condition;
  }

  const os::Time started_ = now;
  size_t rounds_ = 0;
  ospf_feed::Config config_;
  std::map<uint32_t, lsdb::Condition> conditions_;
};

}  // namespace flexls::test

#endif  // FLEXLS_TESTS_SOURCES_OSPF_MODEL_H_
