// What one reader has yet to hear: the table as it was, then changes.
//
// For each block it keeps only the version the reader last got and the newest
// one. Pushing therefore never waits, changes to a route coalesce, and a
// change that is undone before it is read disappears. Thread-safe.

#ifndef FLEXLS_SRC_CORE_BGPLS_ROUTE_QUEUE_H_
#define FLEXLS_SRC_CORE_BGPLS_ROUTE_QUEUE_H_

#include <cstddef>
#include <cstdint>
#include <functional>
#include <list>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_set.h"
#include "absl/hash/hash.h"
#include "src/core/bgpls/route_block.h"
#include "src/core/wire/mutex.h"

namespace flexls::bgpls {

class RouteQueue {
 public:
  struct Entry {
    BlockChange change;
    bool in_table = false;         // Queued before the end-of-table mark.
    bool resend = false;           // Unchanged routes are announced too.
    bool before_complete = false;  // Queued before MarkComplete.
  };

  struct Portion {
    std::vector<Entry> blocks;
    // With `blocks`, the reader has had the whole table. Set exactly once.
    bool ends_table = false;
    // The sources are complete, and with `blocks` the reader has had every
    // route up to that moment. Set at most once, and not before `ends_table`.
    bool completes = false;

    bool empty() const { return blocks.empty() && !ends_table && !completes; }
    // Views into `blocks`.
    std::vector<RouteChange> Changes() const;
  };

  // `wake` is called when there is something new to take. `complete` is false
  // while the sources of `table` have yet to say all that they know.
  RouteQueue(std::span<const RouteBlock> table, std::function<void()> wake,
             bool complete = true);

  void Push(std::span<const BlockChange> changes);

  // With the changes pushed so far, the sources are complete. Idempotent.
  void MarkComplete();

  // The oldest blocks, until they pass `max_bytes`. Never waits.
  Portion Take(size_t max_bytes);

  // Announces every route once more. `table` must reflect every Push so far.
  void Resend(std::span<const RouteBlock> table);

  size_t pending_blocks() const;

 private:
  using Place = std::list<Entry>::iterator;

  // Hashes and compares an entry by its key. The blocks have that already, and
  // a copy would make the index five times as large.
  struct ByKey {
    using is_transparent = void;  // NOLINT(readability-identifier-naming)

    static BlockKey KeyOf(const BlockKey& key) { return key; }
    static BlockKey KeyOf(Place entry) { return entry->change.key(); }
    size_t operator()(const auto& one) const {
      return absl::HashOf(KeyOf(one));
    }
    bool operator()(const auto& a, const auto& b) const {
      return KeyOf(a) == KeyOf(b);
    }
  };

  // The entry with the key of `entry`, and whether that is `entry`, appended.
  std::pair<Place, bool> FindOrAppend(const Entry& entry)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);

  std::function<void()> wake_;
  mutable Mutex mutex_;
  std::list<Entry> entries_ ABSL_GUARDED_BY(mutex_);
  absl::flat_hash_set<Place, ByKey, ByKey> index_ ABSL_GUARDED_BY(mutex_);
  bool table_ended_ ABSL_GUARDED_BY(mutex_) = false;
  bool complete_ ABSL_GUARDED_BY(mutex_);
  bool completion_taken_ ABSL_GUARDED_BY(mutex_) = false;
};

// A table that can be followed. Thread-safe.
class RouteSource {
 public:
  virtual ~RouteSource() = default;

  // The queue gets changes until it is destroyed. `wake` must not block.
  virtual std::shared_ptr<RouteQueue> Subscribe(std::function<void()> wake) = 0;
  virtual void Resend(RouteQueue& queue) = 0;
};

}  // namespace flexls::bgpls

#endif  // FLEXLS_SRC_CORE_BGPLS_ROUTE_QUEUE_H_
