#include "src/service/hub.h"

#include <algorithm>
#include <chrono>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "src/core/pdu/pdu.h"
#include "src/core/wire/status.h"
#include "src/core/wire/text.h"
#include "src/os/signals_blocked.h"

namespace flexls::service {
namespace {

constexpr std::chrono::seconds kTick(1);
// A longer time between two ticks means that the server was frozen.
constexpr std::chrono::seconds kFrozen(3);

// How long a source that passed a limit is remembered without its routes or a
// stream: longer than any feeder waits to try again.
constexpr std::chrono::minutes kLimitMemory(5);

// Half a century stands in for more, which the clock could not add.
os::Duration Bounded(std::chrono::milliseconds time) {
  return std::clamp<std::chrono::milliseconds>(time, {},
                                               std::chrono::years(50));
}

}  // namespace

std::string Describe(const Source& source) {
  return absl::StrCat("source '", wire::Printable(source.name), "' (",
                      pdu::IgpName(source.igp),
                      source.igp_instance == 0
                          ? ""
                          : absl::StrCat(" instance ", source.igp_instance),
                      ")");
}

absl::StatusOr<std::unique_ptr<Hub>> Hub::Create(
    const ServiceOptions& options, Observers observers,
    const os::Time* simulated_time) {
  FLEXLS_ASSIGN_OR_RETURN(std::unique_ptr<originator::Engine> engine,
                          originator::Engine::Create(options.routes));
  return std::unique_ptr<Hub>(
      new Hub(options, observers, std::move(engine), simulated_time));
}

Hub::Hub(const ServiceOptions& options, Observers observers,
         std::unique_ptr<originator::Engine> engine,
         const os::Time* simulated_time)
    : options_(options),
      observers_(observers),
      simulated_time_(simulated_time),
      merger_(std::move(engine), Bounded(options.hold_time), observers.journal,
              [this](const char* what, const Source& source,
                     const absl::Status& refusal)
                  ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
                    Refuse(absl::StrCat(what, " of ", Describe(source)),
                           refusal);
                  }),
      startup_(options.wait_for, Bounded(options.startup_wait), Now()),
      last_tick_(Now()) {
  EndStartup(Now());
  if (simulated_time_ != nullptr) return;
  const os::SignalsBlocked blocked;
  timer_ = std::thread([this] { RunTimer(); });
}

Hub::~Hub() { StopTimer(); }

void Hub::StopTimer() {
  {
    const MutexLock lock(mutex_);
    stopping_ = true;
  }
  mutex_.Notify();
  if (timer_.joinable()) timer_.join();
}

os::Time Hub::Now() const {
  return simulated_time_ != nullptr ? *simulated_time_ : os::Clock::now();
}

absl::StatusOr<Hub::FeedId> Hub::OpenFeed(const Source& source,
                                          bool keep_routes, Cancel cancel) {
  const MutexLock lock(mutex_);
  const SourceRecord* known = merger_.Find(source);
  if (Feed* old = FeedOf(known)) {
    Inform(*known, "has a new stream, which replaces the old");
    old->cancel(
        absl::CancelledError("a newer stream of the same source took over"));
    EndStream(*old, absl::CancelledError("a newer stream took over"));
  }
  const absl::StatusOr<SourceRecord*> record =
      merger_.Open(source, keep_routes, Now());
  if (!record.ok()) {
    Refuse(Describe(source), record.status());
    return record.status();
  }
  if (known == nullptr) startup_.NoteNewSource(Now());
  feeds_.push_back({++last_id_, *record, std::move(cancel)});
  Inform(**record, "connected");
  return last_id_;
}

absl::Status Hub::Apply(
    FeedId id, const Batch& batch,
    absl::FunctionRef<void(const table::Outcome&)> acknowledge,
    const lsdb::BatchNotes& notes) {
  const MutexLock lock(mutex_);
  Feed* feed = Find(id);
  if (feed == nullptr)
    return absl::CancelledError("a newer stream has replaced this one");
  SourceRecord& record = *feed->record;
  const State before = record.lifecycle.state();
  absl::Status status = merger_.Apply(record, batch, notes, Now());
  Broadcast(acknowledge);
  NoteState(record, before);
  if (Merger::NextSettling(record) != os::Time::max()) mutex_.Notify();
  return status;
}

void Hub::NoteState(const SourceRecord& record, State before) {
  const Lifecycle& lifecycle = record.lifecycle;
  if (lifecycle.state() == before) return;
  Inform(record, absl::StrCat("is ", StateName(lifecycle.state()),
                              lifecycle.reason().empty() ? "" : ": ",
                              lifecycle.reason()));
  mutex_.Notify();
}

