#include "src/sources/files/hex_bgp.h"

#include <algorithm>
#include <optional>
#include <set>
#include <utility>

#include "absl/strings/match.h"
#include "flexls/types.h"
#include "src/core/bgpls/code_points.h"
#include "src/core/bgpls/update_packer.h"
#include "src/core/wire/reader.h"

namespace flexls::files {
namespace {

using bgpls::kMessageHeaderSize;
using bgpls::MessageType;

// The length in the BGP header that `bytes` start with.
std::optional<size_t> BgpLength(Bytes bytes) {
  wire::Reader header(bytes);
  if (header.U64() != UINT64_MAX || header.U64() != UINT64_MAX)
    return std::nullopt;
  const size_t length = header.U16();
  const auto type = static_cast<MessageType>(header.U8());
  if (length < kMessageHeaderSize || type < MessageType::kOpen ||
      type > MessageType::kRouteRefresh)
    return std::nullopt;
  return length;
}

// The size of the UPDATE body that `bytes` start with, if its path attributes
// fill it and announce or withdraw BGP-LS (RFC 4271 section 4.3, RFC 4760).
std::optional<size_t> LinkStateBodySize(Bytes bytes) {
  wire::Reader body(bytes);
  if (body.U16() != 0) return std::nullopt;  // Withdrawn IPv4 routes.
  wire::Reader attributes(body.Take(body.U16()));
  bool link_state = false;
  while (!attributes.empty()) {
    const uint8_t flags = attributes.U8();
    const uint8_t type = attributes.U8();
    // Every attribute is optional or transitive, and the low bits are zero.
    if ((flags & 0xc0) == 0 || (flags & 0x0f) != 0) return std::nullopt;
    wire::Reader value(attributes.Take((flags & bgpls::kExtendedLength) != 0
                                           ? attributes.U16()
                                           : attributes.U8()));
    link_state |= (type == bgpls::kMpReach || type == bgpls::kMpUnreach) &&
                  value.U16() == bgpls::kAfi;
  }
  const size_t size = bytes.size() - body.rest().size();
  if (!link_state || !attributes.ok() ||
      kMessageHeaderSize + size > bgpls::kMaxExtendedMessageSize)
    return std::nullopt;
  return size;
}

// A message that has lost some bytes reaches into the next one. `body` is where
// its own body starts.
bool ReachesIntoNext(Bytes bytes, size_t body, size_t size) {
  const auto starts_message = [&](size_t at) {
    return BgpLength(bytes.subspan(at)).has_value() ||
           LinkStateBodySize(bytes.subspan(at)).has_value();
  };
  if (starts_message(size)) return false;
  for (size_t at = 1; at < size; ++at) {
    if (at != body && starts_message(at)) return true;
  }
  return false;
}

class BgpScanner {
 public:
  explicit BgpScanner(const HexDump& dump)
      : dump_(dump), lost_(dump.damaged.begin(), dump.damaged.end()) {}

  HexBgp Scan() && {
    const Bytes bytes = dump_.bytes;
    for (size_t at = 0; at < bytes.size(); at = std::max(at + 1, used_until_)) {
      const Bytes rest = bytes.subspan(at);
      const std::optional<size_t> whole = BgpLength(rest);
      const std::optional<size_t> size =
          whole.has_value() ? whole : LinkStateBodySize(rest);
      if (!size.has_value()) continue;
      const size_t body = whole.has_value() ? kMessageHeaderSize : 0;
      if (*size > rest.size() || ReachesIntoNext(rest, body, *size)) {
        lost_.insert(dump_.LineAt(at).number);
        continue;
      }
      NoteSkipped(at);
      if (!whole.has_value()) AddUpdateHeader(*size);
      last_ = rest.first(*size);
      messages_.insert(messages_.end(), last_.begin(), last_.end());
      used_until_ = at + *size;
    }
    NoteSkipped(bytes.size());
    return {std::move(messages_), {lost_.begin(), lost_.end()}};
  }

 private:
  void AddUpdateHeader(size_t body_size) {
    wire::Writer header;
    bgpls::BeginMessage(MessageType::kUpdate, header);
    header.SetU16(bgpls::kMarkerSize, kMessageHeaderSize + body_size);
    messages_.insert(messages_.end(), header.bytes().begin(),
                     header.bytes().end());
  }

  // Up to `end`, unless it is no more than a frame's headers, scraps, or parts
  // of the last message that a log shows again.
  void NoteSkipped(size_t end) {
    constexpr size_t kMaxFraming = 128;
    constexpr size_t kMaxScrap = 7;
    const Bytes bytes = dump_.bytes;
    const bool framed = end < bytes.size() && dump_.LineAt(end).offset != end;
    if (framed && end - used_until_ <= kMaxFraming) return;
    for (size_t at = used_until_; at < end;) {
      const HexDump::Line& line = dump_.LineAt(at);
      const size_t next = &line == &dump_.lines.back()
                              ? end
                              : std::min(end, (&line + 1)->offset);
      const Bytes part = bytes.subspan(at, next - at);
      if (part.size() > kMaxScrap &&
          !absl::StrContains(wire::AsText(last_), wire::AsText(part))) {
        lost_.insert(line.number);
        return;
      }
      at = next;
    }
  }

  const HexDump& dump_;
  std::set<size_t> lost_;
  std::vector<uint8_t> messages_;
  Bytes last_;
  size_t used_until_ = 0;
};

}  // namespace

HexBgp FindBgpMessages(const HexDump& dump) { return BgpScanner(dump).Scan(); }

}  // namespace flexls::files
