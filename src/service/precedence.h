// What a live source hears outranks what other sources only remember.
//
// A source remembers all its copies while it is stale, and a file always does.
// After a new stream, an outage or a gap, a source remembers each copy until it
// puts it again.
//
// The engine knows nothing of this: it uses the newest copy. So the remembered
// copies are amended to agree with what is heard, and a recording of the
// amendments replays to the same table.
//
//   precedence.BeforeBatch(source, batch);
//   engine.Apply(source, batch);
//   precedence.AfterBatch(source, batch, ...);
//   for (auto& amendment : precedence.TakeAmendments(source))
//   engine.Amend(...);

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
#include "src/sources/condition.h"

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
  void SetState(const Source& source, sources::State state);
  // The engine no longer holds the source.
  void Forget(const Source& source);

  // For a batch of remembered puts: the copies that the engine holds in their
  // place. One that it lacks is left out, unless `may_add`.
  std::vector<Update> KeepHeld(const Source& source,
                               std::span<const Update> updates,
                               bool may_add) const;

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
    sources::State state = sources::State::kStale;
    bool is_file = false;
    // Of a source that is live.
    absl::btree_set<pdu::PduKey> remembered;
    absl::btree_set<pdu::PduKey> remembered_in_snapshot;
    uint64_t reach_changes = 0;

    bool is_live() const { return !is_file && state != sources::State::kStale; }
    bool Remembers(const pdu::PduKey& key) const {
      return !is_live() || remembered.contains(key);
    }
  };

  Member* Find(const Source& source);
  // The sources that share a database with `member`, itself included.
  std::vector<const Member*> Domain(const Member& member) const;
  static void RememberAll(Member& member);
  static bool KnowsAbsence(const Member& member, const pdu::PduKey& key);
  // What should replace `copy`, which `owner` remembers. Empty to remove it.
  Bytes Verdict(std::span<const Member* const> domain, const Member& owner,
                const pdu::Pdu& copy) const;

  const originator::Engine& engine_;
  std::list<Member> members_;

  // Since the last TakeAmendments.
  absl::btree_set<pdu::PduKey> touched_;
  bool all_touched_ = false;
  // Each with the version that the source had until then, if any.
  absl::btree_map<pdu::PduKey, std::optional<pdu::Version>> removed_;
};

}  // namespace flexls::service

#endif  // FLEXLS_SRC_SERVICE_PRECEDENCE_H_
