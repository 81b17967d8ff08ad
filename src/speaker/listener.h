// Accepts BGP connections, and hands each to the peer that it comes from. Any
// other is closed at once, so a stranger costs no memory and delays nobody.

#ifndef FLEXLS_SRC_SPEAKER_LISTENER_H_
#define FLEXLS_SRC_SPEAKER_LISTENER_H_

#include <poll.h>

#include <list>
#include <set>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "src/os/clock.h"
#include "src/os/descriptor.h"
#include "src/os/log.h"
#include "src/os/socket.h"
#include "src/speaker/listening_sockets.h"
#include "src/speaker/peer.h"
#include "src/speaker/peer_options.h"

namespace flexls::speaker {

// Fails if a connection or a key could belong to two of the peers.
absl::Status CheckDistinguishable(const std::vector<PeerOptions>& peers);

// For one thread. It knows a peer by its IP address, and never by a name.
class Listener {
 public:
  explicit Listener(os::Log& log) : log_(log) {}

  // Each host is an IP address, and "::" stands for IPv4 too.
  absl::Status Open(const std::vector<os::Endpoint>& endpoints,
                    const std::vector<PeerOptions>& peers);
  // Call it whenever the peers have changed.
  void UpdateKeys(std::list<Peer>& peers);
  // Call it often, since an interface may appear late, or be made anew.
  void FollowInterfaces(const std::list<Peer>& peers);

  // Appends what to poll for. Accept is due when one of them is ready.
  void AppendWaits(std::vector<pollfd>& waits) const;
  void Accept(std::list<Peer>& peers);

 private:
  absl::Status OpenOne(os::Endpoint& endpoint);
  absl::Status HandOver(const ListeningSockets::Socket& listening,
                        os::Descriptor socket, const os::Address& remote,
                        std::list<Peer>& peers) const;
  void LogRefusal(const std::string& line);

  os::Log& log_;
  ListeningSockets sockets_;
  Md5Keys keys_;  // Those that every connection yet to be accepted has used.
  std::set<std::string> logged_;  // The refusals since `logged_since_`.
  os::Time logged_since_;
  os::Time next_interface_check_;
};

}  // namespace flexls::speaker

#endif  // FLEXLS_SRC_SPEAKER_LISTENER_H_
