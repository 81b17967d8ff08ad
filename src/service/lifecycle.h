// Whether a source is syncing, complete or stale, and how long its routes may
// stay: the model of docs/feed.md. It has no clock, thread or table of its own.

#ifndef FLEXLS_SRC_SERVICE_LIFECYCLE_H_
#define FLEXLS_SRC_SERVICE_LIFECYCLE_H_

#include <cstdint>
#include <optional>
#include <string>

#include "absl/status/status.h"
#include "flexls/update.h"
#include "src/lsdb/condition.h"
#include "src/os/clock.h"

namespace flexls::service {

using lsdb::Condition;
using lsdb::State;

// Whether a stream that ends with `status` was refused, not closed or broken.
inline bool IsRefusal(const absl::Status& status) {
  return !status.ok() && !absl::IsCancelled(status);
}

class Lifecycle {
 public:
  Lifecycle(os::Duration hold_time, os::Time now)
      : hold_time_(hold_time), since_(now) {}

  // A stream opens. Any earlier one must have been closed.
  void Open(bool keep_routes, os::Time now);
  // Why the stream must end instead of applying `batch`, if it must.
  absl::Status Check(const Batch& batch,
                     const std::optional<Condition>& condition) const;
  // Whether the table should get a batch that passed Check.
  bool Takes(const Batch& batch) const;
  // After a batch that was not refused.
  void Accept(const Batch& batch, const std::optional<Condition>& condition,
              os::Time now);
  // `ending` is OK if the feeder closed the stream, CANCELLED if it broke.
  void Close(const absl::Status& ending, os::Time now);
  // The routes have been withdrawn.
  void Expire();

  // When to withdraw the routes, if nothing happens until then.
  std::optional<os::Time> expiry() const;

  State state() const { return state_; }
  os::Time since() const { return since_; }
  const std::string& reason() const { return reason_; }
  // The last refusal, broken stream or reason to be stale.
  const std::string& last_error() const { return last_error_; }
  uint64_t dropped_packets() const { return dropped_packets_; }
  uint64_t authentication_failures() const { return authentication_failures_; }
  bool was_complete() const { return was_complete_; }
  bool withdrawn() const { return withdrawn_; }
  bool hit_limit() const { return limit_refusals_ != 0; }
  // It kept passing a limit until its routes went. The part that fits would
  // come and go with each retry, so only a whole snapshot counts now.
  bool over_limit() const { return over_limit_; }

 private:
  void Enter(State state, std::string reason, os::Time now);

  os::Duration hold_time_;
  os::Duration
      held_for_{};  // How much of the hold time was used before since_.
  State state_ = State::kSyncing;
  os::Time since_;
  std::string reason_;
  std::string last_error_;
  uint64_t dropped_packets_ = 0;
  uint64_t authentication_failures_ = 0;
  uint64_t limit_refusals_ = 0;
  bool was_complete_ = false;
  bool withdrawn_ = false;
  bool over_limit_ = false;

  // Of the latest stream.
  bool keep_routes_ = false;
  bool in_snapshot_ = false;
  bool ended_snapshot_ = false;
  bool needs_snapshot_ = false;
};

}  // namespace flexls::service

#endif  // FLEXLS_SRC_SERVICE_LIFECYCLE_H_
