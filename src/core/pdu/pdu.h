// The headers of LSPs and LSAs: what identifies one, and which copy is newer.

#ifndef FLEXLS_SRC_CORE_PDU_PDU_H_
#define FLEXLS_SRC_CORE_PDU_PDU_H_

#include <compare>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <ranges>
#include <string>
#include <utility>
#include <variant>

#include "flexls/diagnostic.h"
#include "flexls/types.h"
#include "flexls/update.h"

namespace flexls::pdu {

inline constexpr size_t kLspHeaderSize = 27;
inline constexpr size_t kLsaHeaderSize = 20;  // RFC 2328 A.4.1
inline constexpr uint16_t kMaxAge = 3600;     // RFC 2328 appendix B

// LS types of OSPFv2 (RFC 2328 A.4.1, RFC 3101 section 2.3, RFC 5250 section
// 3).
inline constexpr uint16_t kRouterLsa = 1;
inline constexpr uint16_t kNetworkLsa = 2;
inline constexpr uint16_t kNssaLsa = 7;
inline constexpr uint16_t kAreaOpaqueLsa = 10;

// Ordered so that the PDUs of one router are adjacent, in order of preference.
struct PduKey {
  uint64_t router = 0;  // System ID, or advertising router.
  uint32_t scope = 0;   // Level, or area; 0 in the AS scope.
  uint16_t type = 0;    // LS type; 0 in IS-IS.
  uint32_t id = 0;      // Pseudonode and fragment number, or link state ID.

  friend auto operator<=>(const PduKey&, const PduKey&) = default;

  template <typename H>
  friend H AbslHashValue(H state, const PduKey& key) {
    return H::combine(std::move(state), key.router << 16 | key.type,
                      uint64_t{key.scope} << 32 | key.id);
  }
};

// The entries of one router in a map that is ordered by PduKey.
template <typename Map>
auto OfRouter(Map& pdus, uint64_t router) {
  return std::ranges::subrange(pdus.lower_bound({.router = router}),
                               pdus.lower_bound({.router = router + 1}));
}

// Whether such a map has the PDUs of more than one router.
bool HasSeveralRouters(const auto& pdus) {
  return !pdus.empty() &&
         pdus.begin()->first.router != pdus.rbegin()->first.router;
}

struct Pdu {
  PduKey key;
  Bytes bytes;
};

// What tells two copies of a PDU apart.
struct Version {
  // Unsigned for IS-IS, signed for OSPF (RFC 2328 section 12.1.6).
  int64_t sequence = 0;
  uint16_t checksum = 0;
  // Seconds until it ages out. Zero for a purge or a MaxAge LSA.
  uint16_t lifetime = 0;
  bool ages = true;  // False for a DoNotAge LSA.

  bool removed() const { return lifetime == 0; }
};

// `pdu` must hold a whole header.
Version VersionOf(Igp igp, Bytes pdu);

// Greater is newer (RFC 2328 section 13.1). Age alone makes no difference.
std::strong_ordering CompareVersions(Igp igp, const Version& a,
                                     const Version& b);

// The same with the last step of that section: of two LSAs that are otherwise
// equal, a much younger one is newer. Both lifetimes must be those of now.
std::strong_ordering CompareAgedLsas(const Version& a, const Version& b);

// Equal if two copies differ only in age, sequence number and checksum.
std::strong_ordering CompareContent(Igp igp, Bytes a, Bytes b);

// Checks the header, length and checksum of a put. The result leaves out any
// bytes after the PDU, and the body of a purge.
std::variant<Pdu, Diagnostic> ParsePdu(Igp igp, std::optional<uint32_t> scope,
                                       Bytes bytes, bool skip_checksum);

// The key that a removal names.
std::variant<PduKey, Diagnostic> ParseKey(Igp igp,
                                          std::optional<uint32_t> scope,
                                          Bytes bytes);

// The other kinds of update name a router.
constexpr bool NamesAPdu(const Update& update) {
  return update.kind == Update::Kind::kPut ||
         update.kind == Update::Kind::kRemove;
}

// For an update that NamesAPdu. ParsePdu for a put, and for a removal its key
// with no bytes.
std::variant<Pdu, Diagnostic> ParseUpdate(Igp igp, const Update& update,
                                          bool skip_checksum);

// If `put` goes on after the PDU that was parsed from it. Zeros there are a
// frame's padding.
std::optional<Diagnostic> ExcessOf(Igp igp, const Pdu& pdu, Bytes put);

// The inverse of ParseKey.
std::string KeyBytes(Igp igp, const PduKey& key);

// Source::igp_instance according to an LSP's Instance Identifier TLV.
uint32_t IsisInstanceOf(Bytes lsp);

// Why routers ignore `lsp` for its Instance Identifier TLVs, or null.
const char* IsisInstanceFault(Bytes lsp);

// RFC 5250 section 3 and RFC 5340 A.4.2.1.
constexpr bool IsAsScope(Igp igp, uint16_t ls_type) {
  if (igp == Igp::kOspfv2) return ls_type == 5 || ls_type == 11;
  return igp == Igp::kOspfv3 && (ls_type & 0x6000) == 0x4000;
}

constexpr bool IsLinkScope(Igp igp, uint16_t ls_type) {
  if (igp == Igp::kOspfv2) return ls_type == 9;
  return igp == Igp::kOspfv3 && (ls_type & 0x6000) == 0;
}

// The level or area to give in an Update for `key`.
std::optional<uint32_t> UpdateScope(Igp igp, const PduKey& key);

ProtocolId ProtocolOf(Igp igp, uint32_t scope);

// "isis", "ospfv2" or "ospfv3".
const char* IgpName(Igp igp);

// Of a system ID, or of an OSPF router ID.
constexpr size_t RouterIdSize(Igp igp) { return igp == Igp::kIsis ? 6 : 4; }

// "0000.0000.0001" or "192.0.2.1".
std::string RouterText(Igp igp, uint64_t router);

// For a root of which no PDU is held. `root` must be printable.
Diagnostic UnmatchedRoot(Igp igp, const std::string& root);

// Fills in the protocol, router and PDU of `diagnostic`.
Diagnostic Locate(Diagnostic diagnostic, Igp igp, const PduKey& key);

}  // namespace flexls::pdu

#endif  // FLEXLS_SRC_CORE_PDU_PDU_H_
