#include "src/sources/packets/isis.h"

#include <algorithm>
#include <bit>

#include "absl/strings/match.h"
#include "absl/strings/str_format.h"
#include "absl/strings/string_view.h"
#include "src/core/wire/reader.h"
#include "src/core/wire/tlv.h"
#include "src/core/wire/writer.h"

namespace flexls::isis_feed {
namespace {

using pdu::IsisType;

constexpr size_t kMaxTlvValue = 255;
constexpr size_t kEntrySize = 16;
constexpr absl::string_view kListenerName = "flexls-";

// Writes the common header, and at the end the PDU's length.
class PduWriter : public wire::Writer {
 public:
  PduWriter(IsisType type, uint32_t level)
      : format_(pdu::FormatOf(type, level)) {
    U8(pdu::kIsisDiscriminator);
    U8(format_.header_size);
    U16(0x0100);  // Version 1, and system IDs of six bytes.
    U8(format_.code);
    U24(0x010000);  // Version 1, and up to three areas.
  }

  // As many TLVs as the items need.
  template <typename Items, typename Write>
  void List(TlvType type, const Items& items, Write write) {
    wire::Writer value;
    for (const auto& item : items) {
      const size_t before = value.size();
      write(item, value);
      if (value.size() <= kMaxTlvValue) continue;
      Add(type, value.bytes().first(before));
      value.Clear();
      write(item, value);
    }
    if (value.size() != 0) Add(type, value.bytes());
  }

  void Add(TlvType type, Bytes value) {
    U8(type);
    U8(value.size());
    Append(value);
  }

  void Add(const Capabilities& capabilities) {
    List(kAreaAddresses, capabilities.areas, [](Bytes area, wire::Writer& out) {
      out.U8(area.size());
      out.Append(area);
    });
    List(kProtocolsSupported, capabilities.protocols,
         [](uint8_t protocol, wire::Writer& out) { out.U8(protocol); });
    List(kTopologies, capabilities.topologies,
         [](uint16_t topology, wire::Writer& out) { out.U16(topology); });
  }

  Octets Finish() {
    SetU16(format_.length_offset, size());
    return {bytes().begin(), bytes().end()};
  }

