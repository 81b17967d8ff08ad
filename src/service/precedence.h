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
//
//   precedence.BeforeBatch(source, batch);
//   engine.Apply(source, batch);
//   precedence.AfterBatch(source, batch, ...);
//   for (auto& each : precedence.TakeAmendments(source)) engine.Amend(...);

#ifndef FLEXLS_SRC_SERVICE_PRECEDENCE_H_
#define FLEXLS_SRC_SERVICE_PRECEDENCE_H_

#include <cstdint>
#include <list>
#include <optional>
#include <span>
#include <vector>

#include "absl/container/btree_map.h"
#include "absl/container/btree_set.h"
#include "flexls/types.h"
#include "flexls/update.h"
#include "src/core/originator/engine.h"
#include "src/core/pdu/contents.h"
#include "src/core/pdu/pdu.h"
#include "src/lsdb/condition.h"

namespace flexls::service {

class Precedence {
 public:
  struct Amendment {
    Source source;
    pdu::Contents changes;  // An empty PDU is a removal.
  };

  explicit Precedence(const originator::Engine& engine) : engine_(engine) {}

  // A new stream has opened, so the source is syncing.
  void Open(const Source& source, bool is_file);
  void SetState(const Source& source, lsdb::State state);
  void NoteDroppedPackets(const Source& source);
  // The engine no longer holds the source.
  void Forget(const Source& source);

  // For a batch of remembered puts: the copies that the engine holds in their
  // place. One that it lacks is left out, unless `may_add` and no other source
  // has overruled it.
  std::vector<Update> KeepHeld(const Source& source,
                               std::span<const Update> updates, bool may_add);

  void BeforeBatch(const Source& source, const Batch& batch);
  // For a batch that the engine has taken, after SetState.
  void AfterBatch(const Source& source, const Batch& batch, bool remembered);
  void AfterRefusal() { removed_.clear(); }

  // What the calls above, all for `source`, mean for remembered copies.
  std::vector<Amendment> TakeAmendments(const Source& source);

 private:
  struct Member {
    Source source;
    const originator::SourceState* held = nullptr;
    lsdb::State state = lsdb::State::kStale;
    bool is_file = false;
    bool has_dropped_packets = false;
    // Of a source that is live.
    absl::btree_set<pdu::PduKey> remembered;
    absl::btree_set<pdu::PduKey> remembered_in_snapshot;
    absl::btree_set<pdu::PduKey> overruled;
    uint64_t reach_changes = 0;
    // In batches of all sources: when it last heard something, and when it had
    // last done so before it began to remember.
    uint64_t last_news = 0;
    uint64_t memory_as_of = 0;

    bool is_live() const { return !is_file && state != lsdb::State::kStale; }
    bool Remembers(const pdu::PduKey& key) const {
      return !is_live() || remembered.contains(key);
    }
  };

  struct Removal {
    // That of the purge, or the one that the source had until then.
    std::optional<pdu::Version> version;
    // A snapshot has left the PDU out, which may only show a partition. That
    // counts against a file alone, whose copies would otherwise stay for ever.
    bool is_implied = false;
  };

  Member* Find(const Source& source);
  // The sources that share a database with `member`, itself included.
  std::vector<Member*> Domain(const Member& member);
  void NoteNews(Member& member);
  static void RememberAll(Member& member);
  static bool KnowsAbsence(const Member& member, const pdu::PduKey& key);
  // What should replace `copy`, which `owner` remembers. Empty to remove it.
  Bytes Verdict(std::span<Member* const> domain, const Member& owner,
                const pdu::Pdu& copy) const;

  const originator::Engine& engine_;
  std::list<Member> members_;
  uint64_t news_count_ = 0;

  // Since the last TakeAmendments.
  absl::btree_set<pdu::PduKey> touched_;
  bool all_touched_ = false;
  absl::btree_map<pdu::PduKey, Removal> removed_;  // Also purges.
};

}  // namespace flexls::service

#endif  // FLEXLS_SRC_SERVICE_PRECEDENCE_H_
