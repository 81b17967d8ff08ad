#include "src/sources/packets/ospf.h"

#include <algorithm>
#include <cstddef>

#include "src/core/pdu/pdu.h"
#include "src/core/wire/reader.h"
#include "src/core/wire/writer.h"

namespace flexls::ospf_feed {
namespace {

// The flags of a database description.
constexpr unsigned kMasterFlag = 1;
constexpr unsigned kMoreFlag = 2;
constexpr unsigned kInitFlag = 4;
constexpr unsigned kM6Flag = 16;

Octets Group(Igp igp, uint8_t number) {
  if (igp == Igp::kOspfv2) return {224, 0, 0, number};
  return {0xff, 2, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, number};
}

Octets Written(const wire::Writer& out) {
  return {out.bytes().begin(), out.bytes().end()};
}

}  // namespace

Datagram ReadDatagram(Igp igp, Bytes bytes) {
  const size_t size = igp == Igp::kOspfv2 ? 4 : 16;
  wire::Reader reader(bytes);
  const uint8_t ttl = reader.U8();
  return {reader.Take(size), reader.Take(size), reader.TakeRest(), ttl};
}

Octets WriteDatagram(const Datagram& datagram) {
  wire::Writer out;
  out.U8(datagram.ttl);
  for (const Bytes part :
       {datagram.source, datagram.destination, datagram.payload})
    out.Append(part);
  return Written(out);
}

Octets AllSpfRouters(Igp igp) { return Group(igp, 5); }
Octets AllDRouters(Igp igp) { return Group(igp, 6); }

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
  header.body = wire::ReaderAt(header.bytes, HeaderSize(header.igp)).rest();
  return header;
}

Octets WritePacket(const Header& header) {
  wire::Writer out;
  out.U8(header.igp == Igp::kOspfv2 ? 2 : 3);
  out.U8(static_cast<uint8_t>(header.type));
  out.U16(HeaderSize(header.igp) + header.body.size());
  out.U32(header.router);
  out.U32(header.area);
  out.U32(uint32_t{header.instance} << 8);
  if (header.igp == Igp::kOspfv2) out.U64(0);
  out.Append(header.body);
  return Written(out);
}

std::optional<Hello> ReadHello(const Header& header) {
  wire::Reader reader(header.body);
  Hello hello = {.mask_or_interface_id = reader.U32()};
  if (header.igp == Igp::kOspfv2) {
    hello.hello_interval = reader.U16();
    hello.options = reader.U8();
    hello.priority = reader.U8();
    hello.dead_interval = reader.U32();
  } else {
    hello.priority = reader.U8();
    hello.options = reader.U24();
    hello.hello_interval = reader.U16();
    hello.dead_interval = reader.U16();
  }
  if (!reader.ok()) return std::nullopt;
  hello.designated_router = reader.U32();
  hello.backup_router = reader.U32();
  while (reader.rest().size() >= 4) hello.neighbors.push_back(reader.U32());
  return hello;
}

Octets WriteHello(Igp igp, const Hello& hello) {
  wire::Writer out;
  out.U32(hello.mask_or_interface_id);
  if (igp == Igp::kOspfv2) {
    out.U16(hello.hello_interval);
    out.U8(hello.options);
    out.U8(0);
    out.U32(hello.dead_interval);
  } else {
    out.U8(0);
    out.U24(hello.options);
    out.U16(hello.hello_interval);
    out.U16(hello.dead_interval);
  }
  out.U32(hello.designated_router);
  out.U32(hello.backup_router);
  for (const uint32_t neighbor : hello.neighbors) out.U32(neighbor);
  return Written(out);
}

std::optional<Description> ReadDescription(const Header& header) {
  wire::Reader reader(header.body);
  Description description;
  const bool is_v2 = header.igp == Igp::kOspfv2;
  if (!is_v2) description.options = reader.U32() & 0xffffff;
  description.mtu = reader.U16();
  const uint8_t v2_options = reader.U8();
  if (is_v2) description.options = v2_options;
  const uint8_t flags = reader.U8();
  description.init = (flags & kInitFlag) != 0;
  description.more = (flags & kMoreFlag) != 0;
  description.master = (flags & kMasterFlag) != 0;
  description.has_other_ipv6_mtu = !is_v2 && (flags & kM6Flag) != 0;
  description.sequence = reader.U32();
  const Bytes headers = reader.rest();
  if (!reader.ok() || headers.size() % pdu::kLsaHeaderSize != 0)
    return std::nullopt;
  description.lsa_headers.assign(headers.begin(), headers.end());
  return description;
}

Octets WriteDescription(Igp igp, const Description& description) {
  wire::Writer out;
  if (igp == Igp::kOspfv3) out.U32(description.options);
  out.U16(description.mtu);
  out.U8(igp == Igp::kOspfv2 ? description.options : 0);
  out.U8((description.init ? kInitFlag : 0U) |
         (description.more ? kMoreFlag : 0U) |
         (description.master ? kMasterFlag : 0U));
  out.U32(description.sequence);
  out.Append(description.lsa_headers);
  return Written(out);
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
