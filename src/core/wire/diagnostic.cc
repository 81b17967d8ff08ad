#include "flexls/diagnostic.h"

#include "absl/strings/str_cat.h"

namespace flexls {

std::string_view CodeName(DiagnosticCode code) {
  switch (code) {
    case DiagnosticCode::kMalformedPdu:
      return "malformed-pdu";
    case DiagnosticCode::kBadChecksum:
      return "bad-checksum";
    case DiagnosticCode::kWrongScope:
      return "wrong-scope";
    case DiagnosticCode::kMalformedTlv:
      return "malformed-tlv";
    case DiagnosticCode::kBadLength:
      return "bad-length";
    case DiagnosticCode::kBadValue:
      return "bad-value";
    case DiagnosticCode::kDuplicate:
      return "duplicate";
    case DiagnosticCode::kConflict:
      return "conflict";
    case DiagnosticCode::kMisplacedTlv:
      return "misplaced-tlv";
    case DiagnosticCode::kUnsupportedSubTlv:
      return "unsupported-sub-tlv";
    case DiagnosticCode::kUnmatched:
      return "unmatched";
    case DiagnosticCode::kTooLarge:
      return "too-large";
    case DiagnosticCode::kTruncatedPacket:
      return "truncated-packet";
    case DiagnosticCode::kAmbiguous:
      return "ambiguous";
    case DiagnosticCode::kDisabled:
      return "disabled";
  }
  return "unknown";
}

std::string_view CauseName(IncompleteDefinition::Cause cause) {
  switch (cause) {
    case IncompleteDefinition::Cause::kUnknown:
      break;
    case IncompleteDefinition::Cause::kMalformed:
      return "malformed";
    case IncompleteDefinition::Cause::kDisabled:
      return "disabled";
    case IncompleteDefinition::Cause::kTooLarge:
      return "too-large";
  }
  return "unknown";
}

std::string_view ProtocolName(ProtocolId protocol) {
  switch (protocol) {
    case ProtocolId::kIsisLevel1:
      return "isis-l1";
    case ProtocolId::kIsisLevel2:
      return "isis-l2";
    case ProtocolId::kOspfv2:
      return "ospfv2";
    case ProtocolId::kOspfv3:
      return "ospfv3";
  }
  return "unknown";
}

std::string ToString(const Diagnostic& diagnostic) {
  std::string text =
      absl::StrCat(std::string(CodeName(diagnostic.code)), ": ",
                   std::string(ProtocolName(diagnostic.protocol)));
  if (!diagnostic.router.empty()) {
    absl::StrAppend(&text, " router ", diagnostic.router);
  }
  if (!diagnostic.pdu.empty()) absl::StrAppend(&text, ", ", diagnostic.pdu);
  if (!diagnostic.tlv_path.empty()) {
    absl::StrAppend(&text, ", TLV ", diagnostic.tlv_path);
  }
  if (diagnostic.offset != 0) {
    absl::StrAppend(&text, " at byte ", diagnostic.offset);
  }
  absl::StrAppend(&text, ": ", diagnostic.found, "; ", diagnostic.action);
  return text;
}

}  // namespace flexls
