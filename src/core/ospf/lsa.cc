#include "src/core/ospf/lsa.h"

#include <array>

#include "src/core/table/change_log.h"

namespace flexls::ospf {
namespace {

struct KindCodes {
  Kind kind;
  uint16_t v2;           // LS type, or kOpaque plus the opaque type.
  uint16_t v3;           // Function code.
  uint16_t v3_extended;  //
};

constexpr uint16_t kOpaque = table::kOpaquePathBase;
constexpr uint16_t kNone = 0xffff;

// From the IANA registries of LS types, opaque types and function codes.
constexpr std::array<KindCodes, 12> kCodes = {{
    {Kind::kRouter, 1, 1, 33},
    {Kind::kNetwork, 2, 2, 34},
    {Kind::kInterAreaPrefix, 3, 3, 35},
    {Kind::kInterAreaRouter, 4, 4, 36},
    {Kind::kExternal, 5, 5, 37},
    {Kind::kNssa, 7, 7, 39},
    {Kind::kIntraAreaPrefix, kNone, 9, 41},
    {Kind::kTrafficEngineering, kOpaque + 1, 10, kNone},
    {Kind::kRouterInformation, kOpaque + 4, 12, kNone},
    {Kind::kExtendedPrefix, kOpaque + 7, kNone, kNone},
    {Kind::kExtendedLink, kOpaque + 8, kNone, kNone},
    {Kind::kSrv6Locator, kNone, 42, kNone},
}};

bool AllowsScope(Kind kind, bool as_scope) {
  return kind == Kind::kRouterInformation || kind == Kind::kExtendedPrefix ||
         kind == Kind::kSrv6Locator || as_scope == (kind == Kind::kExternal);
}

// By code, for OSPFv2 and then for OSPFv3.
constexpr auto kByCode = [] {
  std::array<std::array<Classification, kOpaque + 9>, 2> by_code = {};
  for (const KindCodes& codes : kCodes) {
    if (codes.v2 != kNone) by_code[0][codes.v2] = {codes.kind};
    if (codes.v3 != kNone) by_code[1][codes.v3] = {codes.kind};
    if (codes.v3_extended != kNone)
      by_code[1][codes.v3_extended] = {codes.kind, true};
  }
  return by_code;
}();

inline uint16_t CodeOf(Igp version, const pdu::PduKey& key) {
  const bool opaque =
      version == Igp::kOspfv2 && key.type >= 9 && key.type <= 11;
  return static_cast<uint16_t>(opaque ? kOpaque + (key.id >> 24)
                                      : key.type & 0x1fffU);
}

}  // namespace

Classification Classify(Igp version, const pdu::PduKey& key) {
  const auto& by_code = kByCode[version == Igp::kOspfv2 ? 0 : 1];
  const uint16_t code = CodeOf(version, key);
  return code < by_code.size() ? by_code[code] : Classification();
}

Lsa::Lsa(Igp version, const pdu::Pdu& pdu, Bytes part)
    : key(pdu.key),
      protocol(version == Igp::kOspfv2 ? ProtocolId::kOspfv2
                                       : ProtocolId::kOspfv3),
      as_scope(pdu::IsAsScope(version, key.type)),
      v2_options(is_v2() ? pdu.bytes[2] : uint8_t{0}),
      is_slice(part.data() != pdu.bytes.data()),
      body{.value = pdu.bytes.subspan(pdu::kLsaHeaderSize),
           .path = wire::TlvPath().Child(CodeOf(version, key))},
      slice(is_slice ? part : body.value) {
  const Classification type = Classify(version, key);
  if (pdu::IsLinkScope(version, key.type) || !AllowsScope(type.kind, as_scope))
    return;
  kind = type.kind;
  extended = type.extended;
}

// Only area-scope data has descriptor 514 (RFC 9552 section 5.2.1.4).
bgpls::NodeId Lsa::router() const {
  return {protocol, 4, !as_scope, key.scope, key.router};
}

bgpls::NodeId Lsa::network(uint64_t designated_router, uint32_t id) const {
  return {protocol, 8, true, key.scope, designated_router << 32 | id};
}

void Lsa::ReportCutShort(wire::Findings& findings) const {
  findings.Report(DiagnosticCode::kMalformedPdu, body, "the rest is ignored",
                  "an entry that is cut short or has an impossible length");
}

size_t ExtendedHeadSize(Kind kind) {
  if (kind == Kind::kRouter || kind == Kind::kNetwork) return 4;
  return kind == Kind::kIntraAreaPrefix ? 12 : 0;
}

ExtendedTlvType ExtendedTlvOf(Kind kind) {
  switch (kind) {
    case Kind::kRouter:
      return kRouterLinkTlv;
    case Kind::kNetwork:
      return kAttachedRoutersTlv;
    case Kind::kInterAreaPrefix:
      return kInterAreaPrefixTlv;
    case Kind::kInterAreaRouter:
      return kInterAreaRouterTlv;
    case Kind::kIntraAreaPrefix:
      return kIntraAreaPrefixTlv;
    default:
      return kExternalPrefixTlv;
  }
}

}  // namespace flexls::ospf
