// OSPFv2 and OSPFv3 packets (RFC 2328 A.3, RFC 5340 A.3).
//
// Reading is lenient: it returns what it could read, and checks neither the
// packet's checksum nor its authentication.

#ifndef FLEXLS_SRC_SOURCES_PACKETS_OSPF_H_
#define FLEXLS_SRC_SOURCES_PACKETS_OSPF_H_

#include <cstdint>
#include <optional>

#include "absl/functional/function_ref.h"
#include "flexls/types.h"
#include "flexls/update.h"

namespace flexls::ospf_feed {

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

inline constexpr uint32_t kDemandCircuitOption = 0x20;  // RFC 1793

struct Hello {
  uint32_t options = 0;
  uint32_t dead_interval = 0;  // In seconds.
};

// Nothing if it is cut short.
std::optional<Hello> ReadHello(const Header& header);

// Visits the LSAs of a link state update. False if they do not all fit it.
bool ForEachLsa(const Header& header, absl::FunctionRef<void(Bytes)> visit);

}  // namespace flexls::ospf_feed

#endif  // FLEXLS_SRC_SOURCES_PACKETS_OSPF_H_
