#include "src/service/lifecycle.h"

#include <algorithm>
#include <utility>

namespace flexls::service {
namespace {

State StateIn(const std::optional<Condition>& condition) {
  return condition.has_value() ? condition->state : State::kUnchanged;
}

}  // namespace

void Lifecycle::Open(bool keep_routes, os::Time now) {
  keep_routes_ = keep_routes;
  in_snapshot_ = ended_snapshot_ = false;
  needs_snapshot_ = over_limit_;
  Enter(State::kSyncing, "", now);
  if (std::exchange(withdrawn_, false)) held_for_ = {};
}

absl::Status Lifecycle::Check(const Batch& batch,
                              const std::optional<Condition>& condition) const {
  const bool in_snapshot = in_snapshot_ || batch.begin_snapshot;
  if (batch.end_snapshot && !in_snapshot)
    return absl::InvalidArgumentError("end_snapshot without an open snapshot");
  const State stated = StateIn(condition);
  const bool stays_stale =
      (stated == State::kUnchanged ? state_ : stated) == State::kStale;
  if (needs_snapshot_ && !in_snapshot && !stays_stale) {
    if (!over_limit_) {
      return absl::AbortedError(
          "the source was stale for the hold time, so its routes were "
          "withdrawn; send them again");
    }
    if (!batch.updates.empty()) {
      return absl::ResourceExhaustedError(
          "the source kept passing a limit, so only a whole snapshot is taken");
    }
  }
  if (stated == State::kComplete && !batch.end_snapshot &&
      (in_snapshot || !ended_snapshot_)) {
    return absl::InvalidArgumentError(
        "a source is complete only after a snapshot has ended on its stream");
  }
  return absl::OkStatus();
}

bool Lifecycle::Takes(const Batch& batch) const {
  return batch.begin_snapshot || in_snapshot_ ||
         (!needs_snapshot_ && !batch.updates.empty());
}

void Lifecycle::Accept(const Batch& batch,
                       const std::optional<Condition>& condition,
                       os::Time now) {
  if (batch.begin_snapshot) {
    in_snapshot_ = true;
    // Its PDUs reach the table even if the stream breaks.
    if (std::exchange(withdrawn_, false)) since_ = now;
  }
  if (batch.end_snapshot) {
    in_snapshot_ = needs_snapshot_ = over_limit_ = false;
    ended_snapshot_ = true;
  }
  if (condition.has_value()) {
    dropped_packets_ = condition->dropped_packets;
    authentication_failures_ = condition->authentication_failures;
  }
  if (StateIn(condition) != State::kUnchanged) {
    Enter(condition->state, condition->reason, now);
    if (state_ == State::kStale && !reason_.empty()) last_error_ = reason_;
  } else if (batch.end_snapshot) {
    Enter(State::kComplete, "", now);
  }
}

void Lifecycle::Close(const absl::Status& ending, os::Time now) {
  if (ending.ok()) {
    if (keep_routes_ && !in_snapshot_ && state_ != State::kStale) {
      Enter(State::kComplete, "", now);
    } else {
      Enter(State::kStale, "the feeder closed its stream", now);
    }
    return;
  }
  // The time of a refused stream counts as stale. Otherwise a feeder that
  // retries without a pause would keep its routes for ever.
  if (IsRefusal(ending) && state_ == State::kSyncing) held_for_ += now - since_;
  last_error_ = std::string(ending.message());
  Enter(State::kStale, last_error_, now);
  if (absl::IsResourceExhausted(ending)) ++limit_refusals_;
}

void Lifecycle::Expire() {
  withdrawn_ = needs_snapshot_ = true;
  over_limit_ = over_limit_ || limit_refusals_ > 1;
  in_snapshot_ = ended_snapshot_ = false;
  held_for_ = {};
}

std::optional<os::Time> Lifecycle::expiry() const {
  if (state_ != State::kStale || keep_routes_ || withdrawn_)
    return std::nullopt;
  return since_ + hold_time_ - std::min(held_for_, hold_time_);
}

void Lifecycle::Enter(State state, std::string reason, os::Time now) {
  reason_ = std::move(reason);
  if (state == state_) return;
  const os::Duration spell = now - std::exchange(since_, now);
  if (state_ == State::kStale) held_for_ += spell;
  if (state == State::kComplete ||
      (state_ == State::kSyncing && spell >= hold_time_)) {
    held_for_ = {};
  }
  if (state == State::kComplete) {
    was_complete_ = true;
    limit_refusals_ = 0;
  }
  state_ = state;
}

}  // namespace flexls::service
