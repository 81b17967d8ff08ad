// One Engine shared by many threads: feeds write, readers follow, and a timer
// withdraws the routes of sources that stay stale. It knows nothing of gRPC.

#ifndef FLEXLS_SRC_SERVICE_HUB_H_
#define FLEXLS_SRC_SERVICE_HUB_H_

#include <chrono>
#include <condition_variable>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <list>
#include <map>
#include <memory>
#include <mutex>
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
#include "src/os/clock.h"
#include "src/os/log.h"
#include "src/service/journal.h"
#include "src/service/lifecycle.h"
#include "src/service/precedence.h"
#include "src/service/startup.h"

namespace flexls::service {

// Both are optional, and are called with the hub locked.
struct Observers {
  os::Log* log = nullptr;
  Journal* journal = nullptr;  // Gets all that is accepted.
};

class Hub final : public bgpls::RouteSource {
 public:
  using FeedId = uint64_t;

  struct SourceStatus {
    Source source;
    Lifecycle lifecycle;
    bool connected = false;
    size_t pdus = 0;
    os::Micros last_update = 0;
  };

  struct Status {
    Statistics statistics;
    std::vector<SourceStatus> sources;
    bool complete = false;
    std::vector<std::string> awaited;  // Names, until it is complete.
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
                                  std::function<void()> cancel);
  // CANCELLED for a feed that was taken over. Close the feed after any error.
  absl::Status Apply(FeedId id, const Batch& given,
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

 private:
  struct Feed {
    Source source;
    Lifecycle lifecycle;
    FeedId id = 0;  // 0 once its stream has ended.
    std::function<void()> cancel;
    os::Micros last_update = 0;
  };

  Hub(const ServiceOptions& options, Observers observers,
      std::unique_ptr<originator::Engine> engine,
      const os::Time* simulated_time);

  os::Time Now() const;

  // These need the lock.
  Feed* Find(FeedId id);
  size_t PdusOf(const Feed& feed) const;
  absl::Status Change(Feed& feed, const Batch& batch);
  void AmendRemembered(const Feed& feed);
  void EndStream(Feed& feed, const absl::Status& ending);
  void Withdraw(const Feed& feed);
  void Broadcast(absl::FunctionRef<void(const table::Outcome&)> also);
  void Broadcast();
  void Record(Journal::Tell event);
  absl::Status TellHeld(const Source& source, lsdb::Sink& sink,
                        os::Micros now) const;
  void Inform(const Feed& feed, absl::string_view event) const;
  void Refuse(absl::string_view who, const absl::Status& refusal);
  std::vector<Startup::Known> KnownSources() const;
  // Each does what is due, and returns when to call it again.
  os::Time RunDue();
  os::Time ExpireSources(os::Time now);
  os::Time EndStartup(os::Time now);

  void RunTimer();

  const ServiceOptions options_;
  const Observers observers_;
  const os::Time* const simulated_time_;

  mutable std::mutex mutex_;
  std::unique_ptr<originator::Engine> engine_;
  Precedence precedence_;
  std::list<Feed> feeds_;
  FeedId last_id_ = 0;
  std::vector<bgpls::RouteQueue*> queues_;
  Startup startup_;
  bool complete_ = false;
  std::map<absl::StatusCode, uint64_t> refusals_;
  os::Time last_tick_;
  os::Time thawed_until_;  // Until then, nothing is taken for gone.
  bool stopping_ = false;
  std::condition_variable timer_changed_;
  std::thread timer_;
};

// "source 'isisd' (isis)", printable.
std::string Describe(const Source& source);

}  // namespace flexls::service

#endif  // FLEXLS_SRC_SERVICE_HUB_H_
