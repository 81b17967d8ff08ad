// The four kinds of section, and what is computed over a whole PDU.

#ifndef FLEXLS_SRC_SOURCES_TEXT_PROTOCOLS_H_
#define FLEXLS_SRC_SOURCES_TEXT_PROTOCOLS_H_

#include <array>
#include <cstddef>
#include <cstdint>

#include "absl/strings/string_view.h"
#include "flexls/types.h"
#include "flexls/update.h"
#include "src/sources/text/layout.h"

namespace flexls::lsdb_text {

// A file starts with these two words.
inline constexpr absl::string_view kFormatName = "lsdb";
inline constexpr absl::string_view kFormatVersion = "1";

// Offsets into a PDU.
struct PduHeader {
  size_t size;
  size_t length;
  size_t checksum;
  size_t checked;  // The checksum covers the PDU from here on.
  size_t key;  // What Update::Kind::kRemove takes, up to the sequence number.

  size_t key_size() const { return checksum - sizeof(uint32_t) - key; }
};

// RFC 1142 section 9.8; RFC 2328 A.4.1 and section 12.1.7.
inline constexpr PduHeader kLspHeader = {27, 8, 24, 12, 12};
inline constexpr PduHeader kLsaHeader = {20, 18, 16, 2, 0};

struct Protocol {
  absl::string_view name;
  Igp igp;
  uint32_t level;  // 0 in OSPF.
  PduHeader header;
};

inline constexpr std::array<Protocol, 4> kProtocols = {{
    {"isis-l1", Igp::kIsis, 1, kLspHeader},
    {"isis-l2", Igp::kIsis, 2, kLspHeader},
    {"ospfv2", Igp::kOspfv2, 0, kLsaHeader},
    {"ospfv3", Igp::kOspfv3, 0, kLsaHeader},
}};

// What a section may hold. `instance` is a Source::igp_instance.
const Registry& PdusOf(const Protocol& protocol, uint32_t instance);

// What the checksum of `pdu`, which has a whole header, should be.
uint16_t ChecksumOf(Bytes pdu, const PduHeader& header);

}  // namespace flexls::lsdb_text

#endif  // FLEXLS_SRC_SOURCES_TEXT_PROTOCOLS_H_
