#include "tests/simulation/oracle.h"

#include <algorithm>
#include <compare>

#include "absl/strings/str_cat.h"

namespace flexls::simulation {
namespace {

constexpr Seconds kNever = -1'000'000;
// The figures of docs/feed.md.
constexpr Seconds kWaitForReturningRoot = 40;
constexpr Seconds kWaitForLoneRoot = 3;
constexpr Seconds kWaitAfterThaw = 10;
// The oracle counts whole seconds, and the feeders act after the server.
constexpr Seconds kRounding = 2;
constexpr Seconds kReplayInterval = 5;

}  // namespace

template <typename FindExcuse>
void Oracle::Expect(Promise promise, size_t pdu, bool holds,
                    FindExcuse find_excuse) {
  ++tally_.checks[promise];
  if (holds || !broken_promise_.empty()) return;
  if (const MaybeExcuse excuse = find_excuse(); excuse.has_value()) {
    ++tally_.excuses[*excuse];
    return;
  }
  broken_promise_ = kPromises[promise];
  details_ = absl::StrCat(now_, ": BROKEN: ", broken_promise_, ". PDU ", pdu,
                          " has metric ", network_.TrueMetric(pdu),
                          ", and at the peer ", server_.metric(pdu));
}

void Oracle::Expect(Promise promise, size_t pdu, bool holds) {
  Expect(promise, pdu, holds, [] { return MaybeExcuse(); });
}

void Oracle::NoteFlap(size_t router) {
  for (Watched& watched : feeders_) {
    const Feeder& feeder = watched.feeder;
    const bool is_in_router =
        feeder.kind() == Kind::kDaemon || feeder.kind() == Kind::kOspfd;
    watched.flap_began.reset();
    if (is_in_router && feeder.router() == router && feeder.is_complete() &&
        !IsSettling(watched)) {
      watched.flap_began = now_;
    }
  }
}

void Oracle::NoteServerLost() {
  in_file_.reset();
  for (Watched& watched : feeders_) {
    watched.kept_running = watched.feeder.has_source();
    watched.feeder.told().put.reset();
    watched.held_for = 0;
  }
}

void Oracle::BeginSecond(Seconds now) {
  now_ = now;
  for (Watched& watched : feeders_) ReleasePromises(watched);
  for (size_t pdu = 0; pdu < kPdus; ++pdu) {
    if (went_[pdu] && network_.IsHeldAnywhere(pdu)) went_.reset(pdu);
  }
}

bool Oracle::Reaches(const Feeder& feeder, size_t pdu) const {
  return network_.Connected(feeder.router(), RouterOf(pdu));
}

// The server's word counts only within the times that it may wait.
bool Oracle::IsSettling(const Watched& watched) const {
  const Feeder& feeder = watched.feeder;
  const bool may_wait =
      now_ <= feeder.told().completed + kWaitForReturningRoot + kRounding ||
      now_ <= watched.had_neighbor + kWaitForLoneRoot + kRounding ||
      now_ <= server_.since() + kWaitAfterThaw + kRounding;
  return feeder.has_root() && may_wait && !server_.CallsComplete(feeder.name());
}

// Whether its routes must stay, although its router reaches nothing. A source
// that sees the whole flap from outside rightly reports the partition.
bool Oracle::RidesOutFlap(const Watched& watched) const {
  return watched.flap_began.has_value() && network_.flapping().has_value() &&
         network_.last_rewiring() < *watched.flap_began &&
         std::ranges::none_of(
             feeders_,
             [&](const Watched& other) {
               const Feeder& feeder = other.feeder;
               return &other != &watched &&
                      (feeder.has_root() ? feeder.seems_live()
                                         : !feeder.is_syncing_at_server());
             });
}

void Oracle::ReleasePromises(Watched& watched) {
  const Feeder& feeder = watched.feeder;
  // A new server cannot know of a feeder that is not running, and is told
  // nothing by one that is cut off.
  watched.kept_running &= feeder.runs();
  const bool is_new_server =
      server_.starting() && (server_.generation() > 1 || !server_.runs());
  const bool is_lost =
      is_new_server &&
      (!watched.kept_running || !feeder.follows() || feeder.says_stale());
  // The server does not wait for ever for a daemon to say stale.
  if (feeder.is_complete_at_server() &&
      feeder.told().completed <= watched.flap_began &&
      now_ - kWaitForLoneRoot >= watched.flap_began) {
    watched.flap_began.reset();
  }
  const bool rides_out_flap = !is_new_server && RidesOutFlap(watched);
  for (size_t pdu = 0; pdu < kPdus; ++pdu) {
    if (is_lost || (server_.starting() && feeder.missed(pdu)) ||
        network_.TrueMetric(pdu) == 0 ||
        !(rides_out_flap || Reaches(feeder, pdu))) {
      watched.stays_until[pdu] = kNever;
    }
  }
}

// Takes away the feeder's right to routes once its hold time is surely over.
void Oracle::CountHoldTime(Watched& watched) {
  Feeder& feeder = watched.feeder;
  const bool is_complete = feeder.is_complete_at_server();
  const bool is_syncing = feeder.is_syncing_at_server();
  const bool is_ignorant = is_syncing && feeder.kind() == Kind::kDaemon &&
                           feeder.is_ignorant() && feeder.runs() &&
                           feeder.is_connected() && server_.runs();
  watched.syncing_for = is_syncing ? watched.syncing_for + 1 : 0;
  watched.ignorant_for = is_ignorant ? watched.ignorant_for + 1 : 0;
  const Seconds longest = std::max(watched.syncing_for, watched.held_for);
  if (feeder.told().found_empty == now_ || is_complete ||
      (is_syncing && longest >= kHoldTime - kRounding)) {
    watched.held_for = 0;
  } else if (!feeder.seems_live()) {
    ++watched.held_for;
  }
  if (std::max(watched.held_for, watched.ignorant_for) >= kHoldTime - kRounding)
    watched.had.reset();
  if (std::max(watched.held_for, watched.ignorant_for) >
          kHoldTime + kRounding &&
      server_.runs() && now_ > server_.since() + kWaitAfterThaw + kRounding) {
    feeder.told().put.reset();
  }
}

// A file loses a PDU that a source has had and no longer has. Through an outage
// the server remembers only those that the source's root reached.
void Oracle::OutliveFile(Watched& watched, bool is_complete) {
  const Feeder& feeder = watched.feeder;
  if (feeder.told().found_empty > watched.had_at) watched.had.reset();
  const bool had_outage = feeder.told().completed > watched.had_at;
  if (!is_complete && (had_outage || !feeder.is_complete())) return;
  for (size_t pdu = 0; pdu < kPdus; ++pdu) {
    const bool is_there =
        MetricOf(network_.database(feeder.router())[pdu]) != 0;
    const bool is_known =
        watched.had[pdu] && (!had_outage || watched.had_reached[pdu]);
    if (is_complete && is_known && !is_there) in_file_.reset(pdu);
    watched.had[pdu] = is_there;
    watched.had_reached[pdu] = Reaches(feeder, pdu);
  }
  watched.had_at = now_;
}

// Returns whether the feeder vouches for any PDU.
bool Oracle::CheckTruth(Watched& watched) {
  const Feeder& feeder = watched.feeder;
  const bool vouches = feeder.is_in_step() && !IsSettling(watched);
  const bool is_complete = vouches && feeder.is_complete();
  if (!network_.IsAlone(feeder.router()) || !feeder.is_in_step())
    watched.had_neighbor = now_;
  if (!feeder.follows()) return false;
  if (is_complete && !server_.starting())
    watched.known_links = network_.two_way_links();
  if (feeder.has_root() && feeders_.size() == 1)
    OutliveFile(watched, is_complete);
  bool checked = false;
  for (size_t pdu = 0; pdu < kPdus; ++pdu) {
    if (!feeder.has_root() && server_.metric(pdu) != network_.TrueMetric(pdu))
      NoteIfOverruled(watched, pdu);
    if (!Reaches(feeder, pdu) || feeder.missed(pdu)) continue;
    // A syncing capture passes on what it hears. The others hold it back.
    const std::bitset<kPdus>& heard = feeder.told().heard;
    const bool has_told = is_complete || (vouches && !feeder.has_root() &&
                                          heard[pdu] && heard[FirstOf(pdu)]);
    // Until End-of-RIB, the peer also has the routes of the server before.
    const uint32_t truth = network_.TrueMetric(pdu);
    if (!has_told || (truth == 0 && server_.starting())) continue;
    checked = true;
    const bool is_true = server_.metric(pdu) == truth;
    Expect(kTrue, pdu, is_true, [&] { return WhyUntrue(watched, pdu); });
    if (is_true && truth != 0 && is_complete && !server_.starting())
      watched.stays_until[pdu] = now_ + kHoldTime;
  }
  return checked;
}

void Oracle::CheckTable() {
  bool checked = false;
  bool all_vouch = true;
  std::bitset<kPdus> may_be_held;
  for (Watched& watched : feeders_) {
    CountHoldTime(watched);
    checked |= CheckTruth(watched);
    may_be_held |= watched.feeder.told().put;
    all_vouch = all_vouch && watched.feeder.has_root() &&
                watched.feeder.is_complete() && !IsSettling(watched);
  }
  ++tally_.seconds;
  if (checked) ++tally_.seconds_with_truth_checked;
  if (server_.runs() && server_.records() && now_ % kReplayInterval == 0)
    Expect(kReplays, 0, server_.MatchesRecording());
  if (!server_.runs() || server_.starting()) return;
  for (size_t pdu = 0; pdu < kPdus; ++pdu) {
    if (in_file_[pdu]) continue;
    const bool is_gone = server_.metric(pdu) == 0;
    if (!may_be_held[pdu]) Expect(kHeldGoes, pdu, is_gone);
    const auto reaches = [&](const Watched& watched) {
      return Reaches(watched.feeder, pdu);
    };
    if (all_vouch && std::ranges::none_of(feeders_, reaches))
      Expect(kUnreachableGoes, pdu, is_gone);
  }
  for (const Watched& watched : feeders_) {
    if (RidesOutFlap(watched)) ++tally_.checks[kStaysThroughFlap];
  }
}

void Oracle::CheckChange(size_t pdu, uint32_t before, const Feeder* acting) {
  const uint32_t metric = server_.metric(pdu);
  if (metric == 0) return CheckWithdrawal(pdu, acting);
  if (before == 0) return CheckReturn(pdu, acting);
  // Each change in the network takes a higher metric than any before.
  Expect(kNeverGoesBack, pdu, metric > before,
         [&] { return WhyOutdated(pdu, acting); });
}

void Oracle::CheckWithdrawal(size_t pdu, const Feeder* acting) {
  for (const Watched& watched : feeders_) {
    const bool rides_out_flap = RidesOutFlap(watched);
    if (!rides_out_flap && !Reaches(watched.feeder, pdu)) continue;
    Expect(rides_out_flap ? kStaysThroughFlap : kStays, pdu,
           now_ >= watched.stays_until[pdu],
           [&] { return WhyWithdrawn(watched, pdu, acting); });
  }
  went_[pdu] = !network_.IsHeldAnywhere(pdu);
}

void Oracle::CheckReturn(size_t pdu, const Feeder* acting) {
  Expect(kStaysGone, pdu, !went_[pdu],
         [&] { return WhyOutdated(pdu, acting); });
  if (server_.starting()) return;
  Expect(kOnlyHeardComes, pdu,
         std::ranges::any_of(feeders_, [&](const Watched& watched) {
           // In IS-IS, a router's other LSPs count only with its first.
           const std::bitset<kPdus>& heard = watched.feeder.told().heard;
           const bool is_isis = network_.igp() == Igp::kIsis;
           return watched.feeder.seems_live() &&
                  (heard[pdu] || (is_isis && heard[FirstOf(pdu)]));
         }));
}

void Oracle::CheckEndOfRib() {
  for (const Watched& watched : feeders_) {
    if (watched.kept_running)
      Expect(kEndOfRibWaits, 0, watched.feeder.is_connected());
  }
}

// Whether what the feeder last put is not what the PDU's router now says.
bool Oracle::IsOutdated(const Feeder& feeder, size_t pdu) const {
  const std::optional<pdu::Version>& told = feeder.told().versions[pdu];
  if (!told.has_value()) return false;
  if (network_.TrueMetric(pdu) == 0) return !told->removed();
  const Igp igp = network_.igp();
  const Bytes truth = network_.database(RouterOf(pdu))[pdu]->bytes;
  return std::is_neq(CompareVersions(igp, *told, pdu::VersionOf(igp, truth)));
}

// The links that the feeder knew no longer lead to the router, and the server
// has not been told enough to find those that do.
bool Oracle::HasPathMovedUnseen(const Watched& watched, size_t pdu) const {
  std::bitset<kRouters> is_told;
  for (size_t router = 0; router < kRouters; ++router) {
    is_told[router] = std::ranges::any_of(feeders_, [&](const Watched& each) {
      const Feeder& feeder = each.feeder;
      return feeder.told().put[2 * router] &&
             feeder.told().versions[2 * router].has_value() &&
             !IsOutdated(feeder, 2 * router);
    });
  }
  Graph known = network_.two_way_links();
  for (size_t router = 0; router < kRouters; ++router) {
    known[router] &= watched.known_links[router] |
                     (is_told[router] ? is_told : std::bitset<kRouters>());
  }
  return Reaches(watched.feeder, pdu) &&
         !network_.Closure(known)[watched.feeder.router()][RouterOf(pdu)];
}

// A source seems to know while it has yet to notice that it is cut off, or to
// catch up. One without a root notices neither a partition nor what it missed.
Oracle::MaybeExcuse Oracle::WhyMisled(const Feeder& feeder, size_t pdu) const {
  const bool lags = !feeder.is_connected() || server_.since() == now_ ||
                    (feeder.has_untold(pdu) && IsOutdated(feeder, pdu));
  if (!feeder.follows() || lags) return kUnnoticedFailure;
  if (feeder.has_root()) return std::nullopt;
  // It can tell that such a purge is no news, and should not pass it on.
  if (feeder.saw_run_out(pdu) && feeder.told().versions[pdu].has_value())
    return std::nullopt;
  if (feeder.saw_run_out(FirstOf(pdu)) &&
      feeder.told().versions[FirstOf(pdu)].has_value())
    return std::nullopt;
  if (!Reaches(feeder, pdu)) return kNoRoot;
  const bool lacks_it =
      network_.TrueMetric(pdu) != 0 && !feeder.told().versions[pdu].has_value();
  const bool is_wrong = lacks_it || feeder.missed(pdu) ||
                        IsOutdated(feeder, pdu) ||
                        IsOutdated(feeder, FirstOf(pdu));
  if (!is_wrong) return std::nullopt;
  return feeder.has_dropped() ? kDroppedPackets : kNoRoot;
}

// Its old copy then outbids a PDU that has been purged or numbered anew, or
// that a capture only remembers. Its memory does too, until `informed` has
// heard something later.
Oracle::MaybeExcuse Oracle::WhyOutbid(size_t pdu,
                                      const Feeder& informed) const {
  for (const Watched& watched : feeders_) {
    const Feeder& other = watched.feeder;
    const auto outbids = [&](size_t each) {
      const auto& theirs = other.told().versions[each];
      const auto& ours = informed.told().versions[each];
      return IsOutdated(other, each) && (!ours.has_value() || ours->removed() ||
                                         theirs->sequence >= ours->sequence);
    };
    if (&other == &informed) continue;
    if (informed.has_root() && !outbids(pdu) && !outbids(FirstOf(pdu)))
      continue;
    const bool is_as_recent =
        other.told().last_news >= informed.told().last_news;
    if (!other.seems_live() && !is_as_recent) continue;
    if (const MaybeExcuse excuse = WhyMisled(other, pdu)) return excuse;
    if (is_as_recent && !other.is_complete() && other.has_root() &&
        outbids(pdu))
      return kUnnoticedFailure;
  }
  return std::nullopt;
}

void Oracle::NoteIfOverruled(Watched& watched, size_t pdu) const {
  const MaybeExcuse excuse = WhyOutbid(pdu, watched.feeder);
  if (!excuse.has_value()) return;
  watched.overruled[pdu] = network_.database(watched.feeder.router())[pdu];
  watched.overruled_because[pdu] = *excuse;
}

Oracle::MaybeExcuse Oracle::WhyUntrue(const Watched& watched,
                                      size_t pdu) const {
  const Feeder& feeder = watched.feeder;
  const MaybeExcuse excuse = WhyOutbid(pdu, feeder);
  if (feeder.has_root() || excuse.has_value()) return excuse;
  const CopyPtr& copy = network_.database(feeder.router())[pdu];
  if (watched.overruled[pdu] == copy) return watched.overruled_because[pdu];
  // After a gap, a capture cannot tell that a PDU does not exist, nor that one
  // which it remembers still does.
  const std::bitset<kPdus>& heard = feeder.told().heard;
  bool has_gap = feeder.has_dropped();
  for (size_t each = 0; each < kPdus; ++each)
    has_gap |= feeder.told().versions[each].has_value() && !heard[each];
  if (has_gap &&
      (network_.TrueMetric(pdu) == 0 || !heard[pdu] || !heard[FirstOf(pdu)])) {
    return kDroppedPackets;
  }
  return std::nullopt;
}

// A feeder that is catching up tells old news. A capture becomes complete by
// the clock, even while it is misled or has dropped the PDU.
Oracle::MaybeExcuse Oracle::WhyWithdrawn(const Watched& promised, size_t pdu,
                                         const Feeder* acting) const {
  if (const MaybeExcuse excuse = WhyOutbid(pdu, promised.feeder)) return excuse;
  if (server_.starting() && !promised.feeder.told().put[pdu]) return kNewServer;
  if (HasPathMovedUnseen(promised, pdu)) return kMovedPath;
  // The server's wait has ended before the source told what came of it.
  if (acting == nullptr && promised.feeder.is_complete_at_server() &&
      !promised.feeder.follows()) {
    return kUnnoticedFailure;
  }
  if (acting != nullptr && acting->has_dropped() && acting->missed(pdu))
    return kDroppedPackets;
  if (feeders_.size() == 1) return std::nullopt;
  for (const Watched& watched : feeders_) {
    const Feeder& feeder = watched.feeder;
    const bool is_believed = feeder.has_root()
                                 ? &feeder == acting && feeder.runs()
                                 : feeder.is_complete_at_server();
    if (const MaybeExcuse excuse = WhyMisled(feeder, pdu);
        excuse && is_believed)
      return excuse;
    // What it wrongly tells of the PDU, or of the links on the way, replaces
    // what others remember.
    if (!feeder.seems_live() || &watched == &promised) continue;
    for (size_t each = 0; each < kPdus; ++each) {
      const bool matters = each == pdu || each == FirstOf(each);
      if (!matters || !IsOutdated(feeder, each)) continue;
      if (const MaybeExcuse excuse = WhyMisled(feeder, each)) return excuse;
    }
  }
  return std::nullopt;
}

// A feeder that has yet to notice that it is cut off sends what it has. A
// capture may have missed the purge, and a new server has never seen it.
Oracle::MaybeExcuse Oracle::WhyOutdated(size_t pdu,
                                        const Feeder* acting) const {
  if (acting != nullptr) {
    if (!acting->follows()) return kUnnoticedFailure;
    if (acting->missed(pdu)) return kDroppedPackets;
    if (server_.starting() && !acting->has_root()) return kNewServer;
  }
  for (const Watched& watched : feeders_) {
    if (!watched.feeder.seems_live()) continue;
    if (const MaybeExcuse excuse = WhyMisled(watched.feeder, pdu))
      return excuse;
  }
  return std::nullopt;
}

}  // namespace flexls::simulation
