// What flexls tells its host about input that it could not use as it came.

#ifndef FLEXLS_DIAGNOSTIC_H_
#define FLEXLS_DIAGNOSTIC_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "flexls/types.h"

namespace flexls {

// Values and names are stable. Later releases may add codes.
enum class DiagnosticCode : uint8_t {
  kMalformedPdu = 1,        // Not a whole LSP or LSA.
  kBadChecksum = 2,         // Of an LSP or LSA.
  kWrongScope = 3,          // Another level or instance, or no area given.
  kMalformedTlv = 4,        // A TLV or entry runs past its parent.
  kBadLength = 5,           // A length that the TLV's type does not allow.
  kBadValue = 6,            // A field outside its range.
  kDuplicate = 7,           // A second value where one is allowed.
  kConflict = 8,            // Advertisements that exclude each other.
  kMisplacedTlv = 9,        // A TLV where its RFC tells routers to ignore it.
  kUnsupportedSubTlv = 10,  // An unknown sub-TLV in a definition.
  kUnmatched = 11,          // What a PDU extends, or a root, is absent.
  kTooLarge = 12,           // Shed so that the route fits one UPDATE.
  kTruncatedPacket = 13,    // A capture holds only part of a packet.
  kAmbiguous = 14,          // It is unclear which of several links is meant.
  kDisabled = 15,  // A disabled TLV changes what a controller computes.
};

// Every string is printable ASCII that flexls wrote, never text from a router.
// The wording of `found` and `action` is for people and may change.
struct Diagnostic {
  DiagnosticCode code = DiagnosticCode::kMalformedPdu;
  ProtocolId protocol = ProtocolId::kIsisLevel2;
  // "0000.0000.0002" or "192.0.2.2". Empty when unknown, as are the next two.
  std::string router;
  // "LSP 0000.0000.0002.00-00" or "LSA 10/4.0.0.0 in area 0.0.0.0".
  std::string pdu;
  // IGP types from the outside in: "242/26/7".
  std::string tlv_path;
  // Of the TLV or field, in bytes from the start of the LSP, LSA or given TLV.
  size_t offset = 0;
  std::string found;   // "maximum delay of 4 bytes, expected 3"
  std::string action;  // "named in 1046"
};

// A Flexible Algorithm Definition that BGP-LS does not carry whole. One that
// lacks parts for two causes has an entry for each.
struct IncompleteDefinition {
  enum class Cause : uint8_t {
    kUnknown = 1,    // flexls does not know the sub-TLV.
    kMalformed = 2,  // Routers may have the same trouble with it.
    kDisabled = 3,   // By Options::disabled_tlvs.
    kTooLarge = 4,   // For a TLV, or for an UPDATE.
  };

  uint64_t instance_id = 0;
  ProtocolId protocol = ProtocolId::kIsisLevel2;  // It gives the IS-IS level.
  std::optional<uint32_t> area;  // In OSPF, unless it has AS scope.
  std::string router;            // As in a Diagnostic.
  uint8_t algorithm = 0;
  Cause cause = Cause::kUnknown;
  // The IGP's types of those sub-TLVs, ascending. There are none if 1039 itself
  // is disabled, or if only a stray byte is at fault.
  std::vector<uint16_t> types;
  // There is no 1039 for it: that or 1046 is disabled, or routers must ignore
  // the definition. Otherwise it has a 1046.
  bool left_out = false;

  friend bool operator==(const IncompleteDefinition&,
                         const IncompleteDefinition&) = default;
};

// "unknown", "malformed", "disabled" or "too-large".
std::string_view CauseName(IncompleteDefinition::Cause cause);

// "bad-length" for kBadLength.
std::string_view CodeName(DiagnosticCode code);

// "isis-l1", "isis-l2", "ospfv2" or "ospfv3".
std::string_view ProtocolName(ProtocolId protocol);

// One line for a log.
std::string ToString(const Diagnostic& diagnostic);

}  // namespace flexls

#endif  // FLEXLS_DIAGNOSTIC_H_
