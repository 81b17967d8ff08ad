#include "src/service/hub.h"

#include <algorithm>
#include <chrono>
#include <forward_list>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "src/core/originator/source_state.h"
#include "src/core/pdu/pdu.h"
#include "src/core/wire/status.h"
#include "src/core/wire/text.h"
#include "src/lsdb/batch_builder.h"
#include "src/os/signals_blocked.h"

namespace flexls::service {
namespace {

using lsdb::Batching;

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
      engine_(std::move(engine)),
      precedence_(*engine_),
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
  const originator::Engine& engine = *engine_;
  auto feed = std::ranges::find_if(feeds_, [&](const Feed& known) {
    return engine.Identify(known.source) == engine.Identify(source);
  });
  if (feed != feeds_.end() && feed->id != 0) {
    Inform(*feed, "has a new stream, which replaces the old");
    feed->cancel("a newer stream of the same source took over");
    EndStream(*feed, absl::CancelledError("a newer stream took over"));
  }
  if (absl::Status status = engine_->Apply(source, {}); !status.ok()) {
    Refuse(Describe(source), status);
    return status;
  }
  const os::Time now = Now();
  if (feed == feeds_.end()) {
    feed = feeds_.insert(feed,
                         {source, Lifecycle(Bounded(options_.hold_time), now)});
    startup_.NoteNewSource(now);
  }
  feed->source = source;
  feed->lifecycle.Open(keep_routes, now);
  precedence_.Open(source, keep_routes);
  feed->id = ++last_id_;
  feed->cancel = std::move(cancel);
  Inform(*feed, "connected");
  return feed->id;
}

absl::Status Hub::Apply(
    FeedId id, const Batch& given,
    absl::FunctionRef<void(const table::Outcome&)> acknowledge,
    const lsdb::BatchNotes& notes) {
  const MutexLock lock(mutex_);
  Feed* feed = Find(id);
  if (feed == nullptr)
    return absl::CancelledError("a newer stream has replaced this one");
  Lifecycle& lifecycle = feed->lifecycle;
  FLEXLS_RETURN_IF_ERROR(lifecycle.Check(given, notes.condition));
  Batch batch = given;
  std::vector<Update> kept;
  std::forward_list<pdu::StoredPdu> copies;
  if (notes.remembered) {
    // A server that has just started has withdrawn nothing, and with graceful
    // restart its peers still have the routes.
    kept = precedence_.KeepHeld(feed->source, given.updates,
                                /*may_add=*/!complete_);
    // They view what the engine holds, which the batch may free.
    for (Update& update : kept)
      update.bytes =
          copies.emplace_front(update.bytes.begin(), update.bytes.end());
    batch.updates = kept;
  }
  const bool taken = lifecycle.Takes(batch);
  const State before = lifecycle.state();
  const absl::Status status = taken ? Change(*feed, batch) : absl::OkStatus();
  if (status.ok()) {
    lifecycle.Accept(batch, notes.condition, Now());
    precedence_.SetState(feed->source, lifecycle.state());
    if (lifecycle.dropped_packets() != 0)
      precedence_.NoteDroppedPackets(feed->source);
    if (taken) precedence_.AfterBatch(feed->source, batch, notes.remembered);
    AmendRemembered(*feed);
  }
  Broadcast(acknowledge);
  FLEXLS_RETURN_IF_ERROR(status);
  if (lifecycle.state() != before) {
    Inform(*feed, absl::StrCat("is ", StateName(lifecycle.state()),
                               lifecycle.reason().empty() ? "" : ": ",
                               lifecycle.reason()));
    mutex_.Notify();
  }
  return absl::OkStatus();
}

absl::Status Hub::Change(Feed& feed, const Batch& batch) {
  precedence_.BeforeBatch(feed.source, batch);
  absl::Status status = engine_->Apply(feed.source, batch);
  if (!status.ok()) precedence_.AfterRefusal();
  // A snapshot has brought back a source whose routes were withdrawn.
  if (status.ok() && feed.lifecycle.withdrawn())
    precedence_.Open(feed.source, /*is_file=*/false);
  if (status.ok()) feed.last_update = os::TimeOfDay();
  Record([&](lsdb::Sink& sink, os::Micros now) {
    // A refusal discards the open snapshot; an empty one replays the same way.
    return sink.Apply(feed.source,
                      status.ok() ? batch : Batch{.begin_snapshot = true}, now);
  });
  return status;
}

void Hub::AmendRemembered(const Feed& feed) {
  for (const Precedence::Amendment& amendment :
       precedence_.TakeAmendments(feed.source)) {
    const Source& source = amendment.source;
    lsdb::BatchBuilder batch(source.igp);
    for (const auto& [key, pdu] : amendment.changes.pdus) batch.Add(key, pdu);
    if (const absl::Status status = engine_->Amend(source, batch.updates());
        !status.ok()) {
      Refuse("an amendment of " + Describe(source), status);
      continue;
    }
    Record([&](lsdb::Sink& sink,
               os::Micros now) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
      // In a recording, a batch cannot pass an open snapshot.
      if (engine_->Find(source)->in_snapshot())
        return TellHeld(source, sink, now);
      return SendInBatches(
          source.igp, amendment.changes, Batching::kChanges,
          [&](const Batch& part) { return sink.Apply(source, part, now); });
    });
  }
}

