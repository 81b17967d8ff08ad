// What the listener has learnt of its link, and the packets that it sends
// there.

#ifndef FLEXLS_SRC_SOURCES_OSPF_LINK_H_
#define FLEXLS_SRC_SOURCES_OSPF_LINK_H_

#include <cstddef>
#include <cstdint>

#include "flexls/update.h"
#include "src/sources/packets/ospf.h"

namespace flexls::ospf_feed {

// What the hellos of all routers on a link agree on (RFC 2328 section 10.5).
struct LinkParameters {
  uint32_t area = 0;
  uint32_t mask = 0;
  uint32_t options = 0;
  uint16_t hello_interval = 0;
  uint32_t dead_interval = 0;

  friend bool operator==(const LinkParameters&,
                         const LinkParameters&) = default;
};

struct Link {
  Igp igp = Igp::kOspfv2;
  uint32_t listener = 0;  // Its router ID.
  LinkParameters parameters;
  size_t mtu = 0;
};

// Without its header, checksum and authentication.
struct Packet {
  PacketType type = PacketType::kHello;
  Octets destination;
  Octets body;
};

// How many entries of `size` bytes a packet holds, with any authentication.
inline size_t Capacity(size_t mtu, size_t size) {
  constexpr size_t kMostOverhead =
      40 + 16 + 20 + 80;  // IPv6, OSPF, a hello, SHA-512.
  return mtu < kMostOverhead + size ? 1 : (mtu - kMostOverhead) / size;
}

}  // namespace flexls::ospf_feed

#endif  // FLEXLS_SRC_SOURCES_OSPF_LINK_H_
