// What a feeder does for one source, from one stream to the next. It has no
// thread or clock, and waits for nothing:
//
//   uplink.OnOpened(now);
//   while (!stream.ended()) Send(igp, uplink.Poll(stream, now), stream);
//   pause = uplink.OnEnded(stream.acknowledged_any(), stream.Finish(), now);

#ifndef FLEXLS_SRC_CLIENT_UPLINK_H_
#define FLEXLS_SRC_CLIENT_UPLINK_H_

#include <chrono>
#include <optional>

#include "absl/status/status.h"
#include "flexls/update.h"
#include "src/client/feed_stream.h"
#include "src/client/mirror.h"
#include "src/client/timers.h"
#include "src/os/backoff.h"
#include "src/os/clock.h"
#include "src/os/log.h"

namespace flexls::client {

class Uplink {
 public:
  Uplink(Igp igp, os::Log& log, os::Time now)
      : mirror_(igp),
        log_(log),
        last_served_(now),
        without_network_since_(now) {}

  Mirror& mirror() { return mirror_; }

  void OnOpened(os::Time now);
  // What to send. Call it after each change, and several times a second.
  Mirror::News Poll(const FeedStream& stream, os::Time now);
  // Returns how long to wait before the next stream.
  os::Duration OnEnded(bool was_acknowledged, const absl::Status& status,
                       os::Time now);

 private:
  void GiveUpOnNetwork(const FeedStream& stream, os::Time now);

  Mirror mirror_;
  os::Log& log_;
  os::Backoff absent_{kLongestPauseIfAbsent};
  os::Backoff refused_{kLongestPauseIfRefused};
  os::Time opened_;
  os::Time last_sent_;
  os::Time next_reminder_;
  bool has_complained_ = false;  // The last line in the log is a failure.
  // When the server last had a stream of the source that was not stale, and how
  // long it keeps the routes after that. The default is for an older server.
  os::Time last_served_;
  std::chrono::milliseconds hold_time_ = std::chrono::seconds(120);
  // Empty for good once it has heard of a second router.
  std::optional<os::Time> without_network_since_;
};

// False if the stream has ended.
bool Send(Igp igp, const Mirror::News& news, FeedStream& stream);

}  // namespace flexls::client

#endif  // FLEXLS_SRC_CLIENT_UPLINK_H_
