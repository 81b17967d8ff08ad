// IS-IS hellos and sequence number PDUs (RFC 1142 section 9), apart from their
// authentication, and the listener's LSP.
//
// Reading is lenient: it returns what it could read, and says whether the rest
// was malformed.

#ifndef FLEXLS_SRC_SOURCES_PACKETS_ISIS_H_
#define FLEXLS_SRC_SOURCES_PACKETS_ISIS_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "flexls/types.h"
#include "src/core/pdu/isis_header.h"
#include "src/core/pdu/pdu.h"

namespace flexls::isis_feed {

using Octets = std::vector<uint8_t>;

using SystemId = uint64_t;
using NodeId = uint64_t;  // A system ID and a pseudonode number.
using LspId = uint64_t;   // A node ID and a fragment number.

constexpr LspId FirstLspOf(SystemId system) { return system << 16; }
constexpr SystemId SystemOf(LspId id) { return id >> 16; }
constexpr LspId IdOf(const pdu::PduKey& key) {
  return FirstLspOf(key.router) | key.id;
}
constexpr pdu::PduKey KeyOf(uint32_t level, LspId id) {
  return {SystemOf(id), level, 0, static_cast<uint32_t>(id & 0xffff)};
}

// Includes both ends.
struct Range {
  LspId first = 0;
  LspId last = ~LspId{0};
};
constexpr Range LspsOf(SystemId system) {
  return {FirstLspOf(system), FirstLspOf(system) | 0xffff};
}

// Every router takes PDUs of this size, if its link does (RFC 3719 section 5).
inline constexpr size_t kReceiveLspBufferSize = 1492;

// A set of levels, as in a hello's circuit type: each level is its own bit.
using Levels = uint8_t;
inline constexpr Levels kBothLevels = 3;

enum TlvType : uint8_t {
  kAreaAddresses = 1,         // RFC 1142
  kPadding = 8,               // RFC 1142
  kLspEntries = 9,            // RFC 1142
  kAuthentication = 10,       // RFC 1142
  kPurgeOriginator = 13,      // RFC 6232
  kLspBufferSize = 14,        // The IANA registry
  kRouterFingerprint = 15,    // The IANA registry
  kProtocolsSupported = 129,  // RFC 1195
  kIpv4Addresses = 132,       // RFC 1195
  kHostName = 137,            // RFC 5301
  kRestart = 211,             // RFC 8706
  kTopologies = 229,          // RFC 5120
  kIpv6Addresses = 232,       // RFC 5308
  kThreeWay = 240,            // RFC 5303
};

// RFC 5303 section 3.1.
struct ThreeWay {
  enum State : uint8_t { kUp = 0, kInitializing = 1, kDown = 2 };

  State state = kDown;
  std::optional<uint32_t> circuit;
  std::optional<SystemId> neighbor;
  std::optional<uint32_t> neighbor_circuit;
};

// RFC 8706 section 3.2.
struct Restart {
  enum Flags : uint8_t {
    kRequest = 0x01,
    kAcknowledgement = 0x02,
    kSuppressAdjacency = 0x04,
    kPlanned = 0x08,
    kPlannedAcknowledgement = 0x10,
  };

  uint8_t flags = 0;
  uint16_t remaining_time = 0;  // In seconds.
  SystemId neighbor = 0;        // To which an acknowledgement refers.
};

// What a system says of itself both in its hellos and in its LSP.
struct Capabilities {
  std::vector<Octets> areas;
  Octets protocols;  // NLPIDs.
  std::vector<uint16_t> topologies;
};

struct Hello {
  Levels levels = 0;
  SystemId source = 0;
  uint16_t holding_time = 0;  // In seconds.
  Capabilities capabilities;
  std::vector<uint32_t> ipv4;
  std::vector<Octets> ipv6;
  std::optional<ThreeWay> three_way;
  Restart restart;
  size_t padded_size = 0;  // 0 without padding.
  bool has_authentication = false;
  bool malformed = false;
};

// Of a LAN hello, it reads what a point-to-point hello has too.
Hello ReadHello(const pdu::IsisHeader& header);
Octets WriteHello(const Hello& hello);

struct LspEntry {
  LspId id = 0;
  pdu::Version version;
};

// Of an LSP with a whole header.
LspEntry ReadLspEntry(const pdu::IsisHeader& header);

struct Snp {
  SystemId source = 0;
  std::optional<Range> range;  // Makes it a CSNP.
  std::vector<LspEntry> entries;
  bool malformed = false;
};

Snp ReadSnp(const pdu::IsisHeader& header);
Octets WriteSnp(uint32_t level, const Snp& snp);
// How many entries fit an SNP of `size` bytes; at least one.
size_t SnpCapacity(size_t size);

// The only LSP that flexls ever sends: overloaded, with no neighbor and no
// prefix. Its checksum is left at 0, since authentication comes first.
Octets WriteListenerLsp(uint32_t level, Levels levels, const LspEntry& entry,
                        const Capabilities& capabilities);
// Whether `lsp` could have come from WriteListenerLsp.
bool IsListenerLsp(Bytes lsp);

}  // namespace flexls::isis_feed

#endif  // FLEXLS_SRC_SOURCES_PACKETS_ISIS_H_
