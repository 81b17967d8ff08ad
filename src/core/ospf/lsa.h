// What kind of LSA a key names, in OSPFv2 and OSPFv3 alike.

#ifndef FLEXLS_SRC_CORE_OSPF_LSA_H_
#define FLEXLS_SRC_CORE_OSPF_LSA_H_

#include <algorithm>
#include <cstddef>
#include <cstdint>

#include "src/core/attributes/attribute.h"
#include "src/core/bgpls/nlri.h"
#include "src/core/pdu/pdu.h"
#include "src/core/wire/findings.h"
#include "src/core/wire/tlv.h"

namespace flexls::ospf {

using attributes::Context;
using wire::Tlv;

enum class Kind : uint8_t {
  kRouter,
  kNetwork,
  kInterAreaPrefix,
  kInterAreaRouter,
  kExternal,
  kNssa,
  kIntraAreaPrefix,     // OSPFv3
  kTrafficEngineering,  // RFC 3630, 5329
  kRouterInformation,   // RFC 7770
  kExtendedPrefix,      // OSPFv2, RFC 7684
  kExtendedLink,        //
  kSrv6Locator,         // OSPFv3, RFC 9513
  kOther,               // All link-scope LSAs too (RFC 9552 section 4).
};

struct Classification {
  Kind kind = Kind::kOther;
  bool extended = false;  // The RFC 8362 form of an OSPFv3 kind.
};

// By its type alone, whatever its scope.
Classification Classify(Igp version, const pdu::PduKey& key);

struct Lsa {
  Lsa(Igp version, const pdu::Pdu& pdu) : Lsa(version, pdu, pdu.bytes) {}
  // To read only `part`: all of the PDU, or one of its slices (see slices.h).
  Lsa(Igp version, const pdu::Pdu& pdu, Bytes part);

  bool is_v2() const { return protocol == ProtocolId::kOspfv2; }

  // The advertising router in the LSA's scope.
  bgpls::NodeId router() const;
  // The network that `designated_router` names by `id`, in the LSA's area.
  bgpls::NodeId network(uint64_t designated_router, uint32_t id) const;

  // Whether the fields at the start of the body are to be read.
  bool reads_head() const {
    return !is_slice || slice.data() == body.value.data();
  }
  // What is to be read after the first `head_size` bytes of the body.
  Tlv Entries(size_t head_size) const {
    if (!reads_head()) return body.With(slice);
    return body.With(slice).After(std::min(head_size, slice.size()));
  }

  // Visits the TLVs that start `offset` bytes into the body.
  template <typename Visit>
  void ForEachTlv(size_t offset, wire::Findings& findings, Visit visit) const {
    wire::ForEachTlv(wire::Framing::kOspf, Entries(offset), findings, visit);
  }

  // Reports a body that ends in the middle of a field.
  void ReportCutShort(wire::Findings& findings) const;

  pdu::PduKey key;
  ProtocolId protocol;
  Kind kind = Kind::kOther;
  bool extended = false;  // The RFC 8362 form of an OSPFv3 kind.
  bool as_scope;
  uint8_t v2_options = 0;
  bool is_slice;
  Tlv body;     // Its path names the LSA's type.
  Bytes slice;  // The part of the body that is to be read.
};

inline bgpls::NodeId InArea(bgpls::NodeId router, uint32_t area) {
  router.has_area = true;
  router.area = area;
  return router;
}

// Top-level TLVs of OSPFv3 extended LSAs (RFC 8362 section 3, RFC 8666).
enum ExtendedTlvType : uint8_t {
  kRouterLinkTlv = 1,
  kAttachedRoutersTlv = 2,
  kInterAreaPrefixTlv = 3,
  kInterAreaRouterTlv = 4,
  kExternalPrefixTlv = 5,
  kIntraAreaPrefixTlv = 6,
  kPrefixRangeTlv = 9,
};

// Summary, external and NSSA routes with this metric are unreachable.
inline constexpr uint32_t kLsInfinity = 0xffffff;  // RFC 2328 appendix B

// How many bytes of an extended LSA's body precede its TLVs (RFC 8362 4).
size_t ExtendedHeadSize(Kind kind);

// The TLV that an extended LSA exists to carry.
ExtendedTlvType ExtendedTlvOf(Kind kind);

}  // namespace flexls::ospf

#endif  // FLEXLS_SRC_CORE_OSPF_LSA_H_