void Hub::CloseFeed(FeedId id, const absl::Status& ending) {
  {
    const MutexLock lock(mutex_);
    Feed* feed = Find(id);
    if (feed == nullptr) return;
    const SourceRecord& record = *feed->record;
    if (IsRefusal(ending)) Refuse(Describe(record.source), ending);
    EndStream(*feed, ending);
    if (record.lifecycle.withdrawn()) {
      Inform(record, "disconnected");
    } else {
      Inform(record, record.lifecycle.expiry().has_value()
                         ? "disconnected; its routes are held"
                         : "disconnected; its routes stay");
    }
  }
  if (observers_.journal != nullptr) observers_.journal->Flush();
}

size_t Hub::HeldPdus(FeedId id) {
  const MutexLock lock(mutex_);
  const Feed* feed = Find(id);
  return feed == nullptr ? 0 : feed->record->pdus();
}

void Hub::NoteRefusal(absl::string_view who, const absl::Status& refusal) {
  const MutexLock lock(mutex_);
  Refuse(who, refusal);
}

void Hub::Refuse(absl::string_view who, const absl::Status& refusal) {
  ++refusals_[refusal.code()];
  if (observers_.log != nullptr) {
    observers_.log->Inform(
        absl::StrCat(who, " was refused: ", refusal.message()));
  }
}

std::vector<Source> Hub::Drop(absl::string_view name, std::optional<Igp> igp) {
  const MutexLock lock(mutex_);
  std::vector<Source> dropped;
  std::list<SourceRecord>& records = merger_.records();
  for (auto record = records.begin(); record != records.end();) {
    if (!Names(name, record->source.name) ||
        igp.value_or(record->source.igp) != record->source.igp) {
      ++record;
      continue;
    }
    Inform(*record, "is dropped; its routes are withdrawn");
    if (Feed* feed = FeedOf(&*record)) {
      feed->cancel(absl::CancelledError("an operator dropped the source"));
      feeds_.remove_if([&](const Feed& each) { return &each == feed; });
    }
    merger_.Withdraw(*record);
    Broadcast();
    dropped.push_back(merger_.engine().Identify(record->source));
    record = records.erase(record);
  }
  mutex_.Notify();
  return dropped;
}

Hub::Feed* Hub::Find(FeedId id) {
  const auto feed = std::ranges::find(feeds_, id, &Feed::id);
  return feed == feeds_.end() ? nullptr : &*feed;
}

Hub::Feed* Hub::FeedOf(const SourceRecord* record) {
  const auto feed = std::ranges::find(feeds_, record, &Feed::record);
  return feed == feeds_.end() ? nullptr : &*feed;
}

void Hub::EndStream(Feed& feed, const absl::Status& ending) {
  merger_.Close(*feed.record, ending, Now());
  feeds_.remove_if([&](const Feed& each) { return &each == &feed; });
  Broadcast();
  mutex_.Notify();
}

void Hub::RunTimer() {
  const MutexLock lock(mutex_);
  while (!stopping_) mutex_.Wait(RunDue());
}

void Hub::Tick() {
  const MutexLock lock(mutex_);
  RunDue();
}

os::Time Hub::RunDue() {
  const os::Time now = Now();
  // Feeders that tried to reach a frozen server get their turn first.
  if (now - last_tick_ > kFrozen) thawed_until_ = now + kReconnectTime;
  os::Time next = now + kTick;
  if (now >= thawed_until_) {
    next = std::min(
        {next, SettleSources(now), ExpireSources(now), EndStartup(now)});
  }
  merger_.KeepJournalAlive();
  last_tick_ = Now();
  return next;
}

os::Time Hub::SettleSources(os::Time now) {
  os::Time next = os::Time::max();
  for (SourceRecord& record : merger_.records()) {
    if (Merger::NextSettling(record) <= now) {
      const State before = record.lifecycle.state();
      const absl::Status status = merger_.Settle(record, now);
      Broadcast();
      NoteState(record, before);
      if (!status.ok()) {
        Feed& feed = *FeedOf(&record);
        Refuse(Describe(record.source), status);
        feed.cancel(status);
        EndStream(feed, status);
      }
    }
    next = std::min(next, Merger::NextSettling(record));
  }
  return next;
}

os::Time Hub::ExpireSources(os::Time now) {
  os::Time next = os::Time::max();
  for (SourceRecord& record : merger_.records()) {
    const os::Time expiry = record.lifecycle.expiry().value_or(os::Time::max());
    if (expiry > now) {
      next = std::min(next, expiry);
      continue;
    }
    Inform(record, "did not come back; its routes are withdrawn");
    merger_.Withdraw(record);
    Broadcast();
  }
  const os::Duration memory = Bounded(options_.hold_time) + kLimitMemory;
  size_t room = options_.routes.limits.max_sources;
  std::list<SourceRecord>& records = merger_.records();
  for (auto record = records.begin(); record != records.end();) {
    const Lifecycle& lifecycle = record->lifecycle;
    const bool is_gone = lifecycle.withdrawn() && !lifecycle.connected();
    const bool matters =
        is_gone &&
        (startup_.Expects(record->source.name) ||
         (lifecycle.hit_limit() && now < lifecycle.since() + memory));
    if (is_gone && (!matters || room == 0)) {
      record = records.erase(record);
      continue;
    }
    if (is_gone) --room;
    ++record;
  }
  return next;
}

