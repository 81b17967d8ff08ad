// The BGP messages other than UPDATE (RFC 4271 section 4).

#ifndef FLEXLS_SRC_SPEAKER_MESSAGES_H_
#define FLEXLS_SRC_SPEAKER_MESSAGES_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "flexls/types.h"
#include "src/core/wire/writer.h"

namespace flexls::speaker {

struct Notification {
  uint8_t code = 0;
  uint8_t subcode = 0;
  std::vector<uint8_t> data;
};

// RFC 4271 section 4.5.
enum ErrorCode : uint8_t {
  kHeaderError = 1,
  kOpenError = 2,
  kUpdateError = 3,
  kHoldTimerExpired = 4,
  kStateMachineError = 5,
  kCease = 6,
  kSendHoldTimerExpired = 8,  // RFC 9687
};

// RFC 4271 section 4.5.
enum HeaderSubcode : uint8_t {
  kNotSynchronized = 1,
  kBadLength = 2,
  kBadType = 3,
};

// RFC 4271 section 4.5, RFC 5492 section 5.
enum OpenSubcode : uint8_t {
  kUnspecific = 0,
  kUnsupportedVersion = 1,
  kBadPeerAs = 2,
  kBadIdentifier = 3,
  kUnsupportedParameter = 4,
  kUnacceptableHoldTime = 6,
  kUnsupportedCapability = 7,
};

// RFC 4486 section 3, RFC 8538 section 3.
enum CeaseSubcode : uint8_t {
  kShutdown = 2,
  kDeconfigured = 3,
  kReset = 4,
  kCollision = 7,
  kHardReset = 9,
};

// The capability (RFC 4724 section 3, RFC 8538 section 2).
struct GracefulRestart {
  uint16_t seconds = 0;
  bool restarted = false;     // The R bit.
  bool notification = false;  // The N bit.
};

inline constexpr uint16_t kMaxRestartTime = 0xfff;

struct Open {
  uint32_t asn = 0;
  uint16_t hold_time = 0;  // Seconds.
  uint32_t router_id = 0;
  bool link_state = false;
  bool four_octet_as = false;
  bool extended_messages = false;
  std::optional<GracefulRestart> graceful_restart;
};

// Always offers BGP-LS, route refresh, four-octet AS and extended messages.
void WriteOpen(uint32_t asn, uint16_t hold_time, uint32_t router_id,
               const std::optional<GracefulRestart>& restart,
               wire::Writer& out);
void WriteKeepalive(wire::Writer& out);
void WriteNotification(const Notification& notification, wire::Writer& out);

// The size of the message that starts with `header`, or what is wrong with it.
std::variant<size_t, Notification> CheckHeader(Bytes header);

// An OPEN that BGP-LS can run on, or what is wrong with it.
std::variant<Open, Notification> ParseOpen(Bytes body);

// The NOTIFICATION that a Hard Reset holds; any other as it is.
Notification Unwrapped(const Notification& notification);

// "OPEN message error: bad peer AS (2/2)". Printable.
std::string Describe(const Notification& notification);

}  // namespace flexls::speaker

#endif  // FLEXLS_SRC_SPEAKER_MESSAGES_H_
