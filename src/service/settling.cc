#include "src/service/settling.h"

#include <algorithm>

#include "src/lsdb/state_machine.h"

namespace flexls::service {

RootGuard::RootGuard(const originator::SourceState& held, Keeps keeps)
    : keeps_(keeps), root_(held.contents().root) {
  const auto& graph = held.reachability();
  if (keeps == Keeps::kNothing || !graph.has_value()) return;
  neighbors_ = graph->Neighbors(keeps == Keeps::kSomeNeighbor ? 1 : SIZE_MAX);
}

bool RootGuard::IsCutOff(originator::SourceState& held) const {
  held.SettleReachability();
  const auto& graph = held.reachability();
  if (!graph.has_value()) return false;
  if (keeps_ == Keeps::kSomeNeighbor) return !graph->HasNeighbor();
  return std::ranges::any_of(
      neighbors_, [&](const originator::Reachability::Vertex& neighbor) {
        return !graph->IsReached(neighbor);
      });
}

void RootGuard::operator()(originator::SourceState& held) {
  // To name another root, or none, is no flap.
  if (neighbors_.empty() || held.contents().root != root_) return;
  if (!IsCutOff(held)) return;
  has_postponed_ = true;
  held.CopyToSnapshot();
  std::vector<pdu::PduKey> reached;
  for (const auto& [key, pdu] : held.contents().pdus) {
    if (held.Reaches(key)) reached.push_back(key);
  }
  passed_ = held.TakeBack([&](const pdu::PduKey& key) {
    return key.router == root_ || !held.Reaches(key);
  });
  // The root's old links and the others' new ones may not fit together.
  if (IsCutOff(held) || !std::ranges::all_of(reached, [&](const auto& key) {
        return held.Reaches(key);
      }))
    passed_ = held.TakeBack([](const pdu::PduKey&) { return true; });
}

void Settling::Move(Event event) {
  constexpr auto kNo = lsdb::kImpossible;
  // clang-format off
  static constexpr lsdb::Moves<Phase, 5, 5> kMoves = {{
      //                 kLeaves kSends      kIsCutOff   kIsWhole kTimeIsUp
      /* kSteady    */ {kAway,  kSteady,    kAlone,     kSteady, kNo},
      /* kAlone     */ {kAway,  kAlone,     kAlone,     kSteady, kSteady},
      /* kAway      */ {kAway,  kReturning, kAway,      kNo,     kNo},
      /* kReturning */ {kAway,  kReturning, kReturning, kBack,   kSteady},
      /* kBack      */ {kAway,  kBack,      kBack,      kBack,   kSteady},
  }};
  // clang-format on
  phase_ = lsdb::Next(kMoves, phase_, event);
  if (phase_ == kSteady || phase_ == kAway) deadline_ = os::Time::max();
}

os::Time Settling::After(os::Duration wait, os::Time now) const {
  return now + std::min(wait, hold_time_);
}

void Settling::NoteClaim(lsdb::State claim, os::Time now) {
  Move(claim == lsdb::State::kComplete ? Event::kSends : Event::kLeaves);
  // However long the database took, the links get their whole time.
  if (phase_ == kReturning) deadline_ = After(kWaitForTwoWayLinks, now);
}

void Settling::NoteChange(lsdb::State claim, os::Time now) {
  next_try_ = last_try_ + kSettlingTryInterval;
  if (phase_ != kAway || claim == lsdb::State::kStale) return;
  Move(Event::kSends);
  deadline_ = After(kWaitForTwoWayLinks, now);
}

RootGuard::Keeps Settling::BeginBatch(lsdb::State claim, os::Time now) {
  NoteChange(claim, now);
  if (now >= deadline_) {
    Move(Event::kTimeIsUp);
    if (doubt_ != nullptr) return RootGuard::Keeps::kNothing;
  }
  return phase_ == kAway || phase_ == kReturning
             ? RootGuard::Keeps::kEveryNeighbor
             : RootGuard::Keeps::kSomeNeighbor;
}

void Settling::EndBatch(lsdb::State claim, bool is_postponed, os::Time now) {
  const bool was_postponed = doubt_ != nullptr;
  last_try_ = now;
  next_try_ = os::Time::max();
  if (!is_postponed) {
    doubt_ = nullptr;
    if (claim == lsdb::State::kComplete || phase_ == kAlone)
      Move(Event::kIsWhole);
    return;
  }
  Move(Event::kIsCutOff);
  doubt_ = phase_ == kAlone ? "its root has lost its last neighbor"
                            : "waiting for its root's links to be two-way";
  if (was_postponed) return;
  const os::Time earliest = After(kWaitForStale, now);
  deadline_ = phase_ == kAlone ? earliest : std::max(deadline_, earliest);
}

os::Time Settling::next_try() const {
  if (doubt_ == nullptr || phase_ == kAway) return os::Time::max();
  return std::min(next_try_, deadline_);
}

}  // namespace flexls::service
