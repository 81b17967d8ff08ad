// What every feeder that runs for ever has around its source: the relay to the
// server, and a thread for signals. That thread reads the files at a reload, so
// a slow disk delays no hello.

#ifndef FLEXLS_TOOLS_CLI_LIVE_FEEDER_H_
#define FLEXLS_TOOLS_CLI_LIVE_FEEDER_H_

#include <functional>
#include <string>
#include <thread>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "src/client/client.h"
#include "src/client/relay.h"
#include "src/lsdb/live_sink.h"
#include "src/os/daemon/signals.h"
#include "src/os/descriptor.h"
#include "src/os/log.h"
#include "src/sources/neighbor/inbox.h"
#include "tools/cli/flags.h"
#include "tools/cli/tls_files.h"

namespace flexls::cli {

class LiveFeeder {
 public:
  // Reads a neighbor's key files, and returns what gives them to its session.
  using ReadKeys = std::function<absl::StatusOr<neighbor::Inbox::Task>()>;

  // Signals wait from here until Start, so read whatever may block first.
  // `flags` must outlive it.
  LiveFeeder(const Flags& flags, const rpc::Tls& tls, std::string name,
             os::Log& log);
  ~LiveFeeder();

  lsdb::LiveSink& sink() { return relay_; }
  // For neighbor::Follow. New keys arrive there.
  neighbor::Inbox& inbox() { return inbox_; }

  // Says that it is ready, in these words. From then on SIGHUP reloads, and
  // SIGTERM or SIGINT ends the process with success.
  void Start(const std::string& text, ReadKeys read_keys = nullptr);

 private:
  void HandleSignals(const ReadKeys& read_keys);
  absl::Status Reload(const ReadKeys& read_keys);

  const Flags& flags_;
  os::Log& log_;
  const os::Signals signals_;  // Before anything that starts a thread.
  TlsFiles tls_files_;
  const client::Client client_;
  client::Relay relay_;
  neighbor::Inbox inbox_;
  os::Event stop_;
  std::thread thread_;
};

}  // namespace flexls::cli

#endif  // FLEXLS_TOOLS_CLI_LIVE_FEEDER_H_
