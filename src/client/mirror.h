// A copy of one live source, which knows what the server has yet to be told.
// It has no thread, clock or socket, and its size does not grow with the
// backlog.

#ifndef FLEXLS_SRC_CLIENT_MIRROR_H_
#define FLEXLS_SRC_CLIENT_MIRROR_H_

#include <algorithm>
#include <chrono>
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
    std::chrono::milliseconds heard_ago{};  // As in lsdb::BatchNotes.

    bool empty() const {
      return !is_snapshot && heard.pdus.empty() && remembered.pdus.empty() &&
             !names_root && !condition.has_value();
    }
  };

  explicit Mirror(Igp igp) : igp_(igp) {}

  // As in lsdb::LiveSink.
  void Apply(const Batch& batch, os::Time now);
  void AbandonSnapshot() { Move(Event::kAbandons); }
  void NoteGap();
  void SetCondition(lsdb::Condition condition);

  const lsdb::Condition& condition() const { return condition_; }
  // Whether a snapshot is open, and the server hears nothing of it.
  bool holds_back() const { return phase_ == kHeldBack; }
  // Whether it has PDUs of more than one router.
  bool HasNetwork() const;

  // What was taken before may never have arrived.
  void OnNewStream();
  // All that was taken has arrived.
  void OnAcknowledged(bool server_is_empty);
  // The routes have been withdrawn, so only what is heard again may return.
  void ForgetRemembered();
  // Has the server withdraw all that it has, in place of holding back.
  void LetGo();
  // While the source is over a limit of the server, purges must take no room.
  void SetOverLimit(bool over) { is_over_limit_ = over; }
  News Take(os::Time now);

 private:
  // Of the database.
  enum Phase : uint8_t {
    kPartial,
    // A snapshot is open, and would disturb what the server has of the source.
    kHeldBack,
    kPassedOn,  // A snapshot is open, and the server has nothing to disturb.
    // A snapshot has ended, and it has followed the network ever since.
    kWhole,
  };
  enum class Event : uint8_t {
    kBegins,
    kEnds,
    kAbandons,
    kGoesStale,
    kFindsServerEmpty,
    kReconnects,
  };
  // What the server is to get besides the changed PDUs. Each includes those
  // before it.
  enum class Backlog : uint8_t { kNothing, kRoot, kAllPdus, kEmptySnapshot };
  // Why it has entries that are only remembered.
  enum class Gap : uint8_t { kNone, kOutage, kLostPackets };

  void Move(Event event);
  void Owe(Backlog backlog) { backlog_ = std::max(backlog_, backlog); }
  void Put(const pdu::PduKey& key, Bytes pdu, os::Time now);
  void Remove(const pdu::PduKey& key);
  void RunOut(const pdu::PduKey& key);
  void DropRemovals();
  void RememberAll(Gap gap);
  void Enter(lsdb::State state);
  void ExpirePurges(os::Time now);
  void TakePdus(os::Time now, News& news);

  const Igp igp_;
  Phase phase_ = kPartial;
  // A removal stays in it, without bytes, until the server has acknowledged it:
  // only a snapshot would imply it on a new stream.
  lsdb::Lsdb lsdb_;
  size_t removals_ = 0;  // Since they were last dropped.
  os::Time last_heard_;
  Gap gap_ = Gap::kNone;
  // A source that loses packets goes on saying that it is complete. It is not,
  // while it has yet to hear again what has been forgotten since.
  absl::btree_set<pdu::PduKey> forgotten_;
  // When each purge in it is to become a removal.
  std::deque<std::pair<os::Time, pdu::PduKey>> purges_;
  bool is_over_limit_ = false;
  std::optional<uint64_t> root_;
  lsdb::Condition condition_;

  // What the server has yet to be told.
  absl::btree_set<pdu::PduKey> changed_;
  // The server would not take these as remembered, so they go as heard first.
  absl::btree_set<pdu::PduKey> heard_before_gap_;
  Backlog backlog_ = Backlog::kAllPdus;
  bool drops_root_ = false;  // It has said so, which no snapshot holds back.
  std::optional<lsdb::Condition> told_;
};

}  // namespace flexls::client

#endif  // FLEXLS_SRC_CLIENT_MIRROR_H_
