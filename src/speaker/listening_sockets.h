// The sockets on which BGP connections arrive: one for each address, and more
// for an interface that those cannot serve. Only a socket that is bound to it
// hears a VRF, or answers through an interface against the routing table.

#ifndef FLEXLS_SRC_SPEAKER_LISTENING_SOCKETS_H_
#define FLEXLS_SRC_SPEAKER_LISTENING_SOCKETS_H_

#include <map>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "src/os/descriptor.h"
#include "src/os/socket.h"

namespace flexls::speaker {

using Md5Keys = std::map<std::string, std::string>;  // By IP address.

class ListeningSockets {
 public:
  struct Socket {
    os::Descriptor descriptor;
    int interface;  // Its index, or 0 for any.
    // It takes that interface's connections from the socket for any.
    bool shares_port;
  };

  // Returns the port, which the kernel chooses if `endpoint` has 0.
  absl::StatusOr<uint16_t> Open(const os::Endpoint& endpoint,
                                const Md5Keys& keys);
  // Opens and closes sockets, so that just these indexes are served. Each says
  // whether the route to one of its peers leads elsewhere.
  absl::Status SetInterfaces(const std::map<int, bool>& interfaces,
                             const Md5Keys& keys);
  // On every socket. An empty key removes it.
  absl::Status SetKey(const std::string& ip, const std::string& key) const;

  const std::vector<Socket>& all() const { return sockets_; }

 private:
  absl::Status Add(const os::Address& address, int interface, bool shares_port,
                   const Md5Keys& keys);
  void AllowSharing(bool allow) const;

  std::vector<os::Address> addresses_;
  std::vector<Socket> sockets_;
};

}  // namespace flexls::speaker

#endif  // FLEXLS_SRC_SPEAKER_LISTENING_SOCKETS_H_
