// One Engine shared by many threads: feeds write, readers follow, and a timer
// withdraws the routes of sources that stay stale. It knows nothing of gRPC.

#ifndef FLEXLS_SRC_SERVICE_HUB_H_
#define FLEXLS_SRC_SERVICE_HUB_H_

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <list>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <thread>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "flexls/service.h"
#include "src/core/bgpls/route_queue.h"
#include "src/core/originator/engine.h"
#include "src/core/table/outcome.h"
#include "src/core/wire/mutex.h"
#include "src/os/clock.h"
#include "src/os/log.h"
#include "src/service/journal.h"
#include "src/service/lifecycle.h"
#include "src/service/merger.h"
#include "src/service/startup.h"

namespace flexls::service {

// The log and the journal are optional, and are called with the hub locked.
struct Observers {
  os::Log* log = nullptr;
  Journal* journal = nullptr;  // Gets all that is accepted.
  // What the log puts before a root of the options.
  const char* root_label = "the root ";
};

class Hub final : public bgpls::RouteSource {
 public:
  using FeedId = uint64_t;
  // Ends a feed's stream, and tells the feeder why.
  using Cancel = std::function<void(const absl::Status& why)>;

  struct SourceStatus {
    Source source;
    Lifecycle lifecycle;
    std::string reason;
    size_t pdus = 0;
    os::Micros last_update = 0;
  };

  struct Status {
    Statistics statistics;
    std::vector<SourceStatus> sources;
    bool complete = false;
    std::vector<std::string> awaited;  // Names, until it is complete.
    std::map<std::string, Startup::Presence> expected;
    std::map<absl::StatusCode, uint64_t> refusals;
    size_t readers = 0;
    size_t pending_blocks = 0;
    absl::Status recording;
  };

  // With a `simulated_time`, the hub reads that in place of the clock, and has
  // no thread: the caller calls Tick.
  static absl::StatusOr<std::unique_ptr<Hub>> Create(
      const ServiceOptions& options, Observers observers = {},
      const os::Time* simulated_time = nullptr);
  // Every feed and queue must be gone.
  ~Hub() override;

  // Takes over from any open feed of the same source, and calls its `cancel`.
  absl::StatusOr<FeedId> OpenFeed(const Source& source, bool keep_routes,
                                  Cancel cancel);
  // CANCELLED for a feed that was taken over. Close the feed after any error.
  absl::Status Apply(FeedId id, const Batch& batch,
                     absl::FunctionRef<void(const table::Outcome&)> acknowledge,
                     const lsdb::BatchNotes& notes = {});
  // `ending` is OK if the feeder closed the stream, CANCELLED if it broke, and
  // otherwise says why it is refused.
  void CloseFeed(FeedId id, const absl::Status& ending = absl::OkStatus());
  // How many PDUs of its source are held.
  size_t HeldPdus(FeedId id);
  std::chrono::milliseconds hold_time() const { return options_.hold_time; }
  // Logs and counts the refusal of a caller that has no open feed.
  void NoteRefusal(absl::string_view who, const absl::Status& refusal);

  // Ends the streams of the sources that `name` means (see Names), withdraws
  // their routes and forgets them. Returns which they were.
  std::vector<Source> Drop(absl::string_view name, std::optional<Igp> igp);

  std::shared_ptr<bgpls::RouteQueue> Subscribe(
      std::function<void()> wake) override;
  void Resend(bgpls::RouteQueue& queue) override;

  std::vector<bgpls::RouteBlock> Table() const;
  // Whether the wait for the sources is over. It never begins again.
  bool complete() const;
  Status GetStatus() const;

  // Does what is due. The hub's thread calls it at least once a second.
  void Tick();
  // For a shutdown: from now on no hold time runs out, and no wait ends.
  void StopTimer();

 private:
  // An open stream.
  struct Feed {
    FeedId id;
    SourceRecord* record;
    Cancel cancel;
  };

  Hub(const ServiceOptions& options, Observers observers,
      std::unique_ptr<originator::Engine> engine,
      const os::Time* simulated_time);

  os::Time Now() const;

  Feed* Find(FeedId id) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  Feed* FeedOf(const SourceRecord* record)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  // Erases `feed`.
  void EndStream(Feed& feed, const absl::Status& ending)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void NoteState(const SourceRecord& record, State before)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void Broadcast(absl::FunctionRef<void(const table::Outcome&)> also)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void Broadcast() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void Inform(const SourceRecord& record, absl::string_view event) const
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void Refuse(absl::string_view who, const absl::Status& refusal)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  std::vector<Startup::Known> KnownSources() const
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  // Each does what is due, and returns when to call it again.
  os::Time RunDue() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  os::Time SettleSources(os::Time now) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  os::Time ExpireSources(os::Time now) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  os::Time EndStartup(os::Time now) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);

  void RunTimer();

  const ServiceOptions options_;
  const Observers observers_;
  const os::Time* const simulated_time_;

  mutable Mutex mutex_;
  Merger merger_ ABSL_GUARDED_BY(mutex_);
  std::list<Feed> feeds_ ABSL_GUARDED_BY(mutex_);
  FeedId last_id_ ABSL_GUARDED_BY(mutex_) = 0;
  std::vector<bgpls::RouteQueue*> queues_ ABSL_GUARDED_BY(mutex_);
  Startup startup_ ABSL_GUARDED_BY(mutex_);
  bool complete_ ABSL_GUARDED_BY(mutex_) = false;
  std::map<absl::StatusCode, uint64_t> refusals_ ABSL_GUARDED_BY(mutex_);
  os::Time last_tick_ ABSL_GUARDED_BY(mutex_);
  os::Time thawed_until_
      ABSL_GUARDED_BY(mutex_);  // Until then, nothing is taken for gone.
  bool stopping_ ABSL_GUARDED_BY(mutex_) = false;
  std::thread timer_;
};

// "source 'isisd' (isis)", printable.
std::string Describe(const Source& source);

}  // namespace flexls::service

#endif  // FLEXLS_SRC_SERVICE_HUB_H_
