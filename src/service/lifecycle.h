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
  // What the source will have said of itself with that batch.
  State ClaimAfter(const Batch& batch,
                   const std::optional<Condition>& condition) const;
  // After a batch that was not refused. While the server has a `doubt`, which
  // is then the reason, a source that claims to be complete is still syncing.
  void Accept(const Batch& batch, const std::optional<Condition>& condition,
              const char* doubt, os::Time now);
  // `ending` is OK if the feeder closed the stream, CANCELLED if it broke.
  void Close(const absl::Status& ending, os::Time now);
  // The routes have been withdrawn.
  void Expire();

  // When to withdraw the routes, if nothing happens until then.
  std::optional<os::Time> expiry() const;

  State state() const { return state_; }
  State claim() const { return claim_.state; }
  os::Time since() const { return since_; }
  const std::string& reason() const { return reason_; }
  // The last refusal, broken stream or reason to be stale.
  const std::string& last_error() const { return last_error_; }
  uint64_t dropped_packets() const { return claim_.dropped_packets; }
  uint64_t authentication_failures() const {
    return claim_.authentication_failures;
  }
  bool keeps_routes() const { return keeps_routes_; }
  bool was_complete() const { return was_complete_; }
  bool connected() const { return phase_ != kClosed && phase_ != kGone; }
  bool in_snapshot() const { return phase_ == kLoading; }
  bool withdrawn() const { return phase_ == kExpired || phase_ == kGone; }
  bool hit_limit() const { return limit_ != Limit::kKept; }
  bool over_limit() const { return limit_ == Limit::kOver; }

 private:
  // Of its stream and its routes.
  enum Phase : uint8_t {
    kGone,     // It has neither.
    kClosed,   // It has no stream, and its routes are held.
    kOpen,     // No snapshot has ended on the stream.
    kLoading,  // A snapshot is open.
    kLoaded,   // A snapshot has ended.
    kExpired,  // The routes went while the stream was open.
  };
  enum class Event : uint8_t { kOpens, kBegins, kEnds, kCloses, kExpires };

  // How often a limit has refused it since it was last complete.
  enum class Limit : uint8_t {
    kKept,
    kHitOnce,
    kHitAgain,
    // It kept passing a limit until its routes went. The part that fits would
    // come and go with each retry, so only a whole snapshot counts now.
    kOver,
  };

  void Move(Event event);
  bool NeedsSnapshot() const;
  void Claim(State state, std::string reason);
  void Enter(const char* doubt, os::Time now);

  Phase phase_ = kGone;
  Limit limit_ = Limit::kKept;
  Condition claim_;  // What the source says, or its stream implies.
  State state_ = State::kSyncing;
  std::string reason_;
  std::string last_error_;
  bool keeps_routes_ = false;
  bool was_complete_ = false;

  os::Duration hold_time_;
  os::Time since_;
  // How much of the hold time was used before since_.
  os::Duration held_for_{};
};

}  // namespace flexls::service

#endif  // FLEXLS_SRC_SERVICE_LIFECYCLE_H_
