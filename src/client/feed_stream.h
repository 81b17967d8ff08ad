// One call of LinkStateService.Feed, as its client sees it.

#ifndef FLEXLS_SRC_CLIENT_FEED_STREAM_H_
#define FLEXLS_SRC_CLIENT_FEED_STREAM_H_

#include <chrono>
#include <optional>

#include "absl/status/status.h"
#include "flexls/update.h"
#include "src/lsdb/condition.h"

namespace flexls::client {

// Destroying it without Finish cancels the stream.
class FeedStream {
 public:
  virtual ~FeedStream() = default;

  // Does not wait for the acknowledgement. False once the stream has ended.
  virtual bool Send(const Batch& batch, const lsdb::BatchNotes& notes) = 0;
  virtual bool ended() const = 0;
  virtual bool acknowledged_any() const = 0;
  virtual bool acknowledged_all() const = 0;
  // Whether it is known that the server holds no PDU of the source.
  virtual bool server_is_empty() const = 0;
  // The server's, once it has said.
  virtual std::optional<std::chrono::milliseconds> hold_time() const = 0;
  // Ends the stream, from any thread.
  virtual void Cancel() = 0;
  // Waits for every acknowledgement, and says how the stream ended. Call once.
  virtual absl::Status Finish() = 0;
};

}  // namespace flexls::client

#endif  // FLEXLS_SRC_CLIENT_FEED_STREAM_H_
