// The header that every IS-IS PDU starts with (RFC 1142 section 9).
//
// Reading is lenient, so that a damaged PDU can still be named and counted.
// IsKnown and IsWhole say how far it can be trusted.

#ifndef FLEXLS_SRC_CORE_PDU_ISIS_HEADER_H_
#define FLEXLS_SRC_CORE_PDU_ISIS_HEADER_H_

#include <cstddef>
#include <cstdint>
#include <optional>

#include "flexls/types.h"

namespace flexls::pdu {

inline constexpr uint8_t kIsisDiscriminator = 0x83;
inline constexpr size_t kIsisCommonHeaderSize = 8;
inline constexpr uint8_t kIsisOverloadBit = 0x04;      // In an LSP's flags.
inline constexpr uint8_t kIsisInstanceIdentifier = 7;  // The TLV of RFC 8202.

enum class IsisType : uint8_t {
  kUnknown,
  kLanHello,
  kPointToPointHello,
  kLsp,
  kCsnp,
  kPsnp,
};

// What follows from the PDU Type field.
struct IsisFormat {
  uint8_t code = 0;
  IsisType type = IsisType::kUnknown;
  uint8_t level = 0;  // 0 for a point-to-point hello.
  uint8_t header_size = 0;
  uint8_t length_offset = 0;  // Of the PDU Length field.
};

const IsisFormat& FormatOf(IsisType type, uint32_t level);

struct IsisHeader : IsisFormat {
  bool is_version_1 = false;
  uint8_t id_length = 0;
  uint8_t max_areas = 0;
  uint8_t length_indicator = 0;
  uint16_t length = 0;
  // The PDU up to its length, or as much of it as there is, and the TLVs in it.
  Bytes bytes;
  Bytes tlvs;

  bool is_hello() const {
    return type == IsisType::kLanHello || type == IsisType::kPointToPointHello;
  }
  // Of a known type and version, with system IDs of six bytes (RFC 3719
  // section 3).
  bool IsKnown() const {
    return type != IsisType::kUnknown && is_version_1 &&
           (id_length == 0 || id_length == 6);
  }
  // Both length fields fit the type and the bytes.
  bool IsWhole() const {
    return length_indicator == header_size && length >= header_size &&
           length == bytes.size();
  }
};

// Nothing for a PDU of another protocol.
std::optional<IsisHeader> ReadIsisHeader(Bytes bytes);

// Whether `lsp` is that of a system that only listens: it has the overload bit,
// and says no more than its areas, protocols, topologies and name.
bool IsPassiveLsp(Bytes lsp);

// Source::igp_instance according to the Instance Identifier TLV among `tlvs`.
uint32_t IsisInstanceIn(Bytes tlvs);

}  // namespace flexls::pdu

#endif  // FLEXLS_SRC_CORE_PDU_ISIS_HEADER_H_
