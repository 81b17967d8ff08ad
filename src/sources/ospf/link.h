// What the listener has learnt of its link, and the packets that it sends
// there.

#ifndef FLEXLS_SRC_SOURCES_OSPF_LINK_H_
#define FLEXLS_SRC_SOURCES_OSPF_LINK_H_

#include <cstddef>
#include <cstdint>
#include <variant>

#include "flexls/update.h"
#include "src/core/pdu/pdu.h"
#include "src/sources/packets/ospf.h"

namespace flexls::ospf_feed {

// What the hellos of all routers on a link agree on (RFC 2328 section 10.5).
struct LinkParameters {
  uint32_t area = 0;
  uint32_t subnet = 0;  // In OSPFv2, as is the mask.
  uint32_t mask = 0;
  uint32_t options = 0;  // Only those that must match.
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
  // What the listener's packets repeat of any router's hello.
  uint32_t options = 0;
  uint8_t ttl = 1;

  // Of an LSA's header, or of an entry in a request.
  pdu::PduKey KeyOf(Bytes lsa) const {
    return std::get<pdu::PduKey>(pdu::ParseKey(igp, parameters.area, lsa));
  }
  // A stub area or an NSSA has no LSAs of AS scope (RFC 2328 section 3.6).
  bool Carries(const pdu::PduKey& key) const {
    return (parameters.options & kExternalOption) != 0 ||
           !pdu::IsAsScope(igp, key.type);
  }
};

// Without its header, checksum and authentication.
struct Packet {
  PacketType type = PacketType::kHello;
  Octets destination;
  Octets body;
};

inline constexpr size_t kRequestSize = 12;  // RFC 2328 A.3.4

// How many entries of `size` bytes a packet holds, with any authentication.
inline size_t Capacity(size_t mtu, size_t size) {
  constexpr size_t kMostOverhead =
      40 + 16 + 20 + 80;  // IPv6, OSPF, a hello, SHA-512.
  return mtu < kMostOverhead + size ? 1 : (mtu - kMostOverhead) / size;
}

}  // namespace flexls::ospf_feed

#endif  // FLEXLS_SRC_SOURCES_OSPF_LINK_H_
