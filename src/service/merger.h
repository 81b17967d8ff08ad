// Merges sources into one table by the rules of docs/feed.md. It has the engine
// and a record of each source, and no thread, lock or clock.
//
// What a call changes in the table waits for the engine's Deliver.

#ifndef FLEXLS_SRC_SERVICE_MERGER_H_
#define FLEXLS_SRC_SERVICE_MERGER_H_

#include <chrono>
#include <functional>
#include <list>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <utility>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "flexls/update.h"
#include "src/core/originator/engine.h"
#include "src/core/pdu/contents.h"
#include "src/lsdb/condition.h"
#include "src/os/clock.h"
#include "src/service/journal.h"
#include "src/service/precedence.h"
#include "src/service/source_record.h"

namespace flexls::service {

// Whether a server that is starting need no longer wait for the source. It has
// nothing to hold for a root whose links are not two-way yet, but its peers do.
bool IsReady(const SourceRecord& record, os::Time now);

class Merger {
 public:
  // Hears of changes that a limit has refused, and that no stream can be told
  // of. `what` is "an amendment" or "the snapshot".
  using OnRefusal = std::function<void(const char* what, const Source& source,
                                       const absl::Status& refusal)>;

  // `journal` may be null. What it gets replays to the same table.
  Merger(std::unique_ptr<originator::Engine> engine, os::Duration hold_time,
         Journal* journal, OnRefusal on_refusal)
      : engine_(std::move(engine)),
        hold_time_(hold_time),
        journal_(journal),
        on_refusal_(std::move(on_refusal)) {}

  originator::Engine& engine() const { return *engine_; }
  // In the order in which they first connected.
  std::list<SourceRecord>& records() { return records_; }
  const std::list<SourceRecord>& records() const { return records_; }
  // Null for a source that is not known.
  SourceRecord* Find(const Source& source);
  // All that an operator should know of why it is as it is. Printable.
  std::string ReasonOf(const SourceRecord& record) const;

  // Any earlier stream of the source must have been closed.
  absl::StatusOr<SourceRecord*> Open(const Source& source, bool keep_routes,
                                     os::Time now);
  // Close the stream after an error, here and in Settle.
  absl::Status Apply(SourceRecord& record, const Batch& given,
                     const lsdb::BatchNotes& notes, os::Time now);
  // When Settle is due.
  static os::Time NextSettling(const SourceRecord& record);
  // Lets what is postponed take effect, if it now may.
  absl::Status Settle(SourceRecord& record, os::Time now);
  void Close(SourceRecord& record, const absl::Status& ending, os::Time now);
  // Withdraws the source's routes. Its record stays until it is erased.
  void Withdraw(SourceRecord& record);

  // From now on, a remembered put adds nothing. Until then the server has
  // withdrawn nothing, and with graceful restart its peers have the routes.
  void EndStartup() { is_starting_ = false; }
  // Due about once a second.
  void KeepJournalAlive() {
    Record([](lsdb::Sink&, os::Micros) { return absl::OkStatus(); });
  }

 private:
  absl::Status Change(SourceRecord& record, const Batch& batch,
                      const lsdb::BatchNotes& notes, os::Time now);
  void DiscardSnapshot(SourceRecord& record);
  void AbandonSnapshot(SourceRecord& record);
  void Amend(Precedence& precedence);
  void ReportUnmatchedRoots(const SourceRecord& record);
  os::Time TimeOfNews(std::chrono::milliseconds heard_ago, os::Time now);

  void Record(Journal::Tell event);
  void RecordPostponed(const SourceRecord& record,
                       std::span<const pdu::PduKey> passed);

  const std::unique_ptr<originator::Engine> engine_;
  const os::Duration hold_time_;
  Journal* const journal_;
  const OnRefusal on_refusal_;
  std::list<SourceRecord> records_;
  os::Time latest_news_ = os::Time::min();
  bool is_starting_ = true;
};

}  // namespace flexls::service

#endif  // FLEXLS_SRC_SERVICE_MERGER_H_