void Hub::CloseFeed(FeedId id, const absl::Status& ending) {
  {
    const MutexLock lock(mutex_);
    Feed* feed = Find(id);
    if (feed == nullptr) return;
    if (IsRefusal(ending)) Refuse(Describe(feed->source), ending);
    EndStream(*feed, ending);
    if (feed->lifecycle.withdrawn()) {
      Inform(*feed, "disconnected");
    } else {
      Inform(*feed, feed->lifecycle.expiry().has_value()
                        ? "disconnected; its routes are held"
                        : "disconnected; its routes stay");
    }
  }
  if (observers_.journal != nullptr) observers_.journal->Flush();
}

size_t Hub::HeldPdus(FeedId id) {
  const MutexLock lock(mutex_);
  const Feed* feed = Find(id);
  return feed == nullptr ? 0 : PdusOf(*feed);
}

size_t Hub::PdusOf(const Feed& feed) const {
  const originator::SourceState* held = engine_->Find(feed.source);
  return held == nullptr ? 0 : held->contents().pdus.size();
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
  for (auto feed = feeds_.begin(); feed != feeds_.end();) {
    if (!Names(name, feed->source.name) ||
        igp.value_or(feed->source.igp) != feed->source.igp) {
      ++feed;
      continue;
    }
    Inform(*feed, "is dropped; its routes are withdrawn");
    if (feed->id != 0) feed->cancel("an operator dropped the source");
    Withdraw(*feed);
    dropped.push_back(engine_->Identify(feed->source));
    feed = feeds_.erase(feed);
  }
  mutex_.Notify();
  return dropped;
}

Hub::Feed* Hub::Find(FeedId id) {
  const auto feed = std::ranges::find(feeds_, id, &Feed::id);
  return feed == feeds_.end() ? nullptr : &*feed;
}

void Hub::EndStream(Feed& feed, const absl::Status& ending) {
  feed.id = 0;
  feed.cancel = nullptr;
  feed.lifecycle.Close(ending, Now());
  mutex_.Notify();
  if (feed.lifecycle.withdrawn()) return;
  if (feed.lifecycle.over_limit()) {
    Withdraw(feed);
    feed.lifecycle.Expire();
    return;
  }
  const absl::Status status = engine_->AbandonSnapshot(feed.source);
  if (!status.ok()) Refuse("the snapshot of " + Describe(feed.source), status);
  Record([&](lsdb::Sink& sink, os::Micros now) {
    if (!status.ok()) {
      FLEXLS_RETURN_IF_ERROR(
          sink.Apply(feed.source, {.begin_snapshot = true}, now));
    }
    return sink.Close(feed.source, now);
  });
  precedence_.SetState(feed.source, State::kStale);
  AmendRemembered(feed);
  Broadcast();
}

void Hub::Withdraw(const Feed& feed) {
  precedence_.Forget(feed.source);
  engine_->RemoveSource(feed.source);
  Record([&](lsdb::Sink& sink, os::Micros now) {
    return sink.Expire(feed.source, now);
  });
  Broadcast();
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
  if (now >= thawed_until_)
    next = std::min({next, ExpireSources(now), EndStartup(now)});
  Record([](lsdb::Sink&, os::Micros) { return absl::OkStatus(); });
  last_tick_ = Now();
  return next;
}

