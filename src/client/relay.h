// Keeps a server up to date with live sources, through its restarts.

#ifndef FLEXLS_SRC_CLIENT_RELAY_H_
#define FLEXLS_SRC_CLIENT_RELAY_H_

#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "flexls/update.h"
#include "src/client/client.h"
#include "src/lsdb/live_sink.h"
#include "src/os/log.h"

namespace flexls::client {

// Each source has a thread that does all the waiting for the server. Call the
// relay from one thread.
class Relay final : public lsdb::LiveSink {
 public:
  // `name` goes in front of that of every source. `log` must be thread-safe.
  Relay(const Client& client, std::string name, os::Log& log);
  // Cancels the streams.
  ~Relay() override;

  void Apply(const Source& source, const Batch& batch) override;
  void AbandonSnapshot(const Source& source) override;
  void NoteGap(const Source& source) override;
  void SetCondition(const Source& source,
                    const lsdb::Condition& condition) override;

 private:
  class Sender;

  // Null past the limit on sources.
  Sender* SenderOf(const Source& source);

  const Client& client_;
  std::string name_;
  os::Log& log_;
  std::vector<std::pair<Source, std::unique_ptr<Sender>>> senders_;
  bool warned_of_limit_ = false;
};

}  // namespace flexls::client

#endif  // FLEXLS_SRC_CLIENT_RELAY_H_
