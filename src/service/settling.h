// Keeps a flap at a source's root from withdrawing the network behind it.
//
// A router has the database some seconds before its links are listed by both
// ends, and drops its last link a moment before its daemon says stale. In both
// spells the root reaches little or nothing, which says nothing of the network.
//
// So a batch that cuts the root off is postponed. What it says of the routers
// that the root still reaches takes effect. The rest waits in a snapshot of the
// engine's, with all later batches, until the links are back or the time is up.

#ifndef FLEXLS_SRC_SERVICE_SETTLING_H_
#define FLEXLS_SRC_SERVICE_SETTLING_H_

#include <chrono>
#include <cstdint>
#include <optional>
#include <vector>

#include "src/core/originator/source_state.h"
#include "src/core/pdu/pdu.h"
#include "src/lsdb/condition.h"
#include "src/os/clock.h"

namespace flexls::service {

// FRRouting lists a neighbor again after up to 10 s in OSPF, and 30 s in IS-IS.
inline constexpr std::chrono::seconds kWaitForTwoWayLinks(40);
// For a source to say stale, once its root has lost its last neighbor.
inline constexpr std::chrono::seconds kWaitForStale(3);
// Each try copies the source's database.
inline constexpr std::chrono::milliseconds kSettlingTryInterval(250);

// What the root had before a batch, and must not lose by it.
class RootGuard {
 public:
  enum class Keeps : uint8_t { kNothing, kSomeNeighbor, kEveryNeighbor };

  RootGuard(const originator::SourceState& held, Keeps keeps);

  // An Engine::Review.
  void operator()(originator::SourceState& held);

  bool has_postponed() const { return has_postponed_; }
  // Then, the PDUs whose changes have taken effect all the same.
  const std::vector<pdu::PduKey>& passed() const { return passed_; }

 private:
  bool IsCutOff(originator::SourceState& held) const;

  const Keeps keeps_;
  const std::optional<uint64_t> root_;
  std::vector<originator::Reachability::Vertex> neighbors_;
  bool has_postponed_ = false;
  std::vector<pdu::PduKey> passed_;
};

class Settling {
 public:
  // No wait lasts longer than `hold_time`.
  explicit Settling(os::Duration hold_time) : hold_time_(hold_time) {}

  // A source that holds PDUs claims another state, or its stream opens or ends.
  void NoteClaim(lsdb::State claim, os::Time now);
  // For a batch that is about to take effect.
  RootGuard::Keeps BeginBatch(lsdb::State claim, os::Time now);
  void EndBatch(lsdb::State claim, bool is_postponed, os::Time now);
  // A batch has joined those that are postponed.
  void NoteChange(lsdb::State claim, os::Time now);
  // What was postponed is gone, with its stream or the source's routes.
  void Discard() { doubt_ = nullptr; }

  // Why changes are postponed, or null if none are.
  const char* doubt() const { return doubt_; }
  // When to try again whether they may take effect.
  os::Time next_try() const;

 private:
  enum Phase : uint8_t {
    kSteady,
    kAlone,      // The root has lost its last neighbor.
    kAway,       // It is stale, or has yet to send anything since.
    kReturning,  // The root's links may not be two-way yet.
    kBack,       // They are, but a late PDU from the flap may still come.
  };
  enum class Event : uint8_t {
    kLeaves,
    kSends,
    kIsCutOff,
    kIsWhole,
    kTimeIsUp,
  };

  void Move(Event event);
  os::Time After(os::Duration wait, os::Time now) const;

  os::Duration hold_time_;
  Phase phase_ = kSteady;
  os::Time deadline_ = os::Time::max();  // Of the phase.
  const char* doubt_ = nullptr;
  os::Time last_try_;
  os::Time next_try_ = os::Time::max();
};

}  // namespace flexls::service

#endif  // FLEXLS_SRC_SERVICE_SETTLING_H_
