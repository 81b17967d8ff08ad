#include "src/sources/packets/ospf.h"

#include <algorithm>
#include <cstddef>

#include "src/core/pdu/pdu.h"
#include "src/core/wire/reader.h"

namespace flexls::ospf_feed {

std::optional<Header> ReadHeader(Bytes packet) {
  wire::Reader reader(packet);
  const uint8_t version = reader.U8();
  if (version != 2 && version != 3) return std::nullopt;
  Header header = {.igp = version == 2 ? Igp::kOspfv2 : Igp::kOspfv3,
                   .type = static_cast<PacketType>(reader.U8()),
                   .length = reader.U16(),
                   .router = reader.U32(),
                   .area = reader.U32()};
  reader.Skip(2);  // The checksum.
  header.instance = reader.U8();
  header.bytes = packet.first(std::min<size_t>(header.length, packet.size()));
  header.body = wire::ReaderAt(header.bytes, version == 2 ? 24 : 16).rest();
  return header;
}

std::optional<Hello> ReadHello(const Header& header) {
  wire::Reader reader(header.body);
  Hello hello;
  if (header.igp == Igp::kOspfv2) {
    reader.Skip(6);  // The network mask and the hello interval.
    hello.options = reader.U8();
    reader.Skip(1);  // The priority.
    hello.dead_interval = reader.U32();
  } else {
    reader.Skip(5);  // The interface ID and the priority.
    hello.options = reader.U24();
    reader.Skip(2);  // The hello interval.
    hello.dead_interval = reader.U16();
  }
  if (!reader.ok()) return std::nullopt;
  return hello;
}

bool ForEachLsa(const Header& header, absl::FunctionRef<void(Bytes)> visit) {
  wire::Reader body(header.body);
  for (uint32_t count = body.U32(); count > 0 && body.ok(); --count) {
    const size_t length =
        wire::ReaderAt(body.rest(), pdu::kLsaHeaderSize - 2).U16();
    if (length < pdu::kLsaHeaderSize) body.Fail();
    const Bytes lsa = body.Take(length);
    if (body.ok()) visit(lsa);
  }
  return body.ok();
}

}  // namespace flexls::ospf_feed
