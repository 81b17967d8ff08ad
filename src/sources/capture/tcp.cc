#include "src/sources/capture/tcp.h"

#include <algorithm>

#include "src/core/wire/reader.h"

namespace flexls::capture {

// RFC 9293 section 3.1.
std::optional<os::TcpSegment> ParseTcp(const IpPayload& packet) {
  wire::Reader reader(packet.bytes);
  const size_t address_size = packet.addresses.size() / 2;
  os::TcpSegment segment = {
      .source = packet.addresses.first(address_size),
      .destination = packet.addresses.subspan(address_size),
      .source_port = reader.U16(),
      .destination_port = reader.U16(),
      .sequence = reader.U32()};
  reader.Skip(4);  // The acknowledgment.
  const size_t header_size = size_t{4} * (reader.U8() >> 4U);
  const uint8_t flags = reader.U8();
  const size_t size = packet.bytes.size() + packet.missing;
  if (!reader.ok() || header_size < 20 || header_size > size)
    return std::nullopt;
  segment.fin = (flags & 0x01) != 0;
  segment.syn = (flags & 0x02) != 0;
  segment.rst = (flags & 0x04) != 0;
  segment.payload =
      packet.bytes.subspan(std::min(header_size, packet.bytes.size()));
  segment.missing = size - header_size - segment.payload.size();
  return segment;
}

}  // namespace flexls::capture
