// What BGP asks of a TCP socket: MD5 (RFC 2385), TTL security (RFC 5082), and
// the interface that it may use.

#ifndef FLEXLS_SRC_SPEAKER_TCP_H_
#define FLEXLS_SRC_SPEAKER_TCP_H_

#include <string>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "src/os/descriptor.h"
#include "src/os/socket.h"
#include "src/speaker/peer_options.h"

namespace flexls::speaker {

// A socket to connect or listen with. Accepted sockets inherit its options.
absl::StatusOr<os::Descriptor> BgpSocket(int family);

// Signs and checks the segments to and from `peer`. An empty key removes it.
absl::Status SetMd5Key(const os::Descriptor& socket, const os::Address& peer,
                       const std::string& key);

// 0 if there is no such interface or VRF. A zone may be an index itself.
int InterfaceIndex(const std::string& name);
// The index 0 undoes it, which needs CAP_NET_RAW.
absl::Status BindToInterface(const os::Descriptor& socket, int index);
// The index of the interface that the socket is bound to, or 0. An accepted one
// has that of its listening socket, its VRF or its link-local address.
int BoundInterface(const os::Descriptor& socket);
// Whether the routing table is sure to send packets for `peer` through the
// interface that it names.
bool IsRoutedThroughItsInterface(const PeerOptions& peer);

// From here on, the socket ignores packets from further away than `peer` may
// be.
absl::Status DemandTtl(const os::Descriptor& socket, const PeerOptions& peer);

// Of the packet that completed the handshake of an accepted connection. Unlike
// the SYN, the kernel remembers it under SYN cookies too.
struct Arrival {
  int interface = 0;
  int ttl = 0;
};
Arrival ArrivalOf(const os::Descriptor& socket);
// A connection is accepted before DemandTtl can guard it, and may have data by
// then. This fails if it came from too far away.
absl::Status CheckTtl(const Arrival& arrival, const PeerOptions& peer);

}  // namespace flexls::speaker

#endif  // FLEXLS_SRC_SPEAKER_TCP_H_
