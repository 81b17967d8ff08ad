// A lsdb::Feed for a caller from outside the project. A LiveSink trusts its
// sources and silently drops what it cannot use, so this checks each update and
// each change of state first, and keeps the source within its limits.

#ifndef FLEXLS_SRC_FEED_CHECKED_FEED_H_
#define FLEXLS_SRC_FEED_CHECKED_FEED_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>

#include "absl/container/btree_map.h"
#include "absl/status/status.h"
#include "flexls/options.h"
#include "flexls/update.h"
#include "src/core/pdu/pdu.h"
#include "src/lsdb/batch_builder.h"
#include "src/lsdb/condition.h"
#include "src/lsdb/feed.h"
#include "src/lsdb/live_sink.h"
#include "src/os/log.h"

namespace flexls::feed {

// Apply and Say have the meaning of their namesakes in flexls/feed.h.
class CheckedFeed {
 public:
  // It starts as syncing.
  CheckedFeed(const Source& source, const Limits& limits, lsdb::LiveSink& sink,
              os::Log& log);

  absl::Status Apply(std::span<const Update> updates);
  absl::Status Say(lsdb::State state, std::string reason);
  // Makes the source stale for a batch that is refused, and returns `why`.
  absl::Status Refuse(absl::Status why);

 private:
  void PutOrRemove(const Update& update, lsdb::BatchBuilder& batch);
  void NameRoot(const Update& update, lsdb::BatchBuilder& batch);
  // A `size` of zero is a purge or a removal.
  void Count(const pdu::PduKey& key, size_t size);
  void WarnOfUnmatchedRoot();

  const Source source_;
  const Limits limits_;
  lsdb::Feed feed_;
  os::Log& log_;
  // What the sink holds. While syncing, that includes the removals.
  absl::btree_map<pdu::PduKey, size_t> sizes_;
  size_t bytes_ = 0;
  std::optional<uint64_t> root_;
  std::optional<uint64_t> unmatched_root_;  // The log has been told.
};

}  // namespace flexls::feed

#endif  // FLEXLS_SRC_FEED_CHECKED_FEED_H_
