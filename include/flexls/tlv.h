// Stateless translation of one Flex-Algo TLV, for a router that has a BGP-LS
// producer and lacks only Flex-Algo.
//
//   std::array<uint8_t, 4096> buffer;
//   std::vector<flexls::Diagnostic> diagnostics;
//   absl::StatusOr<flexls::Bytes> tlv = flexls::TranslateTlv(
//       flexls::ProtocolId::kIsisLevel2, fad, buffer, {}, &diagnostics);
//
// Rules that need more than the TLV stay with the caller: docs/embedding.md
// lists them. Both functions are safe to call from any thread.

#ifndef FLEXLS_TLV_H_
#define FLEXLS_TLV_H_

#include <cstdint>
#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "flexls/diagnostic.h"
#include "flexls/types.h"

namespace flexls {

struct TlvOptions {
  // BGP-LS types to leave out. A disabled FAD sub-TLV is named in 1046.
  TlvSet disabled_tlvs;
};

// Translates one whole IGP TLV, with its type and length, into `buffer`.
//
//   BGP-LS                    IS-IS      OSPFv2   OSPFv3
//   1039 definition           26         16       16
//   1044 prefix metric        6          3        26
//   1047 IP algorithms        29         21       21
//   1048 IP algorithm prefix  126, 127   6        35
//   1056 generic metric       17         25, 36   34, 36
//
// Returns the part of `buffer` that holds the whole BGP-LS TLV; IS-IS 126 and
// 127 give one 1048 for each entry, in order. The result is empty when the TLV
// is disabled or must be ignored, and `diagnostics`, if given, gains the cause.
// It also says if the algorithm needs another TLV that is disabled.
//
// INVALID_ARGUMENT: `tlv` is not exactly one TLV of a type above.
// RESOURCE_EXHAUSTED: `buffer` is too small.
//
// Allocates nothing unless it has an error or a diagnostic to return, or a
// definition has more than 32 parts, 256 unknown sub-TLVs or 1024 SRLGs.
absl::StatusOr<Bytes> TranslateTlv(
    ProtocolId protocol, Bytes tlv, std::span<uint8_t> buffer,
    const TlvOptions& options = {},
    std::vector<Diagnostic>* diagnostics = nullptr);

// As TranslateTlv, for all of one router's FAD TLVs for one algorithm.
// IS-IS parts come in fragment order and are merged. OSPF parts come in order
// of preference (RFC 9350 section 5.2), and the first valid one is used.
absl::StatusOr<Bytes> TranslateDefinition(
    ProtocolId protocol, std::span<const Bytes> parts,
    std::span<uint8_t> buffer, const TlvOptions& options = {},
    std::vector<Diagnostic>* diagnostics = nullptr);

}  // namespace flexls

#endif  // FLEXLS_TLV_H_
