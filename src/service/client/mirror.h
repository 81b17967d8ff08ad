// A copy of one live source, which knows what the server has yet to be told.
// It has no thread or socket, and its size does not grow with the backlog.

#ifndef FLEXLS_SRC_SERVICE_CLIENT_MIRROR_H_
#define FLEXLS_SRC_SERVICE_CLIENT_MIRROR_H_

#include <optional>

#include "absl/container/btree_set.h"
#include "flexls/update.h"
#include "src/core/pdu/contents.h"
#include "src/core/pdu/pdu.h"
#include "src/sources/condition.h"
#include "src/sources/lsdb.h"

namespace flexls::client {

class Mirror {
 public:
  struct News {
    bool is_snapshot = false;
    pdu::Contents pdus;  // An empty PDU is a removal.
    // Goes after a snapshot, and before changes.
    std::optional<sources::Condition> condition;

    bool empty() const {
      return !is_snapshot && pdus.pdus.empty() && !condition.has_value();
    }
  };

  explicit Mirror(Igp igp) : igp_(igp) {}

  // As in sources::LiveSink.
  void Apply(const Batch& batch);
  void AbandonSnapshot();
  void SetCondition(const sources::Condition& condition);

  // What was taken before may never have arrived.
  void OnNewStream();
  // All that was taken has arrived.
  void OnAcknowledged(bool server_is_empty);
  News Take();

 private:
  void Store(const Update& update);
  void Enter(sources::State state);
  void TakePdus(News& news);

  const Igp igp_;
  // A removal stays in it until the server has acknowledged it, since only a
  // snapshot would imply it on a new stream.
  sources::Lsdb lsdb_;
  sources::Condition condition_;
  std::optional<sources::Condition> told_;
  absl::btree_set<pdu::PduKey> changed_;
  bool has_removals_ = false;
  bool resend_ = true;  // All PDUs, not only the changed ones.
  // An open snapshot is held back, unless the server has nothing of this source
  // that it could disturb.
  bool in_snapshot_ = false;
  bool server_was_empty_ = false;
};

}  // namespace flexls::client

#endif  // FLEXLS_SRC_SERVICE_CLIENT_MIRROR_H_
