// The fields and TLVs that IS-IS and OSPF have in common.

#ifndef FLEXLS_SRC_SOURCES_TEXT_SHARED_LAYOUTS_H_
#define FLEXLS_SRC_SOURCES_TEXT_SHARED_LAYOUTS_H_

#include <array>
#include <cstdint>

#include "src/sources/text/layout.h"

namespace flexls::lsdb_text {

// What a section may hold. Only PdusOf calls them, and only once.
const Registry& MakeLsps(uint32_t level);
const Registry& MakeOspfv2Lsas();
const Registry& MakeOspfv3Lsas(bool carries_ipv4);

inline constexpr Field kAlgorithm = Number("algorithm", 8);
inline constexpr Field kAddress4 = Ipv4("address").Main();
inline constexpr Field kAddress6 = Ipv6("address").Main();
inline constexpr Field kHostname =
    Field{"hostname", 0, &notation::kText}.Main();
inline constexpr Field kSrlgs = Number("srlgs", 32).List();
inline constexpr Field kTags = Number("tags", 32).List().Main();
inline constexpr Field kWeight = Number("weight", 8).Optional();
inline constexpr Field kBehavior = Number("behavior", 16);
inline constexpr Field kSrv6Sid = Ipv6("sid").Main();
inline constexpr Field kLocalId = Number("local-id", 32);
inline constexpr Field kRemoteId = Number("remote-id", 32);
inline constexpr Field kIpv4Prefix =
    Field{"prefix", 0, &notation::kIpv4Prefix}.Main();
inline constexpr Field kIpv6Prefix =
    Field{"prefix", 0, &notation::kIpv6Prefix}.Main();
inline constexpr Field kMaskedPrefix =
    Field{"prefix", 64, &notation::kAddressAndMask}.Main();
// RFC 9479 section 4.1, RFC 9492 section 5.
inline constexpr Field kStandardApplications =
    FlagMask("standard", "rsvp-te,sr-policy,lfa,flex-algo").Optional();
inline constexpr Field kUserApplications =
    FlagMask("user-defined", "").Optional();
// A length or checksum of a whole PDU, which the reader fills in afterwards.
inline constexpr Field kComputed = Reserved(16, "").Hidden();

constexpr Field Metric(unsigned bits) { return Number("metric", bits); }

// A SID is a label, with the V and L flags, or an index without them
// (RFC 8667 section 2.1.1.1, RFC 8665 section 5).
struct SidForm {
  constexpr Field AdjacencyFlags(absl::string_view names, uint8_t mask) const {
    return Flags(names).Implying(mask, is_label ? mask : 0);
  }
  // V and L have the same places in every IGP.
  constexpr Field PrefixFlags(absl::string_view names) const {
    return AdjacencyFlags(names, 0x0c);
  }

  Field sid;
  bool is_label;
};
inline constexpr std::array<SidForm, 2> kSidForms = {
    {{Number("label", 24), true}, {Number("index", 32), false}}};

// Where link attributes are found. Each place has its own types for them.
enum class LinkTlv : uint8_t { kIsis, kOspfv2, kOspfv3, kTrafficEngineering };

// Those that hold no other TLVs.
Registry& MakeLinkAttributes(LinkTlv place);

// For TLV 242 or the Router Information LSA, according to `framing`.
Registry& MakeNodeAttributes(Framing framing);

const Registry& MakeSidStructure(Framing framing, uint16_t type);

}  // namespace flexls::lsdb_text

#endif  // FLEXLS_SRC_SOURCES_TEXT_SHARED_LAYOUTS_H_
