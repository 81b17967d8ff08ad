// A send-only BGP-LS speaker towards one peer, on a thread of its own. It
// connects or is connected to, sends the table and its changes, and starts over
// after any failure.

#ifndef FLEXLS_SRC_SPEAKER_PEER_H_
#define FLEXLS_SRC_SPEAKER_PEER_H_

#include <cstdint>
#include <deque>
#include <memory>
#include <optional>
#include <string>
#include <thread>

#include "absl/status/status.h"
#include "src/core/bgpls/route_queue.h"
#include "src/core/wire/mutex.h"
#include "src/os/backoff.h"
#include "src/os/clock.h"
#include "src/os/descriptor.h"
#include "src/os/log.h"
#include "src/speaker/connection_set.h"
#include "src/speaker/dialer.h"
#include "src/speaker/peer_options.h"
#include "src/speaker/session.h"

namespace flexls::speaker {

struct PeerStatus {
  bool established = false;
  os::Time since;          // When it last came up or went down.
  std::string last_error;  // Printable. It stays after a recovery.

  // These describe the session that is up.
  bool graceful_restart = false;  // Both sides offered it.
  bool end_of_rib_sent = false;
  // Routes of the table that the peer does not have, and has in another form.
  uint64_t routes_left_out = 0;
  uint64_t routes_adapted = 0;

  uint64_t sessions = 0;
  uint64_t updates_sent = 0;
};

class Peer {
 public:
  // `routes` and `log` must outlive the peer.
  Peer(PeerOptions options, bgpls::RouteSource& routes, os::Log& log);
  // Stops as for a restart, unless Stop came first, and waits for that.
  ~Peer();

  enum class StopReason : uint8_t {
    kRestarting,    // With graceful restart, the peer keeps the routes.
    kDeconfigured,  // The peer drops them at once.
  };
  // Ends the session for good, without waiting. The first call counts.
  void Stop(StopReason reason);

  // Takes a connection that the peer has opened, without waiting.
  void Accept(os::Descriptor socket);

  const PeerOptions& options() const { return options_; }
  std::string name() const { return options_.endpoint.ToString(); }
  PeerStatus status() const;

 private:
  // The session that is up.
  struct Advertising {
    const Session* session;
    std::shared_ptr<bgpls::RouteQueue> queue;
    bool sent_updates;
  };

  void Run();
  // Carries out what Stop and Accept have asked.
  void TakeRequests();
  // Connects if that is due, and returns when to call it again.
  os::Time Dial();
  absl::Status StartSession(os::Descriptor socket, Direction direction);
  void Wait(os::Time deadline);

  void OnEstablished(const Session& session);
  // Gives the session more routes, if it wants them. True if there were any.
  bool AdvertiseMore(Session& session);
  void UpdateStatus(Session& session);
  void OnEnd(const Connection& connection);
  void OnSessionEnd(const Session& session);
  void ReportFailedAttempt(const std::string& cause);
  // Returns the line for the log.
  std::string MarkDown(const std::string& cause);

  const PeerOptions options_;
  bgpls::RouteSource& routes_;
  os::Log& log_;
  os::Event wake_;

  // These belong to the thread.
  ConnectionSet connections_;
  std::optional<Dialer> dialer_;
  os::Backoff backoff_;
  os::Time retry_at_;
  std::optional<Advertising> advertising_;
  int resets_ = 0;         // Sessions in a row that our UPDATEs may have ended.
  bool restarted_ = true;  // Until the first End-of-RIB.
  bool leaving_ = false;

  mutable Mutex mutex_;
  std::optional<StopReason> stop_reason_ ABSL_GUARDED_BY(mutex_);
  std::deque<os::Descriptor> accepted_ ABSL_GUARDED_BY(mutex_);
  PeerStatus status_ ABSL_GUARDED_BY(mutex_) = {.since = os::Clock::now()};
  std::thread thread_;
};

}  // namespace flexls::speaker

#endif  // FLEXLS_SRC_SPEAKER_PEER_H_
