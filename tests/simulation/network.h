// The true network of a simulation: a few routers that flood instantly within
// their partition. Each has a PDU with its links and one prefix, and at times a
// second PDU with another prefix. A PDU is known by the number of its prefix.

#ifndef FLEXLS_TESTS_SIMULATION_NETWORK_H_
#define FLEXLS_TESTS_SIMULATION_NETWORK_H_

#include <array>
#include <bitset>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <vector>

#include "flexls/update.h"
#include "src/core/pdu/pdu.h"

namespace flexls::simulation {

using Seconds = int;

inline constexpr size_t kRouters = 5;
inline constexpr size_t kPdus = 2 * kRouters;
inline constexpr Seconds kRefreshInterval = 100;

constexpr size_t RouterOf(size_t pdu) { return pdu / 2; }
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
using Database = std::array<CopyPtr, kPdus>;

inline uint32_t MetricOf(const CopyPtr& copy) {
  return copy == nullptr ? 0 : copy->metric;
}

class Network {
 public:
  explicit Network(Igp igp);

  Igp igp() const { return igp_; }
  pdu::PduKey KeyOf(size_t pdu) const;

  void ToggleLink(size_t a, size_t b);
  // A router that is switched on has forgotten everything.
  void TogglePower(size_t router);
  void ChangeMetric(size_t pdu);
  void ToggleSecondPdu(size_t router);
  // Ages, refreshes and floods.
  void Advance(Seconds now);

  bool runs(size_t router) const { return runs_[router]; }
  bool Connected(size_t a, size_t b) const {
    return runs_[a] && runs_[b] && partition_[a] == partition_[b];
  }
  // 0 if its router does not advertise the prefix.
  uint32_t TrueMetric(size_t pdu) const {
    return runs_[RouterOf(pdu)] ? metrics_[pdu] : 0;
  }
  const Database& database(size_t router) const { return databases_[router]; }
  bool IsHeldAnywhere(size_t pdu) const;
  // When the PDU was last purged, or numbered from 1 again.
  Seconds last_reset(size_t pdu) const { return last_reset_[pdu]; }

 private:
  std::bitset<kRouters> NeighborsOf(size_t router) const;
  CopyPtr Make(size_t pdu, uint32_t sequence, uint32_t metric);
  void FindPartitions();
  void Flood();
  bool Originate(size_t pdu);

  const Igp igp_;
  Seconds now_ = 0;
  std::bitset<kRouters> runs_;
  std::array<std::bitset<kRouters>, kRouters> links_;
  std::array<size_t, kRouters> partition_ = {};
  std::array<uint32_t, kPdus> metrics_ = {};
  uint32_t last_metric_ = 0;
  std::array<Database, kRouters> databases_;
  Database originated_;
  std::array<Seconds, kPdus> refresh_at_ = {};
  std::array<Seconds, kPdus> last_reset_ = {};
  bool changed_ = true;
};

}  // namespace flexls::simulation

#endif  // FLEXLS_TESTS_SIMULATION_NETWORK_H_
