// What one source tells a LiveSink, in the steps of a feeder that fetches a
// router's database:
//
//   feed.BeginSync("fetching the router's database");
//   feed.Publish(batch);  // Whenever something has changed.
//   feed.SetComplete();
//   feed.SetStale("the adjacency is down");

#ifndef FLEXLS_SRC_LSDB_FEED_H_
#define FLEXLS_SRC_LSDB_FEED_H_

#include <cstdint>
#include <optional>
#include <string>
#include <utility>

#include "flexls/update.h"
#include "src/lsdb/batch_builder.h"
#include "src/lsdb/condition.h"
#include "src/lsdb/live_sink.h"

namespace flexls::lsdb {

class Feed {
 public:
  // The sink hears of the source with the first call below.
  Feed(Source source, LiveSink& sink)
      : source_(std::move(source)), sink_(sink) {}

  // Starts again from an empty database. What is published from here on waits,
  // so that a half-fetched database cannot disturb the table.
  void BeginSync(std::string reason);
  void Publish(const BatchBuilder& batch);
  // The root is the router from which the source sees the network. It changes
  // in one step with `batch`. Saying the same again costs nothing.
  void PublishWithRoot(BatchBuilder batch, std::optional<uint64_t> root);
  void SetRoot(std::optional<uint64_t> root) {
    PublishWithRoot(BatchBuilder(source_.igp), root);
  }
  // For a source that wants the whole database: the root that an earlier feeder
  // of its name has left goes at once.
  void DropRoot();
  // For a sync that is stuck: what has been fetched takes effect, and later
  // changes no longer wait.
  void StopWaiting();

  void SetSyncing(std::string reason) {
    Set(State::kSyncing, std::move(reason));
  }
  // Lets what earlier feeders left go, although the sync is not complete.
  void EndSnapshot();
  // What was published since BeginSync is the whole database.
  void SetComplete(std::string caveat = "");
  void SetStale(std::string reason) { Set(State::kStale, std::move(reason)); }

  void CountDrops(uint64_t count);
  void CountAuthenticationFailure();

  const Condition& condition() const { return condition_; }
  bool complete() const { return condition_.state == State::kComplete; }
  bool stale() const { return condition_.state == State::kStale; }
  bool waiting() const { return in_snapshot_; }

 private:
  void Set(State state, std::string reason);

  const Source source_;
  LiveSink& sink_;
  Condition condition_;
  std::optional<uint64_t> root_;
  bool in_snapshot_ = false;
  bool has_condition_ = false;
};

}  // namespace flexls::lsdb

#endif  // FLEXLS_SRC_LSDB_FEED_H_
