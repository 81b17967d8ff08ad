// OSPFv2 and OSPFv3 packets (RFC 2328 A.3, RFC 5340 A.3).
//
// Reading is lenient: it returns what it could read, and checks neither the
// packet's checksum nor its authentication.

#ifndef FLEXLS_SRC_SOURCES_PACKETS_OSPF_H_
#define FLEXLS_SRC_SOURCES_PACKETS_OSPF_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "absl/functional/function_ref.h"
#include "flexls/types.h"
#include "flexls/update.h"

namespace flexls::ospf_feed {

using Octets = std::vector<uint8_t>;

// An IP packet as a session and its socket pass it: the two addresses, of 4 or
// 16 bytes each, the payload, and the TTL or hop limit.
struct Datagram {
  Bytes source;
  Bytes destination;
  Bytes payload;
  uint8_t ttl = 1;  // RFC 2328 A.1
};

Datagram ReadDatagram(Igp igp, Bytes bytes);
Octets WriteDatagram(const Datagram& datagram);

// The multicast groups (RFC 2328 A.1, RFC 5340 A.1).
Octets AllSpfRouters(Igp igp);
Octets AllDRouters(Igp igp);

constexpr size_t HeaderSize(Igp igp) { return igp == Igp::kOspfv2 ? 24 : 16; }

enum class PacketType : uint8_t {
  kHello = 1,
  kDatabaseDescription = 2,
  kLinkStateRequest = 3,
  kLinkStateUpdate = 4,
  kLinkStateAcknowledgment = 5,
};

struct Header {
  Igp igp = Igp::kOspfv2;
  PacketType type = PacketType::kHello;
  uint16_t length = 0;
  uint32_t router = 0;
  uint32_t area = 0;
  uint8_t instance = 0;  // In OSPFv2, by RFC 6549.
  // The packet up to its length, or as much of it as there is, and the part of
  // that after the header.
  Bytes bytes;
  Bytes body;
};

// Nothing for another version than 2 or 3.
std::optional<Header> ReadHeader(Bytes packet);

// Its checksum and authentication are zero.
Octets WritePacket(const Header& header);

inline constexpr uint32_t kMultiTopologyOrV6Option =
    0x01;  // RFC 4915, RFC 5340
inline constexpr uint32_t kExternalOption = 0x02;
inline constexpr uint32_t kNssaOption = 0x08;                    // RFC 3101
inline constexpr uint32_t kDemandCircuitOption = 0x20;           // RFC 1793
inline constexpr uint32_t kOpaqueOption = 0x40;                  // RFC 5250
inline constexpr uint32_t kAddressFamilyOption = 0x100;          // RFC 5838
inline constexpr uint32_t kAuthenticationTrailerOption = 0x400;  // RFC 7166

struct Hello {
  uint32_t mask_or_interface_id = 0;  // In OSPFv2 and OSPFv3.
  uint32_t options = 0;
  // In seconds.
  uint16_t hello_interval = 0;
  uint32_t dead_interval = 0;
  // By address in OSPFv2, and by router ID in OSPFv3.
  uint32_t designated_router = 0;
  uint32_t backup_router = 0;
  std::vector<uint32_t> neighbors;
  uint8_t priority = 0;
};

// Nothing if it is cut short before the designated router.
std::optional<Hello> ReadHello(const Header& header);
// The body. Its priority is always 0, which can never be elected.
Octets WriteHello(Igp igp, const Hello& hello);

struct Description {
  uint16_t mtu = 0;
  uint32_t options = 0;
  bool init = false;
  bool more = false;
  bool master = false;
  uint32_t sequence = 0;
  // `mtu` is that of another address family (RFC 5838 section 2.7).
  bool has_other_ipv6_mtu = false;
  Octets lsa_headers;
};

// Nothing if it is cut short.
std::optional<Description> ReadDescription(const Header& header);
// The body.
Octets WriteDescription(Igp igp, const Description& description);

// Visits the LSAs of a link state update. False if they do not all fit it.
bool ForEachLsa(const Header& header, absl::FunctionRef<void(Bytes)> visit);

}  // namespace flexls::ospf_feed

#endif  // FLEXLS_SRC_SOURCES_PACKETS_OSPF_H_
