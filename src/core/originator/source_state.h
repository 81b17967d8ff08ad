// One source's contents and open snapshot. A batch is a transaction: its
// changes are applied here, then published to the domain, and then committed or
// undone.

#ifndef FLEXLS_SRC_CORE_ORIGINATOR_SOURCE_STATE_H_
#define FLEXLS_SRC_CORE_ORIGINATOR_SOURCE_STATE_H_

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/container/btree_set.h"
#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "flexls/options.h"
#include "flexls/update.h"
#include "src/core/originator/domain.h"
#include "src/core/originator/reachability.h"
#include "src/core/originator/snapshot.h"
#include "src/core/pdu/contents.h"
#include "src/core/table/change_log.h"

namespace flexls::originator {

class SourceState {
 public:
  SourceState(Source source, Domain& domain);
  SourceState(const SourceState&) = delete;
  SourceState& operator=(const SourceState&) = delete;
  // The contents must have been cleared and published, unless the domain is
  // going too.
  ~SourceState();

  const Source& source() const { return source_; }
  Domain& domain() const { return domain_; }
  const pdu::Contents& contents() const { return live_; }
  const pdu::Contents* CopyOfSnapshot() {
    return snapshot_.has_value() ? &snapshot_->Copy() : nullptr;
  }
  bool in_snapshot() const { return snapshot_.has_value(); }

  // False if the source has marked the PDU's router as unreachable, or has a
  // root that cannot reach it. Its copy then takes no part in the election.
  bool Reaches(const pdu::PduKey& key) const;
  // The routers for which Reaches may have changed with the last Publish.
  const absl::btree_set<uint64_t>& reach_changes() const {
    return reach_changes_;
  }
  // Empty without a root.
  const std::optional<Reachability>& reachability() const {
    return reachability_;
  }
  // Whether it holds PDUs, but none of the root that it names.
  bool HasUnmatchedRoot() const;
  // Those that have been reported, for Engine::ReportUnmatchedRoots.
  std::vector<std::string>& unmatched_roots() { return unmatched_roots_; }

  // These change the contents, but the domain does not know yet.
  void BeginSnapshot() { snapshot_.emplace(live_.root); }
  void DiscardSnapshot() { snapshot_.reset(); }
  // Lets updates pass an open snapshot, until it is swapped back.
  void SwapSnapshot(std::optional<Snapshot>& other) { snapshot_.swap(other); }
  void Apply(const Update& update, bool skip_checksum, table::ChangeLog& log);
  // Without `complete`, keeps what the snapshot did not mention.
  void EndSnapshot(bool complete);
  void Clear();

  absl::Status CheckLimits(const Limits& limits);
  // Whether it holds over twice what they allow. Until then, the rest of a
  // batch may yet make room.
  bool IsFarPast(const Limits& limits) const {
    return entry_count() / 2 > limits.max_source_pdus ||
           byte_count() / 2 > limits.max_source_bytes;
  }

  // Brings Reaches up to date with the changes so far.
  void SettleReachability();
  // Opens a snapshot that has all the contents, so that what TakeBack undoes
  // takes effect when it ends.
  void CopyToSnapshot();
  // Undoes the unpublished changes of the PDUs that are `chosen`, and of all
  // marks. Returns the keys whose changes stand.
  std::vector<pdu::PduKey> TakeBack(
      absl::FunctionRef<bool(const pdu::PduKey&)> chosen);

  // Tells the domain of the changes so far.
  void Publish();
  // Makes them final.
  void Commit();
  // Takes them back, with any open snapshot, and tells the domain.
  void Undo();

 private:
  // Of the open snapshot, if there is one.
  size_t entry_count() const {
    return snapshot_.has_value() ? snapshot_->entry_count()
                                 : live_.pdus.size() + live_.unreachable.size();
  }
  size_t byte_count() const {
    return snapshot_.has_value() ? snapshot_->byte_count() : live_.bytes;
  }
  void MarkRouter(const Update& update, table::ChangeLog& log);
  bool IsMarkedUnreachable(const pdu::PduKey& key) const;
  void SetRoot(std::optional<uint64_t> root);
  pdu::StoredPdu Exchange(const pdu::PduKey& key, pdu::StoredPdu pdu);
  bool Refresh(const pdu::PduKey& key, Bytes pdu);
  void Store(const pdu::PduKey& key, pdu::StoredPdu pdu);
  void SetUnreachable(const pdu::RouterInScope& router, bool unreachable,
                      table::ChangeLog& log);

  Source source_;
  Domain& domain_;
  pdu::Contents live_;
  std::optional<Snapshot> snapshot_;
  std::optional<Reachability> reachability_;  // From live_.root.
  absl::btree_set<uint64_t> unpublished_reach_changes_;
  absl::btree_set<uint64_t> reach_changes_;
  std::vector<std::string> unmatched_roots_;
  // Since the last Commit: what live_ held before each change of a PDU, and the
  // routers that have entered or left live_.unreachable.
  KeyedPdus undo_pdus_;
  std::vector<pdu::RouterInScope> undo_marks_;
  std::optional<uint64_t> committed_root_;
  bool root_changed_ = false;  // Since the last Publish.
};

}  // namespace flexls::originator

#endif  // FLEXLS_SRC_CORE_ORIGINATOR_SOURCE_STATE_H_
