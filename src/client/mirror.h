// A copy of one live source, which knows what the server has yet to be told.
// It has no thread, clock or socket, and its size does not grow with the
// backlog.

#ifndef FLEXLS_SRC_CLIENT_MIRROR_H_
#define FLEXLS_SRC_CLIENT_MIRROR_H_

#include <cstddef>
#include <cstdint>
#include <deque>
#include <optional>
#include <utility>

#include "absl/container/btree_set.h"
#include "flexls/update.h"
#include "src/core/pdu/contents.h"
#include "src/core/pdu/pdu.h"
#include "src/lsdb/condition.h"
#include "src/lsdb/lsdb.h"
#include "src/os/clock.h"

namespace flexls::client {

class Mirror {
 public:
  // With more unacknowledged removals than this, and than PDUs, a source that
  // has its whole database sends a snapshot instead.
  static constexpr size_t kRemovalsAlwaysKept = 10'000;

  struct News {
    bool is_snapshot = false;
    pdu::Contents heard;  // An empty PDU is a removal.
    pdu::Contents remembered;
    bool names_root = false;  // Then it is heard.root, or none.
    std::optional<lsdb::Condition> condition;

    bool empty() const {
      return !is_snapshot && heard.pdus.empty() && remembered.pdus.empty() &&
             !names_root && !condition.has_value();
    }
  };

  explicit Mirror(Igp igp) : igp_(igp) {}

  // As in lsdb::LiveSink.
  void Apply(const Batch& batch, os::Time now);
  void AbandonSnapshot() { in_snapshot_ = false; }
  void NoteGap();
  void SetCondition(lsdb::Condition condition);

  const lsdb::Condition& condition() const { return condition_; }

  // What was taken before may never have arrived.
  void OnNewStream();
  // All that was taken has arrived.
  void OnAcknowledged(bool server_is_empty);
  // The routes have been withdrawn, so only what is heard again may return.
  void ForgetRemembered();
  // While the source is over a limit of the server, purges must take no room.
  void SetOverLimit(bool over) { is_over_limit_ = over; }
  News Take(os::Time now);

 private:
  void Put(const pdu::PduKey& key, Bytes pdu, os::Time now);
  void Remove(const pdu::PduKey& key);
  void DropRemovals();
  void RememberAll();
  void Enter(lsdb::State state);
  void ExpirePurges(os::Time now);
  void TakePdus(News& news);

  const Igp igp_;
  // A removal stays in it, without bytes, until the server has acknowledged it:
  // only a snapshot would imply it on a new stream.
  lsdb::Lsdb lsdb_;
  size_t removals_ = 0;  // Since they were last dropped.
  bool has_remembered_ = false;
  // A source that loses packets goes on saying that it is complete. It is not,
  // while it has yet to hear again what has been forgotten since.
  bool has_lost_packets_ = false;
  absl::btree_set<pdu::PduKey> forgotten_;
  // When each purge in it is to become a removal.
  std::deque<std::pair<os::Time, pdu::PduKey>> purges_;
  bool is_over_limit_ = false;
  std::optional<uint64_t> root_;
  lsdb::Condition condition_;
  // A snapshot has ended, and it has followed the network ever since.
  bool is_whole_ = false;

  // What the server has yet to be told.
  absl::btree_set<pdu::PduKey> changed_;
  // The server would not take these as remembered, so they go as heard first.
  absl::btree_set<pdu::PduKey> heard_before_gap_;
  bool root_changed_ = false;
  bool resend_ = true;  // All PDUs, not only the changed ones.
  std::optional<lsdb::Condition> told_;
  // An open snapshot is held back, unless the server has nothing of this source
  // that it could disturb.
  bool in_snapshot_ = false;
  bool server_was_empty_ = false;
};

}  // namespace flexls::client

#endif  // FLEXLS_SRC_CLIENT_MIRROR_H_
