// BGP UPDATE messages that carry BGP-LS routes (RFC 4271, 4760, 9552).

#ifndef FLEXLS_SRC_CORE_BGPLS_UPDATE_PACKER_H_
#define FLEXLS_SRC_CORE_BGPLS_UPDATE_PACKER_H_

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "absl/functional/function_ref.h"
#include "flexls/types.h"
#include "src/core/bgpls/route_block.h"
#include "src/core/wire/writer.h"

namespace flexls::bgpls {

inline constexpr size_t kMarkerSize = 16;
inline constexpr size_t kMessageHeaderSize = 19;
inline constexpr size_t kMaxMessageSize = 4096;
inline constexpr size_t kMaxExtendedMessageSize = 65535;  // RFC 8654

enum class MessageType : uint8_t {
  kOpen = 1,
  kUpdate = 2,
  kNotification = 3,
  kKeepalive = 4,
  kRouteRefresh = 5,
};

// RFC 4271 section 4.3.
enum AttributeFlag : uint8_t {
  kOptional = 0x80,
  kTransitive = 0x40,
  kExtendedLength = 0x10,
};

enum AttributeType : uint8_t {
  kOrigin = 1,
  kAsPath = 2,
  kLocalPref = 5,
  kMpReach = 14,
  kMpUnreach = 15,
  kAs4Path = 17,
  kLinkState = 29,
};

// Frame a message: returns what EndMessage needs to set its length.
size_t BeginMessage(MessageType type, wire::Writer& out);
void EndMessage(size_t begin, wire::Writer& out);

// The stand-in for an AS number above 65535 (RFC 6793).
inline constexpr uint16_t kAsTrans = 23456;

struct UpdateOptions {
  size_t max_size = kMaxMessageSize;
  std::vector<uint8_t> next_hop = {192, 0, 2, 1};
  // Non-zero towards an external peer: the AS_PATH then holds it.
  uint32_t external_asn = 0;
  bool four_octet_as = true;
};

class UpdatePacker {
 public:
  // Receives one whole message, valid for the call.
  using Emit = absl::FunctionRef<void(Bytes)>;

  explicit UpdatePacker(UpdateOptions options);

  bool Fits(const Route& route) const {
    return Overhead(route) + route.nlri.size() <= options_.max_size;
  }

  // Routes of one kind with equal attributes share a message. Each must fit
  // one, and no NLRI may come twice.
  void Announce(std::span<const Route> routes, Emit emit);

  // Withdrawals, then announcements. A route too large for this connection is
  // withdrawn instead; returns how many were.
  size_t Pack(std::span<const RouteChange> changes, Emit emit);

  // RFC 4724 section 2.
  void EndOfRib(Emit emit);

 private:
  void Withdraw(std::span<const Bytes> nlris, Emit emit);
  // Open a message and its MP_REACH_NLRI or MP_UNREACH_NLRI, and close them.
  void Begin(uint8_t attribute_type);
  void EndNlris();
  void End(Emit emit);
  // All of an announcement but its NLRIs.
  size_t Overhead(const Route& route) const;

  UpdateOptions options_;
  wire::Writer path_;  // ORIGIN, AS_PATH and their like.
  wire::Writer message_;
  size_t attributes_begin_ = 0;
  size_t nlris_begin_ = 0;
};

}  // namespace flexls::bgpls

#endif  // FLEXLS_SRC_CORE_BGPLS_UPDATE_PACKER_H_