os::Time Hub::ExpireSources(os::Time now) {
  os::Time next = os::Time::max();
  for (Feed& feed : feeds_) {
    const os::Time expiry = feed.lifecycle.expiry().value_or(os::Time::max());
    if (expiry > now) {
      next = std::min(next, expiry);
      continue;
    }
    Inform(feed, "did not come back; its routes are withdrawn");
    Withdraw(feed);
    feed.lifecycle.Expire();
  }
  size_t remembered = 0;
  feeds_.remove_if([&](const Feed& feed) {
    const Lifecycle& lifecycle = feed.lifecycle;
    return feed.id == 0 && lifecycle.withdrawn() &&
           (!lifecycle.hit_limit() ||
            now >= lifecycle.since() + Bounded(options_.hold_time) +
                       kLimitMemory ||
            ++remembered > options_.routes.limits.max_sources);
  });
  return next;
}

std::vector<Startup::Known> Hub::KnownSources() const {
  std::vector<Startup::Known> known;
  known.reserve(feeds_.size());
  for (const Feed& feed : feeds_)
    known.push_back({feed.source.name, feed.lifecycle.was_complete()});
  return known;
}

os::Time Hub::EndStartup(os::Time now) {
  if (complete_) return os::Time::max();
  const std::vector<Startup::Known> known = KnownSources();
  if (const os::Time end = startup_.End(known); end > now) return end;
  complete_ = true;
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
      for (const std::string& root : engine_->UnmatchedRoots()) {
        observers_.log->Warn(absl::StrCat("--root=", wire::Printable(root),
                                          " matches no router"));
      }
    }
  }
  return os::Time::max();
}

void Hub::Broadcast(absl::FunctionRef<void(const table::Outcome&)> also) {
  engine_->Deliver(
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

void Hub::Record(Journal::Tell event) {
  if (observers_.journal == nullptr) return;
  observers_.journal->Note(
      event, [this](lsdb::Sink& sink, os::Micros now)
                 ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
                   absl::Status status;
                   for (const Feed& feed : feeds_)
                     status.Update(TellHeld(feed.source, sink, now));
                   return status;
                 });
}

absl::Status Hub::TellHeld(const Source& source, lsdb::Sink& sink,
                           os::Micros now) const {
  originator::SourceState* held = engine_->Find(source);
  if (held == nullptr) return absl::OkStatus();
  const auto tell = [&](const Batch& batch) {
    return sink.Apply(source, batch, now);
  };
  FLEXLS_RETURN_IF_ERROR(
      SendInBatches(source.igp, held->contents(), Batching::kSnapshot, tell));
  const pdu::Contents* open = held->CopyOfSnapshot();
  if (open == nullptr) return absl::OkStatus();
  return SendInBatches(source.igp, *open, Batching::kOpenSnapshot, tell);
}

void Hub::Inform(const Feed& feed, absl::string_view event) const {
  if (observers_.log == nullptr) return;
  observers_.log->Inform(absl::StrCat(Describe(feed.source), " ", event));
}

std::shared_ptr<bgpls::RouteQueue> Hub::Subscribe(std::function<void()> wake) {
  const MutexLock lock(mutex_);
  queues_.push_back(
      new bgpls::RouteQueue(engine_->Blocks(), std::move(wake), complete_));
  return {queues_.back(), [this](bgpls::RouteQueue* queue) {
            const std::unique_ptr<bgpls::RouteQueue> freed_after_unlock(queue);
            const MutexLock unsubscribing(mutex_);
            std::erase(queues_, queue);
          }};
}

void Hub::Resend(bgpls::RouteQueue& queue) {
  const MutexLock lock(mutex_);
  queue.Resend(engine_->Blocks());
}

std::vector<bgpls::RouteBlock> Hub::Table() const {
  const MutexLock lock(mutex_);
  return engine_->Blocks();
}

bool Hub::complete() const {
  const MutexLock lock(mutex_);
  return complete_;
}

Hub::Status Hub::GetStatus() const {
  const MutexLock lock(mutex_);
  Status status = {.statistics = engine_->GetStatistics(),
                   .complete = complete_,
                   .refusals = refusals_,
                   .readers = queues_.size()};
  for (const Feed& feed : feeds_) {
    status.sources.push_back({.source = engine_->Identify(feed.source),
                              .lifecycle = feed.lifecycle,
                              .connected = feed.id != 0,
                              .pdus = PdusOf(feed),
                              .last_update = feed.last_update});
  }
  if (!complete_) status.awaited = startup_.Awaited(KnownSources());
  for (const bgpls::RouteQueue* queue : queues_)
    status.pending_blocks += queue->pending_blocks();
  if (observers_.journal != nullptr)
    status.recording = observers_.journal->status();
  return status;
}

}  // namespace flexls::service
