// The BGP peers of a server, which a reload may change.

#ifndef FLEXLS_SRC_DAEMON_PEER_SET_H_
#define FLEXLS_SRC_DAEMON_PEER_SET_H_

#include <poll.h>

#include <list>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "src/core/bgpls/route_queue.h"
#include "src/core/wire/mutex.h"
#include "src/os/log.h"
#include "src/os/socket.h"
#include "src/speaker/listener.h"
#include "src/speaker/peer.h"

namespace flexls::daemon {

// Statuses is thread-safe. The rest is for one thread.
class PeerSet {
 public:
  struct Named {
    std::string name;
    speaker::PeerStatus status;
  };

  PeerSet(bgpls::RouteSource& routes, os::Log& log)
      : routes_(routes), log_(log), listener_(log) {}
  ~PeerSet() { StopForRestart(); }

  // Lets `peers` connect. Their connections wait for Set and Accept.
  absl::Status Listen(const std::vector<os::Endpoint>& endpoints,
                      const std::vector<speaker::PeerOptions>& peers) {
    return listener_.Open(endpoints, peers);
  }
  // Due about once a second.
  void FollowInterfaces() { listener_.FollowInterfaces(peers_); }
  // Appends what to poll for. Accept is due when one of them is ready.
  void AppendWaits(std::vector<pollfd>& waits) const {
    listener_.AppendWaits(waits);
  }
  void Accept() { listener_.Accept(peers_); }

  // Leaves alone each peer whose options are the same.
  void Set(const std::vector<speaker::PeerOptions>& wanted);
  // Ends every session so that a peer with graceful restart keeps its routes.
  void StopForRestart();

  std::vector<Named> Statuses() const;

 private:
  bgpls::RouteSource& routes_;
  os::Log& log_;
  speaker::Listener listener_;
  // Held to change the list, and to read it on other threads. Its own thread
  // reads it without, which clang has no annotation for.
  mutable Mutex mutex_;
  std::list<speaker::Peer> peers_;
};

}  // namespace flexls::daemon

#endif  // FLEXLS_SRC_DAEMON_PEER_SET_H_
