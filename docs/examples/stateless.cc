// Translates one IS-IS Flexible Algorithm Definition into its BGP-LS TLV.

#include <array>
#include <cstdint>
#include <cstdio>
#include <iostream>
#include <vector>

#include "flexls/tlv.h"

int main() {
  const std::vector<uint8_t> definition = {
      26,  12,                // A FAD of 12 bytes (RFC 9350 section 5.1):
      128, 1,  0, 100,        // algorithm 128, by delay, SPF, priority 100;
      1,   4,  0, 0,   0, 4,  // exclude admin group 2;
      200, 0,                 // a sub-TLV that flexls does not know.
  };
  std::array<uint8_t, 4096> buffer;
  std::vector<flexls::Diagnostic> diagnostics;
  const absl::StatusOr<flexls::Bytes> tlv = flexls::TranslateTlv(
      flexls::ProtocolId::kIsisLevel2, definition, buffer, {}, &diagnostics);
  if (!tlv.ok()) {
    std::cerr << tlv.status() << '\n';
    return 1;
  }
  for (const flexls::Diagnostic& diagnostic : diagnostics) {
    std::cerr << flexls::ToString(diagnostic) << '\n';
  }
  for (const uint8_t byte : *tlv) std::printf("%02x", byte);
  std::printf("\n");
}
