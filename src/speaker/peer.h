// A send-only BGP-LS speaker towards one peer, on a thread of its own. It
// connects, sends the table and its changes, and starts over after any failure.

#ifndef FLEXLS_SRC_SPEAKER_PEER_H_
#define FLEXLS_SRC_SPEAKER_PEER_H_

#include <cstdint>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <thread>
#include <vector>

#include "absl/status/statusor.h"
#include "src/core/bgpls/route_queue.h"
#include "src/os/descriptor.h"
#include "src/os/log.h"
#include "src/os/socket.h"
#include "src/speaker/session.h"

namespace flexls::speaker {

inline constexpr uint16_t kPort = 179;
inline constexpr size_t kMaxMd5KeySize = 80;

struct PeerOptions {
  os::Endpoint endpoint;
  std::string source_address;  // Empty lets the kernel choose.
  std::string md5_key;         // RFC 2385; empty for none.
  SessionOptions session;
  std::vector<uint8_t> next_hop;  // Empty for our end of the connection.

  friend bool operator==(const PeerOptions& a, const PeerOptions& b) {
    return a.endpoint.ToString() == b.endpoint.ToString() &&
           a.source_address == b.source_address && a.md5_key == b.md5_key &&
           a.session == b.session && a.next_hop == b.next_hop;
  }
};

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

  const PeerOptions& options() const { return options_; }
  std::string name() const { return options_.endpoint.ToString(); }
  PeerStatus status() const;

 private:
  struct Outcome {
    std::string cause;
    bool updates_suspected = false;  // Our UPDATEs may have ended the session.
  };

  void Run();
  Outcome Attempt();
  absl::StatusOr<os::Descriptor> Connect() const;
  absl::StatusOr<os::Descriptor> ConnectTo(const os::Address& address) const;
  // Returns why the connection was lost, unless the session ended itself.
  std::string RunSession(const os::Descriptor& socket, Session& session);
  void UpdateStatus(Session& session);
  void Leave(Session& session);
  // Gives the session more routes, if it wants them. True if there were any.
  bool AdvertiseMore(Session& session,
                     std::shared_ptr<bgpls::RouteQueue>& queue);

  const PeerOptions options_;
  bgpls::RouteSource& routes_;
  os::Log& log_;
  os::Event stop_;
  os::Event routes_changed_;
  bool restarted_ = true;  // Until the first End-of-RIB.
  mutable std::mutex mutex_;
  std::optional<StopReason> stop_reason_;
  PeerStatus status_ = {.since = os::Clock::now()};
  std::thread thread_;
};

}  // namespace flexls::speaker

#endif  // FLEXLS_SRC_SPEAKER_PEER_H_
