#include "src/service/merger.h"

#include <algorithm>
#include <cassert>
#include <forward_list>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "src/core/wire/status.h"
#include "src/lsdb/batch_builder.h"

namespace flexls::service {
namespace {

using lsdb::Batching;
using Roots = originator::Engine::Roots;

// The journal has what takes effect, and the snapshots that feeders have open.
// What is postponed reaches it only when it takes effect.
bool IsPostponed(const SourceRecord& record) {
  return record.settling.doubt() != nullptr && !record.lifecycle.in_snapshot();
}

absl::Status Tell(const Source& source, const pdu::Contents& contents,
                  Batching batching, lsdb::Sink& sink, os::Micros now) {
  return SendInBatches(source.igp, contents, batching, [&](const Batch& batch) {
    return sink.Apply(source, batch, now);
  });
}

absl::Status TellHeld(const SourceRecord& record, lsdb::Sink& sink,
                      os::Micros now) {
  if (record.held == nullptr) return absl::OkStatus();
  FLEXLS_RETURN_IF_ERROR(Tell(record.source, record.held->contents(),
                              Batching::kSnapshot, sink, now));
  if (!record.lifecycle.in_snapshot() || !record.held->in_snapshot())
    return absl::OkStatus();
  return Tell(record.source, *record.held->CopyOfSnapshot(),
              Batching::kOpenSnapshot, sink, now);
}

// An empty snapshot replaces the open one, and is abandoned.
absl::Status TellDiscarded(const Source& source, lsdb::Sink& sink,
                           os::Micros now) {
  FLEXLS_RETURN_IF_ERROR(sink.Apply(source, {.begin_snapshot = true}, now));
  return sink.Close(source, now);
}

}  // namespace

bool IsReady(const SourceRecord& record, os::Time now) {
  const Lifecycle& lifecycle = record.lifecycle;
  if (!lifecycle.was_complete()) return false;
  if (!record.is_live() || record.pdus() == 0) return true;
  const originator::SourceState& held = *record.held;
  const auto& graph = held.reachability();
  const bool knows_others = pdu::HasSeveralRouters(held.contents().pdus);
  const bool is_cut_off = graph.has_value() && !graph->HasNeighbor() &&
                          knows_others && !held.HasUnmatchedRoot();
  return !is_cut_off || now >= lifecycle.since() + kWaitForTwoWayLinks;
}

SourceRecord* Merger::Find(const Source& source) {
  const Source identity = engine_->Identify(source);
  const auto record = std::ranges::find_if(records_, [&](const auto& known) {
    return engine_->Identify(known.source) == identity;
  });
  return record == records_.end() ? nullptr : &*record;
}

absl::StatusOr<SourceRecord*> Merger::Open(const Source& source,
                                           bool keep_routes, os::Time now) {
  FLEXLS_RETURN_IF_ERROR(engine_->Apply(source, {}));
  SourceRecord* record = Find(source);
  if (record == nullptr) {
    record = &records_.emplace_back(
        SourceRecord{source, Lifecycle(hold_time_, now), Settling(hold_time_)});
  }
  record->source = source;
  record->held = engine_->Find(source);
  Precedence precedence(records_, *record);
  record->lifecycle.Open(keep_routes, now);
  precedence.NoteState();
  return record;
}

absl::Status Merger::Apply(SourceRecord& record, const Batch& given,
                           const lsdb::BatchNotes& notes, os::Time now) {
  Lifecycle& lifecycle = record.lifecycle;
  FLEXLS_RETURN_IF_ERROR(lifecycle.Check(given, notes.condition));
  Batch batch = given;
  std::vector<Update> kept;
  std::forward_list<pdu::StoredPdu> copies;
  if (notes.remembered) {
    kept = KeepHeld(record, given.updates, /*may_add=*/is_starting_);
    // They view what the engine holds, which the batch may free.
    for (Update& update : kept) {
      update.bytes =
          copies.emplace_front(update.bytes.begin(), update.bytes.end());
    }
    batch.updates = kept;
  }
  const State claim = lifecycle.ClaimAfter(batch, notes.condition);
  const bool has_any = record.pdus() != 0 || record.settling.doubt() != nullptr;
  if (claim != lifecycle.claim() && has_any)
    record.settling.NoteClaim(claim, now);
  if (lifecycle.Takes(batch)) {
    if (!notes.remembered)
      record.memory.last_batch = TimeOfNews(notes.heard_ago, now);
    FLEXLS_RETURN_IF_ERROR(Change(record, batch, notes, now));
    record.last_update = os::TimeOfDay();
  } else if (record.held != nullptr) {
    Precedence precedence(records_, record);
    lifecycle.Accept(batch, notes.condition, record.settling.doubt(), now);
    precedence.NoteState();
    Amend(precedence);
    ReportUnmatchedRoots(record);
  } else {
    lifecycle.Accept(batch, notes.condition, /*doubt=*/nullptr, now);
  }
  return absl::OkStatus();
}

os::Time Merger::NextSettling(const SourceRecord& record) {
  return IsPostponed(record) ? record.settling.next_try() : os::Time::max();
}

absl::Status Merger::Settle(SourceRecord& record, os::Time now) {
  assert(IsPostponed(record));
  return Change(record, {}, {}, now);
}

absl::Status Merger::Change(SourceRecord& record, const Batch& batch,
                            const lsdb::BatchNotes& notes, os::Time now) {
  const Source& source = record.source;
  Settling& settling = record.settling;
  if (record.held == nullptr) {
    // A snapshot brings back a source whose routes were withdrawn.
    FLEXLS_RETURN_IF_ERROR(engine_->Apply(source, {}));
    record.held = engine_->Find(source);
  }
  // Changes join those that are postponed, and now and then all are tried.
  const State claim = record.lifecycle.ClaimAfter(batch, notes.condition);
  const bool joins = IsPostponed(record) && !batch.begin_snapshot;
  if (joins && !batch.updates.empty()) settling.NoteChange(claim, now);
  Batch tried = batch;
  tried.end_snapshot |= joins && now >= settling.next_try();
  const bool in_snapshot = record.held->in_snapshot() || tried.begin_snapshot;
  const bool takes_effect = tried.end_snapshot || !in_snapshot;
  using Keeps = RootGuard::Keeps;
  const Keeps keeps =
      takes_effect ? settling.BeginBatch(claim, now) : Keeps::kNothing;

  Precedence precedence(records_, record, tried);
  RootGuard guard(*record.held, record.is_file() ? Keeps::kNothing : keeps);
  if (absl::Status status = engine_->Apply(source, tried, std::ref(guard));
      !status.ok()) {
    DiscardSnapshot(record);
    return status;
  }
  if (takes_effect) settling.EndBatch(claim, guard.has_postponed(), now);
  record.lifecycle.Accept(batch, notes.condition, settling.doubt(), now);

  std::optional<os::Time> heard;
  if (!notes.remembered) heard = record.memory.last_batch;
  if (guard.has_postponed()) {
    precedence.NotePostponed(tried, guard.passed(), heard);
    RecordPostponed(record, guard.passed());
  } else {
    precedence.NoteBatch(tried, heard);
    Record([&](lsdb::Sink& sink, os::Micros time) {
      if (!joins) return sink.Apply(source, batch, time);
      return takes_effect ? TellHeld(record, sink, time) : absl::OkStatus();
    });
  }
  Amend(precedence);
  ReportUnmatchedRoots(record);
  return absl::OkStatus();
}

// The root's own PDU may be the last that a syncing source gets.
void Merger::ReportUnmatchedRoots(const SourceRecord& record) {
  if (record.lifecycle.state() == State::kComplete)
    engine_->ReportUnmatchedRoots(record.source, Roots::kOfItsIgp);
}

std::string Merger::ReasonOf(const SourceRecord& record) const {
  std::vector<std::string> reasons;
  if (!record.lifecycle.reason().empty())
    reasons.push_back(record.lifecycle.reason());
  if (record.lifecycle.withdrawn())
    reasons.emplace_back("it is missing, and its routes have been withdrawn");
  for (const std::string& root :
       engine_->UnmatchedRoots(record.source, Roots::kOfItsIgp)) {
    reasons.push_back(absl::StrCat("the root ", root, " matches no router"));
  }
  return absl::StrJoin(reasons, "; ");
}

// Fresh news keeps its order even if the clock stands still.
os::Time Merger::TimeOfNews(std::chrono::milliseconds heard_ago, os::Time now) {
  if (heard_ago.count() > 0) return now - heard_ago;
  latest_news_ = std::max(now, latest_news_ + os::Duration(1));
  return latest_news_;
}

void Merger::Amend(Precedence& precedence) {
  precedence.Amend([this](SourceRecord& owner, const pdu::Contents& changes) {
    const Source& source = owner.source;
    lsdb::BatchBuilder batch(source.igp);
    for (const auto& [key, pdu] : changes.pdus) batch.Add(key, pdu);
    const absl::Status status = engine_->Amend(source, batch.updates());
    if (!status.ok()) return on_refusal_("an amendment", source, status);
    Record([&](lsdb::Sink& sink, os::Micros now) {
      // In a recording, a batch cannot pass an open snapshot.
      if (owner.lifecycle.in_snapshot()) return TellHeld(owner, sink, now);
      return Tell(source, changes, Batching::kChanges, sink, now);
    });
  });
}

void Merger::Close(SourceRecord& record, const absl::Status& ending,
                   os::Time now) {
  Lifecycle& lifecycle = record.lifecycle;
  if (record.held == nullptr) return lifecycle.Close(ending, now);
  if (lifecycle.withdrawn() || lifecycle.over_limit()) {
    lifecycle.Close(ending, now);
    return Withdraw(record);
  }
  Precedence precedence(records_, record);
  if (IsPostponed(record)) record.held->DiscardSnapshot();
  // A limit may have refused a message before the engine saw it.
  if (absl::IsResourceExhausted(ending) && record.held->in_snapshot())
    DiscardSnapshot(record);
  lifecycle.Close(ending, now);
  record.settling.Discard();
  record.settling.NoteClaim(State::kStale, now);
  AbandonSnapshot(record);
  precedence.NoteState();
  Amend(precedence);
  ReportUnmatchedRoots(record);
}

// A refusal discards the open snapshot; an empty one replays the same way.
void Merger::DiscardSnapshot(SourceRecord& record) {
  record.held->DiscardSnapshot();
  Record([&](lsdb::Sink& sink, os::Micros now) {
    return sink.Apply(record.source, {.begin_snapshot = true}, now);
  });
}

void Merger::AbandonSnapshot(SourceRecord& record) {
  const Source& source = record.source;
  RootGuard guard(*record.held, record.is_file()
                                    ? RootGuard::Keeps::kNothing
                                    : RootGuard::Keeps::kEveryNeighbor);
  const absl::Status status = engine_->AbandonSnapshot(source, std::ref(guard));
  if (!status.ok()) on_refusal_("the snapshot", source, status);
  if (status.ok() && guard.has_postponed()) {
    record.held->DiscardSnapshot();
    return RecordPostponed(record, guard.passed());
  }
  Record([&](lsdb::Sink& sink, os::Micros now) {
    return status.ok() ? sink.Close(source, now)
                       : TellDiscarded(source, sink, now);
  });
}

void Merger::Withdraw(SourceRecord& record) {
  if (record.held == nullptr) return;
  Precedence precedence(records_, record);
  if (!record.lifecycle.withdrawn()) record.lifecycle.Expire();
  // What the others had yet to take from it must not be lost with it.
  precedence.NoteState();
  Amend(precedence);
  engine_->RemoveSource(record.source);
  record.held = nullptr;
  record.memory = {};
  record.settling = Settling(hold_time_);
  Record([&](lsdb::Sink& sink, os::Micros now) {
    return sink.Expire(record.source, now);
  });
}

void Merger::Record(Journal::Tell event) {
  if (journal_ == nullptr) return;
  journal_->Note(event, [this](lsdb::Sink& sink, os::Micros now) {
    absl::Status status;
    for (const SourceRecord& record : records_)
      status.Update(TellHeld(record, sink, now));
    return status;
  });
}

void Merger::RecordPostponed(const SourceRecord& record,
                             std::span<const pdu::PduKey> passed) {
  Record([&](lsdb::Sink& sink, os::Micros now) {
    pdu::Contents changes;
    for (const pdu::PduKey& key : passed) {
      const Bytes copy = record.held->contents().Find(key);
      changes.pdus[key].assign(copy.begin(), copy.end());
    }
    FLEXLS_RETURN_IF_ERROR(TellDiscarded(record.source, sink, now));
    return Tell(record.source, changes, Batching::kChanges, sink, now);
  });
}

}  // namespace flexls::service
