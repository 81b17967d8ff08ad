#include "src/analysis/readers/framer.h"

#include <algorithm>
#include <utility>

#include "src/core/bgpls/update_packer.h"
#include "src/core/wire/reader.h"

namespace flexls::readers {
namespace {

using Protocol = Message::Protocol;

constexpr size_t kBmpHeaderSize = 6;
constexpr uint8_t kBmpVersion = 3;
constexpr uint8_t kLastBmpType = 6;

struct Header {
  bool possible = false;
  size_t length = 0;  // Zero until all of the header is there.
};

// RFC 4271 section 4.1.
Header BgpHeader(Bytes bytes) {
  const Bytes marker = bytes.first(std::min(bytes.size(), bgpls::kMarkerSize));
  if (std::ranges::any_of(marker, [](uint8_t byte) { return byte != 0xff; }))
    return {};
  wire::Reader reader = wire::ReaderAt(bytes, bgpls::kMarkerSize);
  const size_t length = reader.U16();
  const auto type = static_cast<bgpls::MessageType>(reader.U8());
  if (!reader.ok()) return {true};
  return {length >= bgpls::kMessageHeaderSize &&
              type >= bgpls::MessageType::kOpen &&
              type <= bgpls::MessageType::kRouteRefresh,
          length};
}

// RFC 7854 section 4.1. Without `any_type` the type must be a known one, which
// makes a false match less likely while searching for a message.
Header BmpHeader(Bytes bytes, bool any_type) {
  if (!bytes.empty() && bytes[0] != kBmpVersion) return {};
  wire::Reader reader = wire::ReaderAt(bytes, 1);
  const size_t length = reader.U32();
  const uint8_t type = reader.U8();
  if (!reader.ok()) return {true};
  return {length >= kBmpHeaderSize && length <= Framer::kMaxMessageSize &&
              (any_type || type <= kLastBmpType),
          length};
}

Header HeaderOf(Protocol protocol, Bytes bytes, bool any_type) {
  return protocol == Protocol::kBgp ? BgpHeader(bytes)
                                    : BmpHeader(bytes, any_type);
}

}  // namespace

void Framer::Append(Bytes bytes) {
  // To stay linear, drop consumed bytes only once they are half the buffer.
  if (offset_ >= buffer_.size() / 2)
    buffer_.erase(0, std::exchange(offset_, 0));
  buffer_.append(bytes.begin(), bytes.end());
}

std::optional<Message> Framer::Next(bool at_end) {
  for (; offset_ < buffer_.size(); ++offset_, ++skipped_, aligned_ = false) {
    const Bytes rest = wire::AsBytes(buffer_).subspan(offset_);
    const Protocol protocol = rest[0] == 0xff ? Protocol::kBgp : Protocol::kBmp;
    const bool trusted = aligned_ && last_.value_or(protocol) == protocol;
    const Header header =
        HeaderOf(protocol, rest, trusted && last_.has_value());
    if (!header.possible) continue;
    if (header.length == 0 || header.length > rest.size()) {
      if (at_end && !trusted) continue;
      return std::nullopt;
    }
    // A header found by searching may be chance, or BGP inside BMP. It counts
    // only if another header of the same protocol follows the message.
    if (!trusted) {
      const Header next = HeaderOf(protocol, rest.subspan(header.length), true);
      if (!next.possible) continue;
      if (next.length == 0 && !at_end) return std::nullopt;
    }
    offset_ += header.length;
    aligned_ = true;
    last_ = protocol;
    return Message{protocol, rest.first(header.length),
                   std::exchange(skipped_, 0)};
  }
  return std::nullopt;
}

size_t Framer::Discard() {
  const size_t rest = buffer_.size() - std::exchange(offset_, 0);
  buffer_ = std::string();
  aligned_ = false;
  return rest + std::exchange(skipped_, 0);
}

}  // namespace flexls::readers
