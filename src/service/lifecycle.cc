#include "src/service/lifecycle.h"

#include <algorithm>
#include <cassert>
#include <utility>

#include "src/lsdb/state_machine.h"

namespace flexls::service {
namespace {

State StateIn(const std::optional<Condition>& condition) {
  return condition.has_value() ? condition->state : State::kUnchanged;
}

}  // namespace

void Lifecycle::Move(Event event) {
  constexpr auto kNo = lsdb::kImpossible;
  // clang-format off
  static constexpr lsdb::Moves<Phase, 6, 5> kMoves = {{
      //              kOpens kBegins   kEnds    kCloses  kExpires
      /* kGone    */ {kOpen, kNo,      kNo,     kNo,     kNo},
      /* kClosed  */ {kOpen, kNo,      kNo,     kNo,     kGone},
      /* kOpen    */ {kNo,   kLoading, kNo,     kClosed, kExpired},
      /* kLoading */ {kNo,   kLoading, kLoaded, kClosed, kExpired},
      /* kLoaded  */ {kNo,   kLoading, kNo,     kClosed, kExpired},
      /* kExpired */ {kNo,   kLoading, kNo,     kGone,   kNo},
  }};
  // clang-format on
  phase_ = lsdb::Next(kMoves, phase_, event);
}

void Lifecycle::Open(bool keep_routes, os::Time now) {
  const bool was_withdrawn = withdrawn();
  Move(Event::kOpens);
  keeps_routes_ = keep_routes;
  Claim(State::kSyncing, "");
  Enter(/*doubt=*/nullptr, now);
  if (was_withdrawn) held_for_ = {};
}

bool Lifecycle::NeedsSnapshot() const {
  return phase_ == kExpired || (phase_ == kOpen && over_limit());
}

absl::Status Lifecycle::Check(const Batch& batch,
                              const std::optional<Condition>& condition) const {
  assert(connected());
  const bool in_snapshot = phase_ == kLoading || batch.begin_snapshot;
  if (batch.end_snapshot && !in_snapshot)
    return absl::InvalidArgumentError("end_snapshot without an open snapshot");
  if (NeedsSnapshot() && !in_snapshot &&
      ClaimAfter(batch, condition) != State::kStale) {
    if (!over_limit()) {
      return absl::AbortedError(
          "the source was stale for the hold time, so its routes were "
          "withdrawn; send them again");
    }
    if (!batch.updates.empty()) {
      return absl::ResourceExhaustedError(
          "the source kept passing a limit, so only a whole snapshot is taken");
    }
  }
  if (StateIn(condition) == State::kComplete && !batch.end_snapshot &&
      (in_snapshot || phase_ != kLoaded)) {
    return absl::InvalidArgumentError(
        "a source is complete only after a snapshot has ended on its stream");
  }
  return absl::OkStatus();
}

bool Lifecycle::Takes(const Batch& batch) const {
  return batch.begin_snapshot || phase_ == kLoading ||
         (!NeedsSnapshot() && !batch.updates.empty());
}

State Lifecycle::ClaimAfter(const Batch& batch,
                            const std::optional<Condition>& condition) const {
  if (StateIn(condition) != State::kUnchanged) return StateIn(condition);
  return batch.end_snapshot ? State::kComplete : claim_.state;
}

void Lifecycle::Accept(const Batch& batch,
                       const std::optional<Condition>& condition,
                       const char* doubt, os::Time now) {
  if (batch.begin_snapshot) {
    // Its PDUs reach the table even if the stream breaks.
    if (withdrawn()) since_ = now;
    Move(Event::kBegins);
  }
  if (batch.end_snapshot) {
    Move(Event::kEnds);
    if (over_limit()) limit_ = Limit::kHitAgain;
    Claim(State::kComplete, "");
  }
  if (condition.has_value()) {
    claim_.dropped_packets = condition->dropped_packets;
    claim_.authentication_failures = condition->authentication_failures;
    if (condition->state != State::kUnchanged)
      Claim(condition->state, condition->reason);
    if (condition->state == State::kStale && !condition->reason.empty())
      last_error_ = condition->reason;
  }
  Enter(doubt, now);
}

void Lifecycle::Close(const absl::Status& ending, os::Time now) {
  if (!ending.ok()) {
    last_error_ = std::string(ending.message());
    Claim(State::kStale, last_error_);
  } else if (keeps_routes_ && phase_ != kLoading && state_ != State::kStale) {
    Claim(State::kComplete, "");
  } else {
    Claim(State::kStale, "the feeder closed its stream");
  }
  // The time of a refused stream counts as stale. Otherwise a feeder that
  // retries without a pause would keep its routes for ever.
  if (IsRefusal(ending) && state_ == State::kSyncing) held_for_ += now - since_;
  if (absl::IsResourceExhausted(ending) && !over_limit())
    limit_ = hit_limit() ? Limit::kHitAgain : Limit::kHitOnce;
  Move(Event::kCloses);
  Enter(/*doubt=*/nullptr, now);
}

void Lifecycle::Expire() {
  Move(Event::kExpires);
  if (limit_ == Limit::kHitAgain) limit_ = Limit::kOver;
  held_for_ = {};
}

std::optional<os::Time> Lifecycle::expiry() const {
  if (state_ != State::kStale || keeps_routes_ || withdrawn())
    return std::nullopt;
  return since_ + hold_time_ - std::min(held_for_, hold_time_);
}

void Lifecycle::Claim(State state, std::string reason) {
  claim_.state = state;
  claim_.reason = std::move(reason);
}

// Enters the state that the claim and the doubt make.
void Lifecycle::Enter(const char* doubt, os::Time now) {
  const bool is_doubted = doubt != nullptr && claim_.state == State::kComplete;
  const State state = is_doubted ? State::kSyncing : claim_.state;
  reason_ = is_doubted ? doubt : claim_.reason;
  if (state == state_) return;
  const os::Duration spell = now - since_;
  if (state_ == State::kStale) held_for_ += spell;
  if (state_ == State::kSyncing && spell >= hold_time_) held_for_ = {};
  if (state == State::kComplete) {
    held_for_ = {};
    was_complete_ = true;
    limit_ = Limit::kKept;
  }
  state_ = state;
  since_ = now;
}

}  // namespace flexls::service
