#include "src/speaker/messages.h"

#include <algorithm>
#include <array>

#include "absl/strings/str_cat.h"
#include "src/core/bgpls/code_points.h"
#include "src/core/bgpls/update_packer.h"
#include "src/core/wire/reader.h"
#include "src/core/wire/text.h"
#include "src/core/wire/tlv.h"

namespace flexls::speaker {
namespace {

using bgpls::MessageType;

constexpr uint8_t kVersion = 4;
constexpr uint8_t kCapabilitiesParameter = 2;  // RFC 5492 section 4
constexpr uint8_t kExtendedParameters = 255;   // RFC 9072 section 2

constexpr unsigned kRestartedBit = 0x8000;
constexpr unsigned kNotificationBit = 0x4000;
constexpr unsigned kForwardingBit = 0x80;

enum Capability : uint8_t {
  kMultiprotocol = 1,     // RFC 4760
  kRouteRefresh = 2,      // RFC 2918
  kExtendedMessages = 6,  // RFC 8654
  kGracefulRestart = 64,  // RFC 4724
  kFourOctetAs = 65,      // RFC 6793
};

// The multiprotocol capability for AFI 16388, SAFI 71.
constexpr std::array<uint8_t, 6> kLinkStateCapability = {
    kMultiprotocol, 4, bgpls::kAfi >> 8, bgpls::kAfi & 0xff, 0, bgpls::kSafi};

struct Cause {
  uint8_t code;
  uint8_t subcode;  // 0 names the code itself.
  const char* text;
};

constexpr auto kCauses = std::to_array<Cause>({
    {1, 0, "message header error"},
    {1, 1, "connection not synchronized"},
    {1, 2, "bad message length"},
    {1, 3, "bad message type"},
    {2, 0, "OPEN message error"},
    {2, 1, "unsupported version"},
    {2, 2, "bad peer AS"},
    {2, 3, "bad BGP identifier"},
    {2, 4, "unsupported optional parameter"},
    {2, 6, "unacceptable hold time"},
    {2, 7, "unsupported capability; is the link-state address family enabled?"},
    {3, 0, "UPDATE message error"},
    {3, 1, "malformed attribute list"},
    {3, 2, "unrecognized well-known attribute"},
    {3, 3, "missing well-known attribute"},
    {3, 4, "attribute flags error"},
    {3, 5, "attribute length error"},
    {3, 6, "invalid ORIGIN"},
    {3, 8, "invalid NEXT_HOP"},
    {3, 9, "optional attribute error"},
    {3, 10, "invalid network field"},
    {3, 11, "malformed AS_PATH"},
    {4, 0, "hold timer expired"},
    {5, 0, "message not expected in this state"},
    {6, 0, "cease"},
    {6, 1, "maximum number of prefixes reached"},
    {6, 2, "administrative shutdown"},
    {6, 3, "peer de-configured"},
    {6, 4, "administrative reset"},
    {6, 5, "connection rejected"},
    {6, 6, "other configuration change"},
    {6, 7, "connection collision"},
    {6, 8, "out of resources"},
    {6, 9, "hard reset"},
    {8, 0, "send hold timer expired"},
});

const char* CauseOf(uint8_t code, uint8_t subcode) {
  for (const Cause& cause : kCauses) {
    if (cause.code == code && cause.subcode == subcode) return cause.text;
  }
  return "unknown cause";
}

// Capabilities are framed as IS-IS TLVs are.
bool ReadCapabilities(Bytes bytes, Open& open) {
  wire::TlvReader capabilities(wire::Framing::kIsis, bytes);
  for (wire::Tlv tlv; capabilities.Next(tlv);) {
    wire::Reader value(tlv.value);
    if (tlv.type == kMultiprotocol) {
      open.link_state |=
          value.U16() == bgpls::kAfi && (value.U16() & 0xff) == bgpls::kSafi;
    } else if (tlv.type == kFourOctetAs) {
      open.four_octet_as = true;
      open.asn = value.U32();
    } else if (tlv.type == kExtendedMessages) {
      open.extended_messages = true;
    } else if (tlv.type == kGracefulRestart) {
      // Some speakers send it empty.
      const uint16_t head = wire::Reader(tlv.value).U16();
      open.graceful_restart = {
          .seconds = static_cast<uint16_t>(head & kMaxRestartTime),
          .restarted = (head & kRestartedBit) != 0,
          .notification = (head & kNotificationBit) != 0};
    }
    if (!value.ok()) return false;
  }
  return capabilities.rest().empty();
}

std::string DescribeOne(const Notification& notification) {
  const auto& [code, subcode, data] = notification;
  std::string text = CauseOf(code, 0);
  if (subcode != 0 && code != kStateMachineError) {
    absl::StrAppend(&text, ": ", CauseOf(code, subcode));
  }
  absl::StrAppend(&text, " (", code, "/", subcode, ")");
  wire::Reader reader(data);
  // An administrative shutdown or reset may carry the operator's words.
  const Bytes words = reader.Take(reader.U8());
  if (code == kCease && (subcode == kShutdown || subcode == kReset) &&
      !words.empty()) {
    absl::StrAppend(&text, ": \"", wire::Printable(wire::AsText(words)), "\"");
  } else if (!data.empty()) {
    absl::StrAppend(
        &text, ", data ",
        wire::Hex(Bytes(data).first(std::min<size_t>(data.size(), 32))));
  }
  return text;
}

}  // namespace

void WriteOpen(uint32_t asn, uint16_t hold_time, uint32_t router_id,
               const std::optional<GracefulRestart>& restart,
               wire::Writer& out) {
  wire::Writer capabilities;
  capabilities.Append(kLinkStateCapability);
  capabilities.U16(kRouteRefresh << 8);
  capabilities.U16(kExtendedMessages << 8);
  if (restart.has_value()) {
    capabilities.U16(kGracefulRestart << 8 | 6);
    capabilities.U16((restart->restarted ? kRestartedBit : 0) |
                     (restart->notification ? kNotificationBit : 0) |
                     restart->seconds);
    capabilities.U16(bgpls::kAfi);
    capabilities.U8(bgpls::kSafi);
    // The F bit says that our routes stayed valid through the restart. They
    // did, since they describe the IGP and not our own state.
    capabilities.U8(kForwardingBit);
  }
  capabilities.U16(kFourOctetAs << 8 | 4);
  capabilities.U32(asn);

  const size_t message = BeginMessage(MessageType::kOpen, out);
  out.U8(kVersion);
  out.U16(asn > 0xffff ? bgpls::kAsTrans : asn);
  out.U16(hold_time);
  out.U32(router_id);
  out.U8(2 + capabilities.size());
  out.U8(kCapabilitiesParameter);
  out.U8(capabilities.size());
  out.Append(capabilities.bytes());
  bgpls::EndMessage(message, out);
}

void WriteKeepalive(wire::Writer& out) {
  bgpls::EndMessage(BeginMessage(MessageType::kKeepalive, out), out);
}

void WriteNotification(const Notification& notification, wire::Writer& out) {
  const size_t message = BeginMessage(MessageType::kNotification, out);
  out.U8(notification.code);
  out.U8(notification.subcode);
  out.Append(notification.data);
  bgpls::EndMessage(message, out);
}

// RFC 4271 section 6.1, RFC 8654 section 4.
std::variant<size_t, Notification> CheckHeader(Bytes header) {
  struct Sizes {
    size_t least, most;
  };
  constexpr std::array<Sizes, 5> kSizesByType = {{{29, bgpls::kMaxMessageSize},
                                                  {23, 0xffff},
                                                  {21, 0xffff},
                                                  {19, 19},
                                                  {23, 0xffff}}};
  wire::Reader reader(header);
  if (reader.U64() != ~uint64_t{0} || reader.U64() != ~uint64_t{0}) {
    return Notification{kHeaderError, kNotSynchronized};
  }
  const Bytes length = reader.Take(2);
  const uint8_t type = reader.U8();
  if (type == 0 || type > kSizesByType.size())
    return Notification{kHeaderError, kBadType, {type}};
  const size_t size = wire::ToNumber(length);
  const auto [least, most] = kSizesByType[type - 1U];
  if (size < least || size > most) {
    return Notification{
        kHeaderError, kBadLength, {length.begin(), length.end()}};
  }
  return size;
}

// RFC 4271 section 6.2.
std::variant<Open, Notification> ParseOpen(Bytes body) {
  wire::Reader reader(body);
  if (reader.U8() != kVersion)
    return Notification{kOpenError, kUnsupportedVersion, {0, kVersion}};
  Open open = {.asn = reader.U16(),
               .hold_time = reader.U16(),
               .router_id = reader.U32()};
  size_t length = reader.U8();
  const bool extended =
      length != 0 && wire::Reader(reader.rest()).U8() == kExtendedParameters;
  if (extended) {
    reader.Skip(1);
    length = reader.U16();
  }
  wire::Reader parameters(reader.Take(length));
  if (!reader.ok() || !reader.empty())
    return Notification{kOpenError, kUnspecific};
  while (!parameters.empty()) {
    const uint8_t type = parameters.U8();
    const Bytes value =
        parameters.Take(extended ? parameters.U16() : parameters.U8());
    if (!parameters.ok()) return Notification{kOpenError, kUnspecific};
    if (type != kCapabilitiesParameter)
      return Notification{kOpenError, kUnsupportedParameter};
    if (!ReadCapabilities(value, open))
      return Notification{kOpenError, kUnspecific};
  }
  if (open.asn == 0) return Notification{kOpenError, kBadPeerAs};
  if (open.router_id == 0) return Notification{kOpenError, kBadIdentifier};
  if (open.hold_time == 1 || open.hold_time == 2)
    return Notification{kOpenError, kUnacceptableHoldTime};
  if (!open.link_state) {
    return Notification{
        kOpenError,
        kUnsupportedCapability,
        {kLinkStateCapability.begin(), kLinkStateCapability.end()}};
  }
  return open;
}

Notification Unwrapped(const Notification& notification) {
  const auto& [code, subcode, data] = notification;
  if (code != kCease || subcode != kHardReset || data.size() < 2)
    return notification;
  return {data[0], data[1], {data.begin() + 2, data.end()}};
}

std::string Describe(const Notification& notification) {
  const Notification inner = Unwrapped(notification);
  if (inner.data == notification.data) return DescribeOne(notification);
  return absl::StrCat(DescribeOne({kCease, kHardReset}), " for ",
                      DescribeOne(inner));
}

}  // namespace flexls::speaker
