// What a live source hears outranks what other sources only remember.
//
// A source remembers all its copies while it is stale, and a file always does.
// After a new stream, an outage or a gap, a source remembers each copy until it
// puts it again.
//
// A source that has failed seems live until that is noticed. So a live source
// outranks another's memory only once it has heard something since.
//
// The engine knows nothing of this: it uses the newest copy. So the remembered
// copies are amended to agree with what is heard, and a recording of the
// amendments replays to the same table.

#ifndef FLEXLS_SRC_SERVICE_PRECEDENCE_H_
#define FLEXLS_SRC_SERVICE_PRECEDENCE_H_

#include <cstdint>
#include <list>
#include <optional>
#include <span>
#include <vector>

#include "absl/container/btree_map.h"
#include "absl/container/btree_set.h"
#include "absl/functional/function_ref.h"
#include "flexls/types.h"
#include "flexls/update.h"
#include "src/core/pdu/contents.h"
#include "src/core/pdu/pdu.h"
#include "src/os/clock.h"
#include "src/service/source_record.h"

namespace flexls::service {

// For a batch of remembered puts: the copies that the engine holds in their
// place. One that it lacks is left out, unless `may_add` and no other source
// has overruled it.
std::vector<Update> KeepHeld(SourceRecord& record,
                             std::span<const Update> updates, bool may_add);

// Lives for one event of one source: a batch, a stream that opens or ends, or
// the withdrawal of its routes.
class Precedence {
 public:
  // Before the event, and before the engine gets its `batch`.
  Precedence(std::list<SourceRecord>& records, SourceRecord& record,
             const Batch& batch = {});

  // One of these follows the event, once the lifecycle knows of it too.
  void NoteState();
  // `heard` is empty for a batch that is only remembered.
  void NoteBatch(const Batch& batch, std::optional<os::Time> heard);
  // Of the batch, only the changes to `passed` have taken effect.
  void NotePostponed(const Batch& batch, std::span<const pdu::PduKey> passed,
                     std::optional<os::Time> heard);

  // Has the remembered copies amended. An empty PDU is a removal.
  void Amend(
      absl::FunctionRef<void(SourceRecord&, const pdu::Contents&)> amend);

 private:
  struct Removal {
    // That of the purge, or the one that the source had until then.
    std::optional<pdu::Version> version;
    // The PDU ran out, or a snapshot left it out. A partition does that too.
    bool is_implied = false;
  };

  // The remembered copies whose verdict may have changed.
  struct Touched {
    absl::btree_set<pdu::PduKey> keys;
    absl::btree_set<uint64_t> routers;
    bool all = false;
  };
  struct Copy {
    Bytes bytes;  // Empty for none.
    os::Time as_of;
  };
  // What the other sources say of a remembered copy.
  struct Evidence {
    Bytes heard;                // By one that outranks the memory.
    bool is_gone = false;       // Such a source has purged it, or lacks it.
    bool is_confirmed = false;  // Any live source hears this very copy.
    Copy newest;
  };

  bool is_alone() const { return domain_.size() == 1; }
  void FindRemovals(const Batch& batch);
  void NoteKeys(const Batch& batch, bool is_heard, Memory::Times& remembered);
  void KeepTrueRemovals(bool is_heard);
  void NoteNews(os::Time heard);
  void RememberAll();
  void TouchReachChanges(const SourceRecord& record);
  void TouchFragments(const pdu::PduKey& removed);

  bool IsRemoved(const SourceRecord& owner, const pdu::Pdu& copy) const;
  bool IsSetAside(const SourceRecord& owner, const pdu::PduKey& key) const;
  Evidence Gather(const SourceRecord& owner, const pdu::Pdu& copy) const;
  // What should replace `copy`, which `owner` remembers.
  Copy Verdict(const SourceRecord& owner, const pdu::Pdu& copy) const;
  bool MayBeFlap(const SourceRecord& owner, const pdu::Pdu& copy,
                 Bytes verdict) const;
  // Adds the verdict to `changes`, if it is one.
  void Judge(SourceRecord& owner, const pdu::Pdu& copy,
             pdu::Contents& changes) const;
  pdu::Contents Amendment(SourceRecord& owner, const Touched& touched) const;

  SourceRecord& record_;
  const State state_before_;
  const bool was_in_snapshot_;
  // The sources that share its database, itself included.
  std::vector<SourceRecord*> domain_;

  absl::btree_map<pdu::PduKey, Removal> removed_;  // Also purges.
  Touched touched_;
};

}  // namespace flexls::service

#endif  // FLEXLS_SRC_SERVICE_PRECEDENCE_H_
