// How far a source's copy of the database can be trusted. docs/feed.md
// describes the three states.

#ifndef FLEXLS_SRC_LSDB_CONDITION_H_
#define FLEXLS_SRC_LSDB_CONDITION_H_

#include <chrono>
#include <cstdint>
#include <optional>
#include <string>

namespace flexls::lsdb {

// Numbered as in feed.proto.
enum class State : uint8_t {
  kUnchanged = 0,  // From a feeder that reports only its counters.
  kSyncing = 1,
  kComplete = 2,
  kStale = 3,
};

inline const char* StateName(State state) {
  if (state == State::kSyncing) return "syncing";
  return state == State::kComplete ? "complete" : "stale";
}

// What a source says about itself.
struct Condition {
  State state = State::kSyncing;
  std::string reason;  // For the operator. Printable.
  // Totals since the feeder started.
  uint64_t dropped_packets = 0;
  uint64_t authentication_failures = 0;

  friend bool operator==(const Condition&, const Condition&) = default;
};

// What a batch has in feed.proto, beyond flexls::Batch.
struct BatchNotes {
  std::optional<Condition> condition;
  bool remembered = false;
  // For a batch that repeats what the source heard earlier: how long ago it
  // last heard anything.
  std::chrono::milliseconds heard_ago{};
};

}  // namespace flexls::lsdb

#endif  // FLEXLS_SRC_LSDB_CONDITION_H_
