// Keeps a server up to date with live sources, through its restarts.

#ifndef FLEXLS_SRC_CLIENT_RELAY_H_
#define FLEXLS_SRC_CLIENT_RELAY_H_

#include <list>
#include <memory>
#include <string>

#include "absl/status/status.h"
#include "src/client/client.h"
#include "src/feed/sink.h"
#include "src/originator/domain.h"
#include "src/os/backoff.h"
#include "src/os/socket.h"

namespace flexls::client {

// Sends all of `contents` in batches of modest size. False if the stream ends.
bool SendContents(Igp igp, const originator::Contents& contents,
                  bool as_snapshot, FeedStream& stream);

// Keeps a copy of each source's PDUs to send again. Its Sink calls never fail.
class Relay final : public feed::Sink {
 public:
  // `name` replaces that of every source.
  Relay(const Client& client, std::string name, feed::Log& log)
      : client_(client), name_(std::move(name)), log_(log) {}

  // A snapshot is passed on only when it is whole.
  absl::Status Apply(const Source& source, const Batch& batch,
                     feed::Micros time) override;
  absl::Status Close(const Source& source, feed::Micros time) override;
  absl::Status Expire(const Source& source, feed::Micros time) override;

  // Reconnects where that is due. Call it about once a second.
  void Tick();

  // Until this, a source that sent no snapshot may know only part of its
  // database, so the server's older PDUs are left alone.
  void DeclareComplete();

 private:
  struct Mirror {
    Source source;
    originator::Contents contents;
    bool in_snapshot = false;
    bool complete = false;
    std::unique_ptr<FeedStream> stream;
    os::Backoff backoff{std::chrono::seconds(5)};
    os::Clock::time_point retry_at;
  };

  Mirror& MirrorOf(const Source& source);
  void Connect(Mirror& mirror);

  const Client& client_;
  std::string name_;
  feed::Log& log_;
  bool complete_ = false;
  std::list<Mirror> mirrors_;
};

}  // namespace flexls::client

#endif  // FLEXLS_SRC_CLIENT_RELAY_H_