std::vector<Startup::Known> Hub::KnownSources() const {
  std::vector<Startup::Known> known;
  for (const SourceRecord& record : merger_.records())
    known.push_back({record.source.name, IsReady(record, Now()),
                     record.lifecycle.withdrawn()});
  return known;
}

os::Time Hub::EndStartup(os::Time now) {
  if (complete_) return os::Time::max();
  const std::vector<Startup::Known> known = KnownSources();
  if (const os::Time end = startup_.End(known); end > now) return end;
  complete_ = true;
  merger_.EndStartup();
  for (bgpls::RouteQueue* queue : queues_) queue->MarkComplete();
  if (options_.on_complete) options_.on_complete();
  if (observers_.log != nullptr && options_.startup_wait.count() > 0) {
    const std::vector<std::string> awaited = startup_.Awaited(known);
    if (!awaited.empty()) {
      observers_.log->Warn(absl::StrCat("gave up waiting for '",
                                        absl::StrJoin(awaited, "', '"),
                                        "'; the table may lack routes"));
    } else if (known.empty()) {
      observers_.log->Warn("gave up waiting for a source; the table is empty");
    } else {
      observers_.log->Inform("the sources are complete");
      for (const std::string& root : merger_.engine().UnmatchedRoots()) {
        observers_.log->Warn(absl::StrCat(observers_.root_label,
                                          wire::Printable(root),
                                          " matches no router"));
      }
    }
  }
  return os::Time::max();
}

void Hub::Broadcast(absl::FunctionRef<void(const table::Outcome&)> also) {
  merger_.engine().Deliver(
      [&](const table::Outcome& outcome) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
        for (bgpls::RouteQueue* queue : queues_) queue->Push(outcome.changes);
        if (options_.listener != nullptr)
          originator::Notify(outcome, *options_.listener);
        if (observers_.log != nullptr) {
          for (const Diagnostic& diagnostic : outcome.diagnostics)
            observers_.log->Report(diagnostic);
        }
        also(outcome);
      });
}

void Hub::Broadcast() {
  Broadcast([](const table::Outcome&) {});
}

void Hub::Inform(const SourceRecord& record, absl::string_view event) const {
  if (observers_.log == nullptr) return;
  observers_.log->Inform(absl::StrCat(Describe(record.source), " ", event));
}

std::shared_ptr<bgpls::RouteQueue> Hub::Subscribe(std::function<void()> wake) {
  const MutexLock lock(mutex_);
  queues_.push_back(new bgpls::RouteQueue(merger_.engine().Blocks(),
                                          std::move(wake), complete_));
  return {queues_.back(), [this](bgpls::RouteQueue* queue) {
            const std::unique_ptr<bgpls::RouteQueue> freed_after_unlock(queue);
            const MutexLock unsubscribing(mutex_);
            std::erase(queues_, queue);
          }};
}

void Hub::Resend(bgpls::RouteQueue& queue) {
  const MutexLock lock(mutex_);
  queue.Resend(merger_.engine().Blocks());
}

std::vector<bgpls::RouteBlock> Hub::Table() const {
  const MutexLock lock(mutex_);
  return merger_.engine().Blocks();
}

bool Hub::complete() const {
  const MutexLock lock(mutex_);
  return complete_;
}

Hub::Status Hub::GetStatus() const {
  const MutexLock lock(mutex_);
  Status status = {.statistics = merger_.engine().GetStatistics(),
                   .complete = complete_,
                   .refusals = refusals_,
                   .readers = queues_.size()};
  for (const SourceRecord& record : merger_.records()) {
    status.sources.push_back(
        {.source = merger_.engine().Identify(record.source),
         .lifecycle = record.lifecycle,
         .reason = merger_.ReasonOf(record),
         .pdus = record.pdus(),
         .last_update = record.last_update});
  }
  const std::vector<Startup::Known> known = KnownSources();
  if (!complete_) status.awaited = startup_.Awaited(known);
  status.expected = startup_.Presences(known);
  for (const bgpls::RouteQueue* queue : queues_)
    status.pending_blocks += queue->pending_blocks();
  if (observers_.journal != nullptr)
    status.recording = observers_.journal->status();
  return status;
}

}  // namespace flexls::service
