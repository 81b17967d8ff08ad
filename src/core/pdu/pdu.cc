#include "src/core/pdu/pdu.h"

#include <algorithm>
#include <cstdlib>
#include <tuple>

#include "absl/strings/str_cat.h"
#include "src/core/pdu/isis_header.h"
#include "src/core/wire/checksum.h"
#include "src/core/wire/reader.h"
#include "src/core/wire/text.h"
#include "src/core/wire/tlv.h"
#include "src/core/wire/writer.h"

namespace flexls::pdu {
namespace {

using wire::ReaderAt;

// Offsets into the header. The checksum covers the PDU from `checked` on.
struct HeaderLayout {
  size_t size;
  size_t length;
  size_t checked;
  size_t sequence;  // The checksum follows it.
};
constexpr HeaderLayout kLsp = {kLspHeaderSize, 8, 12, 20};
constexpr HeaderLayout kLsa = {kLsaHeaderSize, 18, 2, 12};

constexpr size_t kLspIdSize = 8;
constexpr size_t kLsaKeySize = 12;

const HeaderLayout& LayoutOf(Igp igp) {
  return igp == Igp::kIsis ? kLsp : kLsa;
}

std::string HexWord(uint16_t word) {
  return absl::StrCat("0x", absl::Hex(word, absl::kZeroPad4));
}

Diagnostic Refusal(DiagnosticCode code, Igp igp, std::optional<uint32_t> scope,
                   std::string found) {
  return {.code = code,
          .protocol = ProtocolOf(igp, scope.value_or(2)),
          .found = std::move(found),
          .action = "the update is skipped"};
}

std::variant<PduKey, Diagnostic> KeyOfPdu(Igp igp,
                                          std::optional<uint32_t> scope,
                                          Bytes pdu) {
  if (igp != Igp::kIsis) return ParseKey(igp, scope, pdu);
  const IsisHeader header = ReadIsisHeader(pdu).value_or(IsisHeader());
  const uint32_t level = header.level;
  if (header.type != IsisType::kLsp || !header.IsKnown() ||
      header.length_indicator != kLspHeaderSize) {
    return Refusal(
        DiagnosticCode::kMalformedPdu, igp, scope,
        absl::StrCat("a header that starts ", wire::Hex(pdu.first(6)),
                     ", which no LSP does"));
  }
  if (scope.value_or(level) != level) {
    return Refusal(DiagnosticCode::kWrongScope, igp, level,
                   absl::StrCat("a level ", level, " LSP given as level ",
                                scope.value_or(0)));
  }
  return ParseKey(igp, level, pdu.subspan(kLsp.checked, kLspIdSize));
}

}  // namespace

Version VersionOf(Igp igp, Bytes pdu) {
  wire::Reader reader = ReaderAt(pdu, LayoutOf(igp).sequence);
  const uint32_t sequence = reader.U32();
  const uint16_t checksum = reader.U16();
  if (igp == Igp::kIsis) return {sequence, checksum, ReaderAt(pdu, 10).U16()};
  constexpr uint16_t kDoNotAge = 0x8000;
  const uint16_t age = wire::Reader(pdu).U16();
  const int lifetime = std::max(0, kMaxAge - (age & ~kDoNotAge));
  return {static_cast<int32_t>(sequence), checksum,
          static_cast<uint16_t>(lifetime), (age & kDoNotAge) == 0};
}

std::strong_ordering CompareVersions(Igp igp, const Version& a,
                                     const Version& b) {
  // An IS-IS purge has no checksum to speak of.
  if (igp == Igp::kIsis && (a.removed() || b.removed())) {
    return std::tuple(a.sequence, a.removed()) <=>
           std::tuple(b.sequence, b.removed());
  }
  return std::tuple(a.sequence, a.checksum, a.removed()) <=>
         std::tuple(b.sequence, b.checksum, b.removed());
}

std::strong_ordering CompareAgedLsas(const Version& a, const Version& b) {
  constexpr int kMaxAgeDiff = 900;  // RFC 2328 appendix B
  const std::strong_ordering order = CompareVersions(Igp::kOspfv2, a, b);
  if (std::is_neq(order) || std::abs(a.lifetime - b.lifetime) <= kMaxAgeDiff)
    return order;
  return a.lifetime <=> b.lifetime;
}

std::strong_ordering CompareContent(Igp igp, Bytes a, Bytes b) {
  const size_t after_checksum = LayoutOf(igp).sequence + 6;
  // OSPFv2 has options in byte 2.
  const std::strong_ordering order =
      std::tuple(a[2], VersionOf(igp, a).removed()) <=>
      std::tuple(b[2], VersionOf(igp, b).removed());
  if (std::is_neq(order)) return order;
  return wire::Compare(a.subspan(after_checksum), b.subspan(after_checksum));
}

std::variant<Pdu, Diagnostic> ParsePdu(Igp igp, std::optional<uint32_t> scope,
                                       Bytes bytes, bool skip_checksum) {
  const HeaderLayout& layout = LayoutOf(igp);
  if (bytes.size() < layout.size) {
    return Refusal(DiagnosticCode::kMalformedPdu, igp, scope,
                   absl::StrCat(bytes.size(), " bytes, where the header takes ",
                                layout.size));
  }
  std::variant<PduKey, Diagnostic> parsed = KeyOfPdu(igp, scope, bytes);
  const PduKey* key = std::get_if<PduKey>(&parsed);
  if (key == nullptr) return std::move(*std::get_if<Diagnostic>(&parsed));
  const Version version = VersionOf(igp, bytes);
  // The body and checksum of a purge mean nothing (RFC 8918 section 3.2).
  if (version.removed() && (igp == Igp::kIsis || skip_checksum)) {
    return Pdu{*key, bytes.first(layout.size)};
  }
  const auto refuse = [&](DiagnosticCode code, size_t offset,
                          std::string found) {
    Diagnostic diagnostic = Refusal(code, igp, scope, std::move(found));
    diagnostic.offset = offset;
    return Locate(std::move(diagnostic), igp, *key);
  };
  const size_t length = ReaderAt(bytes, layout.length).U16();
  if (length < layout.size || length > bytes.size()) {
    return refuse(DiagnosticCode::kMalformedPdu, layout.length,
                  absl::StrCat("length ", length, " in a PDU of ", bytes.size(),
                               " bytes"));
  }
  bytes = bytes.first(length);
  const Bytes checked = bytes.subspan(layout.checked);
  if (!skip_checksum &&
      (version.checksum == 0 || !wire::FletcherIsValid(checked))) {
    const size_t offset = layout.sequence + 4;
    return refuse(
        DiagnosticCode::kBadChecksum, offset,
        absl::StrCat(
            "checksum ", HexWord(version.checksum), ", expected ",
            HexWord(wire::FletcherChecksum(checked, offset - layout.checked))));
  }
  return Pdu{*key, version.removed() ? bytes.first(layout.size) : bytes};
}

std::variant<PduKey, Diagnostic> ParseKey(Igp igp,
                                          std::optional<uint32_t> scope,
                                          Bytes bytes) {
  const bool isis = igp == Igp::kIsis;
  if (isis ? bytes.size() != kLspIdSize : bytes.size() < kLsaKeySize) {
    return Refusal(
        DiagnosticCode::kMalformedPdu, igp, scope,
        absl::StrCat("a removal of ", bytes.size(), " bytes, expected ",
                     isis ? "an LSP ID of 8" : "an LSA header"));
  }
  wire::Reader reader(bytes);
  PduKey key = {.scope = scope.value_or(0)};
  if (isis) {
    key.router = reader.Number<6>();
    key.id = reader.U16();
    if (key.scope == 1 || key.scope == 2) return key;
    return Refusal(DiagnosticCode::kWrongScope, igp, scope,
                   "a removal without level 1 or 2");
  }
  reader.Skip(2);
  key.type = reader.U16();
  if (igp == Igp::kOspfv2) key.type &= 0xff;
  key.id = reader.U32();
  key.router = reader.U32();
  if (IsAsScope(igp, key.type)) {
    key.scope = 0;
  } else if (!scope.has_value()) {
    return Refusal(
        DiagnosticCode::kWrongScope, igp, scope,
        absl::StrCat("an LSA of type ", key.type, " without an area"));
  }
  return key;
}

std::variant<Pdu, Diagnostic> ParseUpdate(Igp igp, const Update& update,
                                          bool skip_checksum) {
  if (update.kind == Update::Kind::kPut)
    return ParsePdu(igp, update.scope, update.bytes, skip_checksum);
  std::variant<PduKey, Diagnostic> parsed =
      ParseKey(igp, update.scope, update.bytes);
  if (const PduKey* key = std::get_if<PduKey>(&parsed)) return Pdu{*key};
  return std::move(*std::get_if<Diagnostic>(&parsed));
}

std::optional<Diagnostic> ExcessOf(Igp igp, const Pdu& pdu, Bytes put) {
  const Bytes excess = put.subspan(pdu.bytes.size());
  if (pdu.bytes.empty() || wire::IsZero(excess) ||
      VersionOf(igp, pdu.bytes).removed()) {
    return std::nullopt;
  }
  return Locate({.code = DiagnosticCode::kBadLength,
                 .offset = pdu.bytes.size(),
                 .found = absl::StrCat("length ", pdu.bytes.size(),
                                       " in a PDU of ", put.size(), " bytes"),
                 .action = "the bytes beyond that length are left out"},
                igp, pdu.key);
}

std::string KeyBytes(Igp igp, const PduKey& key) {
  wire::Writer out;
  if (igp == Igp::kIsis) {
    out.U64(key.router << 16 | key.id);
  } else {
    out.U32(key.type);
    out.U32(key.id);
    out.U32(key.router);
  }
  return std::string(wire::AsText(out.bytes()));
}

uint32_t IsisInstanceOf(Bytes lsp) {
  return IsisInstanceIn(lsp.subspan(kLspHeaderSize));
}

// RFC 8202 sections 3.1 and 5.
const char* IsisInstanceFault(Bytes lsp) {
  Bytes identifier;
  bool multi_topology = false;
  wire::TlvReader tlvs(wire::Framing::kIsis, lsp.subspan(kLspHeaderSize));
  for (wire::Tlv tlv; tlvs.Next(tlv);) {
    multi_topology |= tlv.type == 222 || tlv.type == 235 || tlv.type == 237;
    if (tlv.type != kIsisInstanceIdentifier) continue;
    if (tlv.value.size() != 4 ||
        !(identifier.empty() || wire::Equal(identifier, tlv.value))) {
      return "an LSP without exactly one instance and ITID in its TLV 7";
    }
    identifier = tlv.value;
  }
  if (identifier.empty()) return nullptr;
  if (wire::IsZero(identifier.first(2)))
    return "an LSP with instance 0 in TLV 7";
  return multi_topology && !wire::IsZero(identifier.last(2))
             ? "multi-topology TLVs in an LSP with an ITID other than 0"
             : nullptr;
}

std::optional<uint32_t> UpdateScope(Igp igp, const PduKey& key) {
  if (IsAsScope(igp, key.type)) return std::nullopt;
  return key.scope;
}

ProtocolId ProtocolOf(Igp igp, uint32_t scope) {
  if (igp == Igp::kIsis) {
    return scope == 1 ? ProtocolId::kIsisLevel1 : ProtocolId::kIsisLevel2;
  }
  return igp == Igp::kOspfv2 ? ProtocolId::kOspfv2 : ProtocolId::kOspfv3;
}

const char* IgpName(Igp igp) {
  if (igp == Igp::kIsis) return "isis";
  return igp == Igp::kOspfv2 ? "ospfv2" : "ospfv3";
}

std::string RouterText(Igp igp, uint64_t router) {
  return igp == Igp::kIsis ? wire::SystemIdText(router)
                           : wire::DottedQuad(static_cast<uint32_t>(router));
}

Diagnostic UnmatchedRoot(Igp igp, const std::string& root) {
  return {.code = DiagnosticCode::kUnmatched,
          .protocol = ProtocolOf(igp, 2),
          .found = absl::StrCat("the root ", root, " matches no router so far"),
          .action = "nothing is reached from it"};
}

Diagnostic Locate(Diagnostic diagnostic, Igp igp, const PduKey& key) {
  diagnostic.protocol = ProtocolOf(igp, key.scope);
  diagnostic.router = RouterText(igp, key.router);
  if (igp == Igp::kIsis) {
    diagnostic.pdu = absl::StrCat("LSP ", diagnostic.router, ".",
                                  absl::Hex(key.id >> 8, absl::kZeroPad2), "-",
                                  absl::Hex(key.id & 0xff, absl::kZeroPad2));
    return diagnostic;
  }
  diagnostic.pdu = absl::StrCat(
      "LSA ", igp == Igp::kOspfv2 ? absl::StrCat(key.type) : HexWord(key.type),
      "/", wire::DottedQuad(key.id));
  if (!IsAsScope(igp, key.type)) {
    absl::StrAppend(&diagnostic.pdu, " in area ", wire::DottedQuad(key.scope));
  }
  return diagnostic;
}

}  // namespace flexls::pdu
