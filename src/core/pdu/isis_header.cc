#include "src/core/pdu/isis_header.h"

#include <algorithm>
#include <array>

#include "src/core/pdu/pdu.h"
#include "src/core/wire/reader.h"
#include "src/core/wire/tlv.h"

namespace flexls::pdu {
namespace {

// RFC 1142 sections 9.5 to 9.13. LSPs come first, as most PDUs are LSPs.
constexpr std::array<IsisFormat, 9> kFormats = {{
    {20, IsisType::kLsp, 2, 27, 8},
    {18, IsisType::kLsp, 1, 27, 8},
    {15, IsisType::kLanHello, 1, 27, 17},
    {16, IsisType::kLanHello, 2, 27, 17},
    {17, IsisType::kPointToPointHello, 0, 20, 17},
    {24, IsisType::kCsnp, 1, 33, 8},
    {25, IsisType::kCsnp, 2, 33, 8},
    {26, IsisType::kPsnp, 1, 17, 8},
    {27, IsisType::kPsnp, 2, 17, 8},
}};

}  // namespace

const IsisFormat& FormatOf(IsisType type, uint32_t level) {
  return *std::ranges::find_if(kFormats, [&](const IsisFormat& format) {
    return format.type == type && format.level == level;
  });
}

std::optional<IsisHeader> ReadIsisHeader(Bytes bytes) {
  wire::Reader reader(bytes);
  if (reader.U8() != kIsisDiscriminator) return std::nullopt;
  IsisHeader header;
  header.length_indicator = reader.U8();
  const uint8_t protocol_id_extension = reader.U8();
  header.id_length = reader.U8();
  const auto format =
      std::ranges::find(kFormats, reader.U8() & 0x1f, &IsisFormat::code);
  header.is_version_1 = reader.U8() == 1 && protocol_id_extension == 1;
  reader.Skip(1);
  header.max_areas = reader.U8();
  if (format == kFormats.end()) return header;
  static_cast<IsisFormat&>(header) = *format;
  header.length = wire::ReaderAt(bytes, format->length_offset).U16();
  header.bytes = bytes.first(std::min(
      std::max<size_t>(header.length, format->header_size), bytes.size()));
  header.tlvs = wire::ReaderAt(header.bytes, format->header_size).rest();
  return header;
}

bool IsPassiveLsp(Bytes lsp) {
  // Areas, authentication, protocols, host name and topologies.
  constexpr std::array<uint16_t, 5> kPassiveTlvs = {1, 10, 129, 137, 229};
  wire::Reader reader = wire::ReaderAt(lsp, kLspHeaderSize - 1);
  if ((reader.U8() & kIsisOverloadBit) == 0) return false;
  wire::TlvReader tlvs(wire::Framing::kIsis, reader.rest());
  for (wire::Tlv tlv; tlvs.Next(tlv);) {
    if (std::ranges::count(kPassiveTlvs, tlv.type) == 0) return false;
  }
  return true;
}

// RFC 8202 section 3.1.
uint32_t IsisInstanceIn(Bytes tlvs) {
  wire::Reader reader(
      wire::FindValue(wire::Framing::kIsis, tlvs, kIsisInstanceIdentifier));
  const uint32_t instance = reader.U16();
  return instance == 0 ? 0 : uint32_t{reader.U16()} << 16 | instance;
}

}  // namespace flexls::pdu
