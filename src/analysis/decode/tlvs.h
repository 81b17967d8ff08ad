// Which BGP-LS TLVs can be read. Every command asks here, so that what one
// calls malformed no other computes with.
//
//   Tlvs tlvs(attribute);
//   for (wire::Tlv tlv; tlvs.Next(tlv);) Use(tlv);  // Its size fits its type.

#ifndef FLEXLS_SRC_ANALYSIS_DECODE_TLVS_H_
#define FLEXLS_SRC_ANALYSIS_DECODE_TLVS_H_

#include <cstdint>
#include <optional>
#include <vector>

#include "flexls/types.h"
#include "src/core/bgpls/code_points.h"
#include "src/core/wire/tlv.h"

namespace flexls::decode {

inline constexpr uint16_t kTopologyMask = 0x0fff;  // Of an entry of TLV 263.
inline constexpr uint32_t kLabelMask = 0xfffff;    // Of a three-byte label.

// A tolerated value breaks its RFC, but has only one possible meaning.
enum class Fit : uint8_t { kExact, kTolerated, kMalformed };

// Exact for a type that is only ever shown.
Fit FitOf(uint16_t type, Bytes value);

// Passes over malformed TLVs.
class Tlvs {
 public:
  explicit Tlvs(Bytes bytes) : tlvs_(wire::Framing::kBgpLs, bytes) {}

  bool Next(wire::Tlv& tlv);

 private:
  wire::TlvReader tlvs_;
};

// The value of the first TLV of `type` that is not malformed, or else empty.
Bytes Find(Bytes tlvs, uint16_t type);

// Of TLV 1095. Nothing for an empty value.
std::optional<uint32_t> ReadIgpMetric(ProtocolId protocol, Bytes value);

// A list of SRLGs, or the words of a mask.
std::vector<uint32_t> ReadWords(Bytes value);

}  // namespace flexls::decode

#endif  // FLEXLS_SRC_ANALYSIS_DECODE_TLVS_H_
