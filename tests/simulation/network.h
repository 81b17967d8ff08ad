// The true network of a simulation: a few routers that flood instantly within
// their partition. Each has a PDU with its links and one prefix, and at times a
// second PDU with another prefix. A PDU is known by the number of its prefix.
//
// When a router's adjacencies flap, flooding resumes at once, and each end
// lists the other again only some seconds later.

#ifndef FLEXLS_TESTS_SIMULATION_NETWORK_H_
#define FLEXLS_TESTS_SIMULATION_NETWORK_H_

#include <array>
#include <bitset>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <random>
#include <vector>

#include "flexls/update.h"
#include "src/core/pdu/pdu.h"

namespace flexls::simulation {

using Seconds = int;

inline constexpr size_t kRouters = 5;
inline constexpr size_t kPdus = 2 * kRouters;
inline constexpr Seconds kRefreshInterval = 100;
// Short, so that LSPs run out within a history. LSAs keep their hour.
inline constexpr Seconds kLspLifetime = 200;

constexpr size_t RouterOf(size_t pdu) { return pdu / 2; }
constexpr size_t FirstOf(size_t pdu) { return 2 * RouterOf(pdu); }
constexpr uint32_t IdOf(size_t router) {
  return static_cast<uint32_t>(router + 1);
}

struct Copy {
  uint32_t sequence = 0;  // From 1, in both IGPs.
  uint32_t metric = 0;    // Of its prefix. 0 for a purge.
  Seconds expires = 0;
  std::bitset<kRouters> neighbors;
  std::vector<uint8_t> bytes;
};
using CopyPtr = std::shared_ptr<const Copy>;  // Null for none.

template <typename T>
using ByPdu = std::array<T, kPdus>;
using Database = ByPdu<CopyPtr>;

inline uint32_t MetricOf(const CopyPtr& copy) {
  return copy == nullptr ? 0 : copy->metric;
}

using Graph = std::array<std::bitset<kRouters>, kRouters>;

class Network {
 public:
  explicit Network(Igp igp);

  Igp igp() const { return igp_; }
  pdu::PduKey KeyOf(size_t pdu) const;
  static size_t PduOf(const pdu::PduKey& key);

  void ToggleLink(size_t a, size_t b);
  // A router that is switched on has forgotten everything.
  void TogglePower(size_t router);
  void ChangeMetric(size_t pdu);
  void ToggleSecondPdu(size_t router);
  // Takes all of a router's adjacencies down, or brings them up again. One
  // router flaps at a time.
  void BeginFlap(size_t router);
  void EndFlap(std::minstd_rand& random);
  // Ages, refreshes and floods.
  void Advance(Seconds now);

  bool runs(size_t router) const { return runs_[router]; }
  // By links that both ends list.
  bool Connected(size_t a, size_t b) const { return reached_[a][b]; }
  const Graph& two_way_links() const { return two_way_; }
  // For each router that runs, those to which `graph` has a path.
  Graph Closure(Graph graph) const;
  bool IsAlone(size_t router) const { return reached_[router].count() < 2; }
  bool HasAdjacency(size_t router) const { return adjacent_[router].any(); }
  // The router whose links are down, or not yet listed again.
  std::optional<size_t> flapping() const { return flapping_; }
  // When a link was last added or taken away, other than by a flap.
  Seconds last_rewiring() const { return last_rewiring_; }
  // 0 if its router does not advertise the prefix.
  uint32_t TrueMetric(size_t pdu) const {
    return runs_[RouterOf(pdu)] ? metrics_[pdu] : 0;
  }
  const Database& database(size_t router) const { return databases_[router]; }
  bool IsHeldAnywhere(size_t pdu) const;

 private:
  CopyPtr Make(size_t pdu, uint32_t sequence, uint32_t metric);
  void UpdateGraphs();
  void Flood();
  bool Originate(size_t pdu);

  const Igp igp_;
  Seconds now_ = 0;
  std::bitset<kRouters> runs_;
  Graph links_;
  Graph adjacent_;
  Graph listed_;
  Graph two_way_;
  Graph flooded_;
  Graph reached_;
  std::optional<size_t> flapping_;
  bool flap_is_down_ = false;
  std::array<std::array<Seconds, kRouters>, kRouters> listed_from_ = {};
  Seconds flap_ends_ = 0;
  Seconds last_rewiring_ = 0;
  std::array<uint32_t, kPdus> metrics_ = {};
  uint32_t last_metric_ = 0;
  std::array<Database, kRouters> databases_;
  Database originated_;
  std::array<Seconds, kPdus> refresh_at_ = {};
  bool changed_ = true;
};

}  // namespace flexls::simulation

#endif  // FLEXLS_TESTS_SIMULATION_NETWORK_H_