 private:
  pdu::IsisFormat format_;
};

Octets Copy(Bytes bytes) { return {bytes.begin(), bytes.end()}; }

ThreeWay ReadThreeWay(wire::Reader& reader) {
  ThreeWay three_way = {.state = static_cast<ThreeWay::State>(reader.U8())};
  if (three_way.state > ThreeWay::kDown) reader.Fail();
  if (!reader.empty()) three_way.circuit = reader.U32();
  if (!reader.empty()) three_way.neighbor = reader.Number<6>();
  if (!reader.empty()) three_way.neighbor_circuit = reader.U32();
  // Some routers always send every field, with zeros for what they do not know.
  if (three_way.neighbor == 0) three_way.neighbor.reset();
  if (!three_way.neighbor.has_value() || three_way.neighbor_circuit == 0)
    three_way.neighbor_circuit.reset();
  return three_way;
}

// Flags that may not be combined make the TLV count for nothing.
Restart ReadRestart(wire::Reader reader) {
  const auto flags = static_cast<uint8_t>(reader.U8() & 0x1f);
  if (!std::has_single_bit(flags) &&
      flags != (Restart::kRequest | Restart::kSuppressAdjacency)) {
    return {};
  }
  return {flags, reader.U16()};
}

// One item of a TLV that is a list.
void ReadItem(uint16_t type, wire::Reader& list, Hello& hello) {
  if (type == kAreaAddresses) {
    hello.capabilities.areas.push_back(Copy(list.Take(list.U8())));
  } else if (type == kProtocolsSupported) {
    hello.capabilities.protocols.push_back(list.U8());
  } else if (type == kTopologies) {
    hello.capabilities.topologies.push_back(list.U16() & 0x0fff);
  } else if (type == kIpv4Addresses) {
    hello.ipv4.push_back(list.U32());
  } else if (type == kIpv6Addresses) {
    hello.ipv6.push_back(Copy(list.Take(16)));
  } else {
    list.TakeRest();
  }
}

}  // namespace

Hello ReadHello(const pdu::IsisHeader& header) {
  wire::Reader fields =
      wire::ReaderAt(header.bytes, pdu::kIsisCommonHeaderSize);
  Hello hello = {.levels = static_cast<Levels>(fields.U8() & kBothLevels),
                 .source = fields.Number<6>(),
                 .holding_time = fields.U16()};
  wire::TlvReader tlvs(wire::Framing::kIsis, header.tlvs);
  for (wire::Tlv tlv; tlvs.Next(tlv);) {
    wire::Reader value(tlv.value);
    if (tlv.type == kThreeWay) hello.three_way = ReadThreeWay(value);
    if (tlv.type == kRestart) hello.restart = ReadRestart(value);
    if (tlv.type == kPadding) hello.padded_size = header.bytes.size();
    hello.has_authentication |= tlv.type == kAuthentication;
    while (!value.empty()) ReadItem(tlv.type, value, hello);
    hello.malformed |= !value.ok();
  }
  // One byte may be left over, since a padding TLV takes at least two.
  hello.malformed |= hello.levels == 0 || tlvs.rest().size() > 1;
  return hello;
}

Octets WriteHello(const Hello& hello) {
  PduWriter out(IsisType::kPointToPointHello, 0);
  out.U8(hello.levels);
  out.Number(hello.source, 6);
  out.U16(hello.holding_time);
  out.U16(0);  // The length.
  out.U8(1);   // The local circuit ID.
  out.Add(hello.capabilities);
  if (const std::optional<ThreeWay>& three_way = hello.three_way) {
    wire::Writer value;
    value.U8(three_way->state);
    if (three_way->circuit.has_value()) value.U32(*three_way->circuit);
    if (three_way->neighbor.has_value()) value.Number(*three_way->neighbor, 6);
    if (three_way->neighbor_circuit.has_value())
      value.U32(*three_way->neighbor_circuit);
    out.Add(kThreeWay, value.bytes());
  }
  wire::Writer restart;
  restart.U8(hello.restart.flags);
  if (hello.restart.flags != 0) {
    restart.U16(hello.restart.remaining_time);
    restart.Number(hello.restart.neighbor, 6);
  }
  out.Add(kRestart, restart.bytes());
  out.List(kIpv4Addresses, hello.ipv4,
           [](uint32_t address, wire::Writer& list) { list.U32(address); });
  out.List(kIpv6Addresses, hello.ipv6,
           [](Bytes address, wire::Writer& list) { list.Append(address); });
  while (out.size() + 2 <= hello.padded_size) {
    out.Add(kPadding,
            Octets(std::min(kMaxTlvValue, hello.padded_size - out.size() - 2)));
  }
  return out.Finish();
}

LspEntry ReadLspEntry(const pdu::IsisHeader& header) {
  // After the PDU's length and the lifetime.
  return {wire::ReaderAt(header.bytes, header.length_offset + 4U).U64(),
          pdu::VersionOf(Igp::kIsis, header.bytes)};
}

Snp ReadSnp(const pdu::IsisHeader& header) {
  wire::Reader fields = wire::ReaderAt(header.bytes, header.length_offset + 2U);
  Snp snp = {.source = fields.Number<7>() >> 8};
  if (header.type == IsisType::kCsnp) {
    snp.range = Range{fields.U64(), fields.U64()};
    snp.malformed = snp.range->first > snp.range->last;
  }
  wire::TlvReader tlvs(wire::Framing::kIsis, header.tlvs);
  for (wire::Tlv tlv; tlvs.Next(tlv);) {
    if (tlv.type != kLspEntries) continue;
    snp.malformed |= tlv.value.size() % kEntrySize != 0;
    for (wire::Reader list(tlv.value); list.rest().size() >= kEntrySize;) {
      LspEntry& entry = snp.entries.emplace_back();
      entry.version.lifetime = list.U16();
      entry.id = list.U64();
      entry.version.sequence = list.U32();
      entry.version.checksum = list.U16();
    }
  }
  // A list that is cut short would seem to leave LSPs out.
  snp.malformed |= !tlvs.rest().empty();
  return snp;
}

Octets WriteSnp(uint32_t level, const Snp& snp) {
  PduWriter out(snp.range.has_value() ? IsisType::kCsnp : IsisType::kPsnp,
                level);
  out.U16(0);  // The length.
  out.Number(snp.source << 8, 7);
  if (snp.range.has_value()) {
    out.U64(snp.range->first);
    out.U64(snp.range->last);
  }
  out.List(kLspEntries, snp.entries,
           [](const LspEntry& entry, wire::Writer& list) {
             list.U16(entry.version.lifetime);
             list.U64(entry.id);
             list.U32(static_cast<uint64_t>(entry.version.sequence));
             list.U16(entry.version.checksum);
           });
  return out.Finish();
}

size_t SnpCapacity(size_t size) {
  constexpr size_t kPerTlv = kMaxTlvValue / kEntrySize;
  constexpr size_t kTlvSize = 2 + kPerTlv * kEntrySize;
  const size_t header_size = pdu::FormatOf(IsisType::kCsnp, 1).header_size;
  const size_t room = size - std::min(size, header_size + 2);
  return std::max<size_t>(
      1, room / kTlvSize * kPerTlv + room % kTlvSize / kEntrySize);
}

Octets WriteListenerLsp(uint32_t level, Levels levels, const LspEntry& entry,
                        const Capabilities& capabilities) {
  PduWriter out(IsisType::kLsp, level);
  out.U16(0);  // The length.
  out.U16(entry.version.lifetime);
  out.U64(entry.id);
  out.U32(static_cast<uint64_t>(entry.version.sequence));
  out.U16(0);  // The checksum.
  out.U8(pdu::kIsisOverloadBit | (levels == 1 ? 1 : 3));
  // The header's overload bit is for topology 0 alone (RFC 5120 section 7.1).
  Capabilities overloaded = capabilities;
  for (uint16_t& topology : overloaded.topologies) {
    if (topology != 0) topology |= 0x8000;
  }
  out.Add(overloaded);
  out.Add(kHostName,
          wire::AsBytes(absl::StrFormat("%s%04x", kListenerName,
                                        SystemOf(entry.id) & 0xffff)));
  return out.Finish();
}

bool IsListenerLsp(Bytes lsp) {
  return pdu::IsPassiveLsp(lsp) &&
         absl::StartsWith(wire::AsText(wire::FindValue(
                              wire::Framing::kIsis,
                              lsp.subspan(pdu::kLspHeaderSize), kHostName)),
                          kListenerName);
}

}  // namespace flexls::isis_feed
