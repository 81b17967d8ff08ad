// Feeds files to a server.

#ifndef FLEXLS_SRC_CLIENT_REPLAY_H_
#define FLEXLS_SRC_CLIENT_REPLAY_H_

#include <list>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/status.h"
#include "src/client/client.h"
#include "src/lsdb/sink.h"
#include "src/os/log.h"

namespace flexls::client {

// Passes what a file holds on, batch by batch.
class Replay final : public lsdb::Sink {
 public:
  Replay(const Client& client, std::string name, os::Log& log)
      : client_(client), name_(std::move(name)), log_(log) {}

  absl::Status Apply(const Source& source, const Batch& batch,
                     os::Micros time) override;
  absl::Status Close(const Source& source, os::Micros time) override;
  absl::Status Expire(const Source& source, os::Micros time) override;

  // Ends every stream.
  absl::Status Finish();

 private:
  using Stream = std::pair<Source, std::unique_ptr<FeedStream>>;

  const Client& client_;
  std::string name_;
  os::Log& log_;
  std::list<Stream> streams_;
  std::vector<Source> started_;
};

}  // namespace flexls::client

#endif  // FLEXLS_SRC_CLIENT_REPLAY_H_
